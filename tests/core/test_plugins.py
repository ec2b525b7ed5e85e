import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import layercast as lc
from layercast.channel import parse_channel
from layercast.core.channel import Condition, PacketLoss
from layercast.core.layer import Layer
from layercast.core.source import Encoding

EXAMPLES = Path(__file__).parents[2] / "examples"
THRICE, TUMBLING = f"{EXAMPLES}/own_scheme.py:Thrice", f"{EXAMPLES}/own_channel.py:Tumbling"
IMAGE = np.arange(48, dtype=np.uint8).reshape(6, 8)

RAW = """
import numpy as np

class Raw:
    name = "lab_codecs:Raw"

    def encode(self, pixels, size):
        return pixels.tobytes()

    def decode(self, data, shape):
        return np.frombuffer(data, np.uint8).reshape(shape) if len(data) == np.prod(shape) else None
"""


@pytest.fixture(autouse=True)
def laboratory(tmp_path, monkeypatch):
    """The working folder holds a user's module, which is forgotten afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each])
    Path("lab_codecs.py").write_text(RAW)
    Path("broken.py").write_text("import no_such_package")
    yield
    sys.modules.pop("lab_codecs", None)


def shown(packets, **options):
    receiver = lc.Receiver(**options)
    for packet in packets:
        receiver.feed(packet)
    return receiver.picture()


def test_a_module_a_file_and_an_entry_point_name_the_same_codec(tmp_path):
    (installed := tmp_path / "site" / "lab-1.0.dist-info").mkdir(parents=True)
    (installed / "METADATA").write_text("Name: lab\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text("[layercast.codecs]\nraw = lab_codecs:Raw\n")
    sys.path.append(str(installed.parent))
    (data,) = {lc.encode(IMAGE, codec=name) for name in ("lab_codecs:Raw", "lab_codecs.py:Raw", "raw")}
    assert np.array_equal(lc.decode(data, plugins=["raw"]).pixels, IMAGE)
    with pytest.raises(lc.InputError, match="did you mean 'raw'"):
        lc.encode(IMAGE, codec="rav")


def test_a_name_in_a_packet_is_never_imported(caplog):
    sender = lc.Sender(IMAGE, codec="lab_codecs.py:Raw", scheme="none", expect="clean")
    assert b"lab_codecs:Raw" in b"".join(sender)
    sys.path.append(str(Path.cwd()))
    assert shown(sender) is None
    assert "--plugin" in caplog.text
    assert "lab_codecs" not in sys.modules
    assert np.array_equal(shown(sender, plugins=sender.plugins).pixels, IMAGE)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("avfi", "did you mean 'avif'"),
        ("lab_codec:Raw", "no module 'lab_codec'"),
        ("missing.py:Raw", "no module 'missing.py'"),
        ("lab_codecs:Rav", "did you mean 'Raw'"),
        ("broken.py:Raw", "no_such_package"),
        ("lab_codecs:np", "needs the methods encode and decode"),
    ],
)
def test_a_name_that_leads_to_no_codec_says_why(name, message):
    with pytest.raises(lc.InputError, match=message):
        lc.encode(IMAGE, codec=name)


def test_a_codec_with_layers_of_its_own_gets_the_options_that_it_honours():
    class Areas:
        options = ("regions",)

        def encoder(self, pixels, options):
            layers = (
                Layer(b"!", (), "header"),
                Layer(bytes([options.regions.sum()]), ((1, 9.0),), "area", 1),
            )
            return SimpleNamespace(encode=lambda size: Encoding(layers, 10.0))

        def decoder(self):
            chains = {}
            return SimpleNamespace(update=chains.update, picture=lambda scale: lc.Picture(chains, None))

    data = lc.encode(IMAGE, codec=Areas, regions=IMAGE < 7)
    assert lc.decode(data, plugins=[Areas]).pixels == {0: b"!", 1: b"\7"}
    with pytest.raises(lc.InputError, match="the Areas codec has no option lossless"):
        lc.encode(IMAGE, codec=Areas, lossless=True)


def test_a_scheme_is_held_to_its_budget(small_photo):
    greedy = SimpleNamespace(
        name="Greedy",
        allocate=lambda *_: SimpleNamespace(capacity=999, packets=lambda stream: [stream.data]),
        collector=object,
    )
    with pytest.raises(lc.InputError, match=r"Greedy made 1 packets of up to \d+ bytes, for a budget of 8"):
        lc.Sender(small_photo, codec="openjpeg", scheme=greedy, packets=8, packet_size=100)


def test_a_scheme_on_a_modem_pays_for_its_symbols_and_gets_soft_frames(small_photo):
    link = "awgn:snr=20"
    sender = lc.Sender(small_photo, codec="openjpeg", scheme=THRICE, bandwidth_ratio="1/2", expect=link)
    assert 0.9 < sum(4 * len(packet) for packet in sender) / (small_photo.size / 2) <= 1
    arrivals = parse_channel(link).start(np.random.default_rng(0)).carry(list(sender))
    heard = shown([b"noise", *(each.frame for each in arrivals)], plugins=THRICE)
    assert np.array_equal(heard.pixels, lc.decode(sender.stream.data).pixels)


def test_a_scheme_with_packets_of_its_own_takes_no_key():
    with pytest.raises(lc.InputError, match="key"):
        lc.Sender(IMAGE, codec="openjpeg", scheme=THRICE, key="k" * 16)
    with pytest.raises(lc.InputError, match="key"):
        lc.Receiver(plugins=[THRICE], key="k" * 16)


def test_a_channel_may_be_given_as_a_class_or_an_instance_and_must_have_conditions():
    class Lossy:
        start = print

        def conditions(self):
            return [Condition(loss=PacketLoss.independent(0.3))]

    def sent(expect):
        return list(lc.Sender(IMAGE, codec="openjpeg", packet_size=64, expect=expect))

    assert sent(Lossy) == sent(Lossy()) == sent("loss:0.3")
    with pytest.raises(lc.InputError, match="one Condition or more"):
        sent(SimpleNamespace(start=print, conditions=list))


def test_a_channel_joins_other_stages_and_takes_ranges():
    model = parse_channel(f"delay:ms=500+{TUMBLING}:period=10,away=2+loss:0.5")
    arrivals = model.start(np.random.default_rng(0)).carry([b"packet"] * 2000)
    assert [each.loss.rate for each in model.conditions()] == pytest.approx([0.6])
    assert len(arrivals) == pytest.approx(800, abs=60)
    assert {each.delay for each in arrivals} == {0.5}
    ranged = parse_channel(f"{TUMBLING}:period=10,away=1..3").conditions()
    assert len(ranged) > 1
    assert sum(each.chance * each.loss.rate for each in ranged) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (f"{TUMBLING}:perod=9", "perod"),
        (f"{TUMBLING}:9", "KEY=VALUE"),
        ("trase:a.txt", "did you mean 'trace'"),
    ],
)
def test_a_mistake_in_a_channel_is_named(name, message):
    with pytest.raises(lc.InputError, match=message):
        parse_channel(name)


def test_a_file_may_import_its_neighbours():
    Path("study").mkdir()
    Path("lab_codecs.py").rename("study/lab_codecs.py")
    Path("study/mine.py").write_text("from lab_codecs import Raw")
    data = lc.encode(IMAGE, codec="study/mine.py:Raw")
    assert (lc.decode(data, plugins=["study/mine.py:Raw"]).pixels == IMAGE).all()
