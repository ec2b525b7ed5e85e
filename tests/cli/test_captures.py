"""send, channel, receive and info, joined by capture files."""

from pathlib import Path

import numpy as np
import pytest

import layercast as lc
from layercast.links import KissFraming, split_capture
from layercast.media import write_image

SEND = "send photo.png --packets 40 --packet-size 100 --regions none"


def read_capture(path):
    return split_capture(Path(path).read_bytes())


def write_capture(path, packets):
    Path(path).write_bytes(b"".join(map(KissFraming().wrap, packets)))


def same_pictures(first, second):
    return np.array_equal(lc.read_image(first), lc.read_image(second))


@pytest.fixture
def sent(run):
    """The packets of sent.kiss. whole.png is the picture that all of them give."""
    run(f"{SEND} --scheme equal --expect loss:0.2 --to sent.kiss")
    run("receive --from sent.kiss -o whole.png")
    return read_capture("sent.kiss")


def test_send_writes_the_packets_of_sender_and_shows_their_plan(run, small_photo):
    outcome = run(f"{SEND} --to a.kiss --expect loss:0.2 --goal final --json")
    sender = lc.Sender(
        small_photo, packets=40, packet_size=100, regions=None, expect="loss:0.2", goal="final"
    )
    assert read_capture("a.kiss") == list(sender)
    assert outcome.report["plan"] == sender.plan.describe()
    assert all(word in outcome.err for word in ("bytes", "parity", "arrives", "%"))


def test_losses_are_repaired_and_junk_is_counted(run, sent):
    write_capture("worn.kiss", [*sent[:3], b"someone else's packet", *sent[6:]])
    outcome = run("receive --from worn.kiss -o worn.png --json")
    assert [outcome.report[name] for name in ("received", "repaired", "lost", "rejected")] == [37, 3, 3, 1]
    assert "37 received, 3 repaired, 3 lost, 1 rejected" in outcome.err
    assert same_pictures("worn.png", "whole.png")


@pytest.mark.parametrize(
    "model", ["burst:loss=0.1,length=3", "bits:1e-3", "awgn:snr=6", "delay:ms=9,jitter=5"]
)
def test_a_picture_crosses_a_channel_that_it_was_planned_for(run, psnr, model):
    run(f"{SEND} --to a.kiss --expect {model}")
    for name in "b.kiss", "again.kiss":
        run(f"channel --from a.kiss --to {name} --model {model} --seed 3")
    assert Path("again.kiss").read_bytes() == Path("b.kiss").read_bytes() != Path("a.kiss").read_bytes()
    run("receive --from b.kiss -o out.png")
    assert psnr("out.png") > 24
    assert run("info b.kiss --json").report["streams"][0]["plan"]["packets"] == 40


def test_two_captures_are_as_good_as_their_union(run, sent):
    write_capture("even.kiss", sent[::2])
    write_capture("odd.kiss", sent[:0:-2])
    run("receive --from even.kiss --from odd.kiss -o merged.png")
    assert same_pictures("merged.png", "whole.png")


def test_a_second_pass_of_extra_parity_repairs_the_first(run, sent):
    write_capture("pass.kiss", sent[:20])
    assert not run("receive --from pass.kiss -o first.png --json").report["pictures"][0]["complete"]
    for skip in 0, 10:
        run(f"{SEND} --scheme equal --expect loss:0.2 --to pass.kiss --extra 10 --skip {skip}")
    assert len({*read_capture("pass.kiss"), *sent}) == 60
    run("receive --from pass.kiss -o second.png")
    assert same_pictures("second.png", "whole.png")


@pytest.mark.parametrize("output", ["pictures", "pass.1/", "newest.png"])
def test_two_senders_give_separate_pictures(run, sent, small_photo, output):
    write_image("other.png", 255 - small_photo[:50])
    run("send other.png --packets 40 --to other.kiss")
    run("receive --from other.kiss -o other-whole.png")
    write_capture(
        "both.kiss", [each for pair in zip(sent, read_capture("other.kiss"), strict=True) for each in pair]
    )
    first, second = (
        each["path"] for each in run(f"receive --from both.kiss -o {output} --json").report["pictures"]
    )
    assert same_pictures(first, "whole.png") and same_pictures(second, "other-whole.png")
    assert second.startswith(output)


@pytest.mark.parametrize("size", [51, 233])
def test_raw_packets_lie_back_to_back_and_their_size_is_found(run, psnr, size):
    run(f"send photo.png --size 4000 --packet-size {size} --raw --to a.bin")
    assert Path("a.bin").stat().st_size == 4000 // size * size
    run("channel --from a.bin --to b.bin --model loss:0.05 --seed 1 --raw")
    assert run("receive --from b.bin --raw -o out.png --json").report["rejected"] == 0
    assert psnr("out.png") > 24


def test_a_preset_and_an_airtime_are_a_budget(run):
    run("send photo.png --preset lora-sf9 --airtime 10s --to a.kiss")
    packets = read_capture("a.kiss")
    assert (len(packets), max(map(len, packets))) == (14, 115)  # A full packet takes 0.677 s.


def test_nothing_to_show_is_status_1_and_no_file(run):
    write_capture("junk.kiss", [bytes(range(99))] * 3)
    report = run("receive --from junk.kiss -o out.png --json", status=1).report
    assert (report["rejected"], report["pictures"]) == (3, [])
    assert not Path("out.png").exists()


def test_a_small_screen_gets_picture_and_labels_from_the_same_packets(run):
    run("send photo.png --packets 16 --regions mask.png --to a.kiss")
    run("receive --from a.kiss -o out.png --scale 2 --regions-out labels.png --record copy.kiss")
    assert lc.read_regions("labels.png", "out.png").shape == (48, 64)
    assert read_capture("copy.kiss") == read_capture("a.kiss")


def test_info_reads_the_plan_from_a_capture(run):
    planned = run(f"{SEND} --to a.kiss --scheme layered --expect loss:0.2 --json").report["plan"]
    (stream,) = run("info a.kiss --expect loss:0.2 --json").report["streams"]
    assert stream["picture"]["width"] == 128
    for name in "size", "parity", "chance":
        assert [layer[name] for layer in stream["plan"]["layers"]] == pytest.approx(
            [layer[name] for layer in planned["layers"]], abs=0.01
        )
    assert "parity" in run("info a.kiss").out
    assert "layercast receive" in run("decode a.kiss -o out.png", status=2).err


def test_packets_of_several_sizes_cannot_be_raw(run, monkeypatch):
    monkeypatch.setattr(lc.Sender, "__iter__", lambda _: iter([bytes(90), bytes(100)]))
    assert "leave out --raw" in run(f"{SEND} --raw --to a.bin", status=2).err
    assert not Path("a.bin").exists()


def test_standard_output_cannot_hold_both_packets_and_json(run):
    assert "--json" in run(f"{SEND} --to - --json", status=2).report["error"]
