from fractions import Fraction

import numpy as np
import pytest

import layercast as lc
from layercast.channel import parse_channel
from layercast.codec import CodecOptions, StreamEncoder
from layercast.core.modes import named_mode
from layercast.core.presets import find_preset
from layercast.protection import find_scheme


def shown(packets):
    receiver = lc.Receiver()
    for packet in packets:
        receiver.feed(packet)
    return receiver.picture()


def squared_error(image, picture):
    return np.mean((image.astype(float) - (128 if picture is None else picture.pixels)) ** 2)


@pytest.fixture(scope="module")
def disc(small_photo):
    rows, columns = np.indices(small_photo.shape[:2])
    return (np.hypot(rows - 45, columns - 55) + 3 * np.sin(rows / 3) < 35).astype(np.uint8)


@pytest.mark.parametrize("scheme", ["auto", "none", "equal", "layered", "window", "columns"])
def test_all_the_packets_give_the_picture_of_the_stream(small_photo, scheme):
    sender = lc.Sender(small_photo, packets=24, packet_size=100, scheme=scheme)
    assert [len(packet) for packet in sender] == [100] * len(sender) == [sender.packet_size] * 24
    assert sender.plan.source_bytes == len(sender.stream.data)
    assert np.array_equal(shown(sender).pixels, lc.decode(sender.stream.data).pixels)


@pytest.mark.parametrize("packet_size", [51, 256])
def test_a_picture_shows_from_the_first_packet(small_photo, packet_size):
    first = next(iter(lc.Sender(small_photo, packets=32, packet_size=packet_size)))
    assert squared_error(small_photo, shown([first])) < squared_error(small_photo, None)


def test_the_predicted_quality_is_what_receivers_see(small_photo):
    sender = lc.Sender(small_photo, packets=32, packet_size=100, expect="loss:0..0.4", goal="final")
    rng, errors = np.random.default_rng(0), []
    for rate in np.linspace(0, 0.4, 120):
        errors.append(squared_error(small_photo, shown(each for each in sender if rng.random() >= rate)))
    assert 10 * np.log10(255**2 / np.mean(errors)) == pytest.approx(sender.plan.psnr, abs=0.75)


@pytest.mark.parametrize(
    ("scheme", "goal"),
    [("auto", "progress"), ("auto", "final"), ("layered", "progress"), ("columns", "final")],
)
def test_the_papers_plan_protects_coarse_resolutions_best(small_photo, disc, scheme, goal):
    options = {
        "regions": disc,
        "order": "resolution",
        "expect": "loss:0..0.5",
        "scheme": scheme,
        "goal": goal,
    }
    sender = lc.Sender(small_photo, packets=64, packet_size=128, **options)
    layers = sender.plan.layers
    labels = [span.label for span in sender.stream.spans if span.label != "header"]
    assert labels[0].startswith("outline")
    assert "coarsest subband" in labels[1]
    levels = [
        int(label.split("level ")[1][0]) for label in labels if "level" in label and "outline" not in label
    ]
    assert levels == sorted(levels, reverse=True)

    chances = [layer.chance for layer in layers]
    assert chances == sorted(chances, reverse=True)
    assert 1 - chances[0] < min(0.01, (1 - chances[-1]) / 2)
    # A window's parity is shared by every layer before it, so its strength is the amount, not the ratio.
    strengths = [layer.parity / (1 if sender.plan.scheme == "window" else layer.size) for layer in layers]
    assert strengths == sorted(strengths, reverse=True)
    assert strengths[0] > strengths[-1]


def test_an_exact_outline_is_carried_whole(small_photo, disc):
    sender = lc.Sender(
        small_photo, packets=16, packet_size=100, regions=disc, outline="exact", expect="loss:0.3"
    )
    assert np.array_equal(shown(sender).regions, disc)


def test_a_second_sender_repairs_the_first(small_photo):
    first, second = (lc.Sender(small_photo, packets=20, packet_size=100) for _ in range(2))
    assert list(first) == list(second)
    assert shown(list(first)[8:]) is None
    assert np.array_equal(shown([*list(first)[8:], *second.extra(8)]).pixels, shown(first).pixels)


def test_budgets_of_every_kind_are_kept_and_used(small_photo):
    def sizes(**options):
        return [len(packet) for packet in lc.Sender(small_photo, scheme="equal", **options)]

    assert sizes(size=1000) == [250] * 4
    assert sizes(size=1000, packet_size=233) == [233] * 4
    assert sizes() == [256] * 8
    assert sizes(preset="lora-sf9", airtime="10s") == [115] * int(10 / find_preset("lora-sf9").airtime(115))
    assert 0.99 < 4 * sum(sizes(bandwidth_ratio="1/6")) / (small_photo.size / 6) <= 1


@pytest.mark.parametrize("ratio", ["1/12", 1 / 12, Fraction(1, 12)])
def test_a_bandwidth_ratio_counts_every_symbol(small_photo, ratio):
    sender = lc.Sender(small_photo, bandwidth_ratio=ratio, expect="awgn:snr=8")
    symbols = sum(named_mode(frame).symbols(named_mode(frame).packet_size(len(frame))) for frame in sender)
    assert 1 - 1 / len(sender) < symbols / (small_photo.size / 12) <= 1
    run = parse_channel("awgn:snr=8").start(np.random.default_rng(0))
    assert np.array_equal(shown(each.frame for each in run.carry(list(sender))).pixels, shown(sender).pixels)


def test_lossless_with_no_budget_sends_it_all(small_photo):
    assert np.array_equal(shown(list(lc.Sender(small_photo, lossless=True))[3:]).pixels, small_photo)


def test_a_single_pixel_is_sent():
    assert shown(lc.Sender(np.full((1, 1), 200, np.uint8))).pixels.tolist() == [[200]]


def test_a_plug_in_scheme_and_a_shared_encoder(small_photo):
    class Pessimist:
        collector = find_scheme("equal").collector

        def allocate(self, stream, budget, conditions, goal):
            return find_scheme("equal").allocate(stream, budget, parse_channel("loss:0.5").conditions(), goal)

    encoder = StreamEncoder(small_photo, CodecOptions())
    assert list(lc.Sender(encoder, scheme=Pessimist())) == list(
        lc.Sender(small_photo, scheme="equal", expect="loss:0.5")
    )


def test_too_small_a_budget_is_refused_naming_the_least(small_photo, disc):
    options = {"packet_size": 24, "regions": disc, "outline": "exact", "expect": "clean"}
    with pytest.raises(lc.BudgetError, match=r"it takes \d+ packets") as refusal:
        lc.Sender(small_photo, packets=1, **options)
    least = int(str(refusal.value).split("takes ")[1].split()[0])
    assert shown(lc.Sender(small_photo, packets=least, **options)) is not None
    with pytest.raises(lc.BudgetError):
        lc.Sender(small_photo, packets=least - 1, **options)


def test_a_hopeless_link_is_named_with_the_nearest_that_works(small_photo, caplog):
    def obstacle(expect):
        return lc.Sender(small_photo, expect=expect).obstacle

    assert obstacle("loss:1").endswith("0% chance on that channel: it needs more packets, or less loss")
    assert not caplog.text
    list(lc.Sender(small_photo, expect="loss:1"))
    assert "less loss" in caplog.text
    gain = int(obstacle("awgn:snr=-10").split()[-4])
    assert obstacle(f"awgn:snr={gain - 10}") is None
    assert obstacle(f"awgn:snr={gain - 12}") is not None
    assert obstacle(f"bits:{obstacle('bits:0.3').split()[-3]}") is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"packets": 0}, "packets must be a whole number from 1"),
        ({"packets": 8.5}, "packets must be"),
        ({"packets": 10**6}, "to 65280"),
        ({"packets": 60_000, "packet_size": 9000}, "the most at this size"),
        ({"packet_size": 8}, "least for this budget and channel is 19"),
        ({"packets": 8, "size": 900}, "one budget"),
        ({"size": 100, "packet_size": 200}, "least is the packet size"),
        ({"size": 5}, "least"),
        ({"airtime": "60s"}, "needs a preset"),
        ({"preset": "lora-sf12", "packet_size": 60}, "at most 51"),
        ({"preset": "lora-sf13"}, "did you mean"),
        ({"bandwidth_ratio": "1/0"}, "bandwidth_ratio must be"),
        ({"bandwidth_ratio": "1e999999999"}, "bandwidth_ratio must be"),
        ({"bandwidth_ratio": float("nan")}, "bandwidth_ratio must be"),
        ({"bandwidth_ratio": 1e-6, "expect": "awgn:snr=5"}, "hold no packet"),
        ({"expect": "los:0.1"}, "did you mean 'loss'"),
        ({"expect": 0.1}, "a name such as"),
        ({"goal": "finall"}, "did you mean 'final'"),
        ({"inner": "ldpc"}, "needs a channel with a modem"),
        ({"pakets": 8}, "did you mean 'packets'"),
    ],
)
def test_mistakes_are_named(small_photo, options, message):
    with pytest.raises(lc.InputError, match=message):
        lc.Sender(small_photo, **options)
