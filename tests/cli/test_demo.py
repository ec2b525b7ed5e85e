import os
import signal
import socket
from pathlib import Path

import numpy as np
import pytest

import layercast as lc
from layercast.links import split_capture


def test_the_demo_sends_its_own_photograph(run):
    from skimage.data import astronaut

    outcome = run("demo --out shown --link udp --no-view --rate 1M --json")
    assert "the page" not in outcome.err
    report = outcome.report
    original, received = (lc.read_image(f"shown/{name}.png") for name in ("original", "received"))
    assert np.array_equal(original, astronaut())
    assert report["send"]["bytes"] == pytest.approx(0.75 * 512 * 512 / 8, rel=0.02)
    assert report["send"]["sent"] == report["channel"]["received"] > report["channel"]["sent"]
    assert (
        report["channel"]["sent"]
        == report["receive"]["received"]
        == len(split_capture(Path("shown/capture.kiss").read_bytes()))
    )

    last = {name: [*each["psnr_by_packets"].values()][-1] for name, each in report["schemes"].items()}
    measured = 10 * np.log10(255**2 / np.mean((original - received.astype(float)) ** 2))
    assert last["unequal"] == pytest.approx(measured, abs=0.001)
    assert last["unequal"] > 28
    assert last["unequal"] > (last["none"] or 0) + 3
    assert len(np.unique(lc.read_image("shown/contact-sheet.png"))) > 200


def test_the_demo_passes_its_options_to_the_sender(run, monkeypatch):
    monkeypatch.setenv("LAYERCAST_KEY", "which the demo has no use for")
    options = (
        "--regions mask.png --box=-5,0,20,20 --priority 1=8 --packets 30 --packet-size 90 --order resolution"
    )
    outcome = run(f"demo photo.png {options} --channel clean --expect loss:0.2 --rate 1M")
    monkeypatch.delenv("LAYERCAST_KEY")
    run(f"send photo.png {options} --expect loss:0.2 --outline exact --to expected.kiss")
    assert Path("demo-output/capture.kiss").read_bytes() == Path("expected.kiss").read_bytes()
    assert outcome.err.count("clipped") == 1
    assert all(name in outcome.out for name in ("unequal", "equal", "none"))


def test_the_demo_refuses_before_it_touches_a_file(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in run(f"demo photo.png --view-at {taken.getsockname()[1]}", status=2).err
    assert "not both" in run("demo --no-view --view-at 0", status=2).err
    assert "first layer" in run("demo photo.png --channel loss:0.99", status=2).err
    assert not Path("demo-output").exists()


@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["from a terminal", "to the demo alone"])
def test_ctrl_c_leaves_no_process_behind(start, send):
    demo = start(
        "demo photo.png --regions none --packets 60 --rate 4k --channel clean", start_new_session=True
    )
    demo.line_with("receive | packets")
    send(demo.pid, signal.SIGINT)
    outcome = demo.outcome()
    assert (outcome.status, outcome.err.splitlines()[-1]) == (1, "layercast: interrupted")
    with pytest.raises(ProcessLookupError):
        os.killpg(demo.pid, 0)
    assert {path.name for path in Path("demo-output").iterdir()} == {
        "original.png",
        "received.png",
        "capture.kiss",
    }
