import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.channel.trace_file import read_trace
from layercast.core.errors import InputError

LOST = [0, 0, 1, 0, 1, 1, 0]
PLAIN = "0\n0\n1\n0\n1\n1\n0\n"


def rows(pattern):
    return "".join(pattern.format(number=number, flag=flag) for number, flag in enumerate(LOST))


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "café run+1,a=b.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return save


@pytest.mark.parametrize(
    "content",
    [
        *(
            PLAIN.encode(code)
            for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", " \n\n"),
        "lost\n" + PLAIN,
        "Run 1\n0 received 1 lost\n" + PLAIN,
        "# 1 means lost\n" + PLAIN,
        ("pertes à 868 MHz\n" + PLAIN).encode("cp1252"),
        "lost\n0\n0\n1\nlost\n0\n1\n1\n0\n",
        "0010110",
        "0010\n110\n",
        "0, 0, 1, 0, 1, 1, 0,",
        "0 0 1 0\n1 1 0\n",
        rows("{flag:.18e}\n"),
        rows("{flag},00\n"),
        rows('"{flag}"\n'),
        rows("{number}\t{flag}\n"),
        PLAIN.replace("0", "FALSE").replace("1", "TRUE"),
        "Seq;Gateway;Lost;RSSI\n" + rows("{number};1;{flag};-80,5\n") + ";;;\n",
        "time,lost\n" + rows("2024-05-01 10:00:0{number},{flag}\n"),
    ],
)
def test_a_trace_reads_the_same_however_it_was_saved(content, saved):
    assert read_trace(saved(content)).tolist() == LOST


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no 0"),
        ("lost\n", "holds no 0"),
        ("0\n1\n2\n", "line 3 has '2'"),
        ("0.3\n0\n1\n", "line 1 has '0.3'"),
        ("lost\nNaN\n0\n1\n", "line 2 has 'nan'"),
        ("lost\n0\n#N/A\n1\n", "line 3 has '#n/a'"),
        ("seq,lost\n1,0\n2,\n3,1\n", "line 3 has ''"),
        ("received\n" + PLAIN, "1 must mean lost"),
        ("seq,crc_ok\n5,1\n6,0\n", "1 must mean lost"),
        ("a,b\n0,1\n1,1\n", "several columns"),
    ],
)
def test_a_doubtful_trace_is_refused(content, message, saved):
    with pytest.raises(InputError, match=message):
        parse_channel(f"trace:{saved(content)}")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.txt.*cannot read"):
        parse_channel(f"trace:{tmp_path / 'absent.txt'}")


def test_a_trace_is_replayed_from_every_offset_and_wraps_round(saved, losses):
    name = f"trace:{saved(PLAIN)}+clean"
    seen = {tuple(losses(name, 21, seed)) for seed in range(80)}
    assert seen == {tuple(np.roll(LOST * 3, offset)) for offset in range(7)}


def test_the_planner_gets_back_the_chain_that_made_a_trace(saved, losses):
    lost = losses("gilbert:p=0.02,r=0.08,bad=0.6", 100_000)
    (condition,) = parse_channel(f"trace:{saved(''.join(map(str, lost.astype(int))))}").conditions()
    fitted = condition.loss
    assert fitted.rate == pytest.approx(lost.mean())
    # Some 1,600 bad spells: four standard errors are a tenth.
    assert (fitted.to_bad, fitted.to_good, fitted.loss_when_bad) == pytest.approx((0.02, 0.08, 0.6), rel=0.1)


@pytest.mark.parametrize(("content", "rate"), [("0", 0), ("111", 1), ("01", 0.5)])
def test_the_shortest_traces_have_statistics(content, rate, saved):
    assert parse_channel(f"trace:{saved(content)}").conditions()[0].loss.rate == pytest.approx(rate)
