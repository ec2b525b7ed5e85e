"""One sweep with a plug-in of each kind: in this process, in others, and on a Dask cluster."""

import os
import shutil
import socket
import sys
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

from layercast.sims.sweep.ledger import Ledger
from layercast.sims.sweep.study import Study

EXAMPLES = Path(__file__).parents[2] / "examples"
SCENARIO = """
pictures = "photo.png"
channel = ["trace:losses.txt", "own_channel.py:Tumbling:period=20"]
trials = 200
precision = 1
timed_trials = 2
packets = 24
regions = "none"

[[rival]]
scheme = "equal"

[[rival]]
codec = "own_codec.py:Cosines"
scheme = "own_scheme.py:Thrice"
"""
SWEEP = "sweep inputs/a.toml --json -o"


@pytest.fixture
def serial(run, monkeypatch):
    """The numbers from this process. After it, the inputs vanish as soon as a sweep has read them."""
    shutil.copytree(EXAMPLES, "inputs")
    shutil.copy("photo.png", "inputs")
    Path("inputs/a.toml").write_text(SCENARIO)
    Path("inputs/losses.txt").write_text("00100000111111100000000001000000001100")
    report, save = run(f"{SWEEP} serial --workers 1").report, Study.save
    monkeypatch.setattr(Study, "save", lambda *given: shutil.rmtree("inputs", True) or save(*given))
    return report


def sorted_rows(folder):
    return sorted(Path(folder, "results.csv").read_bytes().splitlines())


def test_processes_give_the_same_numbers(run, serial):
    assert run(f"{SWEEP} parallel --workers 2").report == serial
    assert sorted_rows("parallel") == sorted_rows("serial")


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(run, serial, monkeypatch):
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        append, killed = Ledger.append, []

        def append_and_kill(ledger, batches):
            append(ledger, batches)
            if not killed and (busy := [address for address, jobs in client.processing().items() if jobs]):
                killed.append(psutil.Process(client.run(os.getpid)[busy[0]]))
                killed[0].kill()

        monkeypatch.setattr(Ledger, "append", append_and_kill)
        assert run(f"{SWEEP} cluster --scheduler {cluster.scheduler_address}").report == serial
    assert killed
    assert sorted_rows("cluster") == sorted_rows("serial")


def test_an_edited_plug_in_is_run_again(run):
    source = (EXAMPLES / "own_channel.py").read_text()
    Path("a.toml").write_text(
        'pictures = "photo.png"\nchannel = "link.py:Tumbling"\ntrials = 2\nscheme = "none"'
    )

    def new_trials(text):
        Path("link.py").write_text(text)
        return run("sweep a.toml -o out --json --workers 1 --timed-trials 0").report["new_trials"]

    assert [new_trials(text) for text in (source, source, source + "# edited")] == [2, 0, 2]


def test_without_dask_the_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.create_server(("127.0.0.1", 0)) as own:
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        outcome = run(f"sweep trace -o out --pictures photo.png --scheduler {address}", status=2)
    assert '-m pip install "layercast[cluster]"' in outcome.err


def test_a_plug_in_is_run_again_when_a_module_that_it_imports_is_edited(run, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("a.toml").write_text('pictures = "photo.png"\nchannel = "far_link:Link"\ntrials = 2\npackets = 8')
    Path("far_link.py").write_text(
        "import far_tools\n" + (EXAMPLES / "own_channel.py").read_text() + "Link = Tumbling"
    )
    Path("far_tools.py").write_text("from far_settings import GAIN")

    def swept(settings):
        Path("far_settings.py").write_text(settings)
        outcome = run("sweep a.toml -o out --json --workers 1 --timed-trials 0")
        return outcome.report["new_trials"], "going on from 2 trials" in outcome.err

    assert [*map(swept, ["GAIN = 1", "GAIN = 1", "GAIN = 2"])] == [(2, False), (0, True), (2, False)]
