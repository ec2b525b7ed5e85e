import csv
import json
import re
from pathlib import Path

import pytest

from layercast.cli.lab.scenarios import option_names, prepare
from layercast.media import write_image
from layercast.sims.sweep.scenario import SHIPPED, read_scenario

SMALL = """
pictures = "photo.png"
packets = 12
packet_size = 100
regions = "none"
scheme = "equal"
timed_trials = 0
"""


@pytest.fixture
def sweep(run):
    def sweep(text, *more, to="out", status=0):
        Path("a.toml").write_text(SMALL + text, encoding="utf-8")
        return run(f"sweep a.toml -o {to} --json --workers 1", *more, status=status).report

    return sweep


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def test_a_point_scores_what_simulate_does(run, sweep):
    (point,) = sweep('channel = "loss:0..0.5"\ntrials = 60\nseed = 4')["points"]
    flags = "--packets 12 --packet-size 100 --regions none --scheme equal --trials 60 --seed 4 --json"
    alone = run(f"simulate photo.png --channel loss:0..0.5 {flags}").report
    assert (point["psnr"], point["intervals"]["psnr"]) == (alone["psnr"], alone["intervals"]["psnr"])
    assert [(row["first_trial"], row["trials"], row["seed"]) for row in rows("out/results.csv")] == [
        ("0", "50", "4"),
        ("50", "10", "4"),
    ]
    assert float(rows("out/summary.csv")[0]["psnr"]) == pytest.approx(point["psnr"])


def test_rivals_meet_the_same_draws_and_trials_differ(sweep):
    # With no protection, a trial is an outage exactly when its first packet is lost.
    sweep('channel = "loss:0.5"\ntrials = 200\n[[rival]]\nscheme = "none"\npackets = [4, 6]')
    outages = [row["outage"] for row in rows("out/results.csv")]
    assert outages[:3] == outages[3:]
    assert len(set(outages)) > 1


def test_a_sweep_of_snr_says_whether_its_plan_is_fixed(sweep):
    text = 'channel = ["awgn:snr=2", "awgn:snr=12"]\ntrials = 3\n[[rival]]\n[[rival]]\nexpect = "awgn:snr=12"'
    points = sweep(text)["points"]
    plans = [("remade", "awgn:snr=2"), ("remade", "awgn:snr=12"), *[("fixed", "awgn:snr=12")] * 2]
    for table in points, rows("out/results.csv"), rows("out/summary.csv"):
        assert [(each["plan"], each["expect"]) for each in table] == plans
    assert [each["outage"] for each in points] == [0, 0, 1, 0]


@pytest.mark.parametrize("cut", [-1, -2, -700, 40])
def test_a_sweep_that_was_cut_off_anywhere_resumes_with_each_trial_once(sweep, cut):
    text = 'channel = ["loss:0.1", "loss:0.3"]\ntrials = 70'
    whole, file = sweep(text), Path("out/results.csv")
    data = file.read_bytes()
    file.write_bytes(data[: cut if cut < 0 else data.index(b"\n") + cut])
    resumed = sweep(text)
    assert (resumed["points"], file.read_bytes()) == (whole["points"], data)
    assert resumed["new_trials"] == {-1: 0, -2: 20, -700: 70, 40: 140}[cut]


def test_more_trials_build_on_the_last_and_other_inputs_do_not(sweep, small_photo):
    text = 'channel = "trace:losses.txt"'
    Path("losses.txt").write_text("0001000000110")
    sweep(text, "--trials=30")
    longer = sweep(text, "--trials=60")
    assert (longer["new_trials"], longer["points"]) == (30, sweep(text, "--trials=60", to="fresh")["points"])
    Path("losses.txt").write_text("0001000000111")
    assert sweep(text, "--trials=30")["new_trials"] == 30
    write_image("photo.png", small_photo // 2)
    assert sweep(text, "--trials=30")["new_trials"] == 30


def test_each_point_stops_at_the_wanted_precision(sweep):
    clean, lossy = sweep('channel = ["clean", "loss:0..0.6"]\ntrials = 5000\nprecision = 0.5')["points"]
    assert clean["trials"] == 50 < lossy["trials"] < 5000
    assert lossy["intervals"]["psnr"] == pytest.approx([lossy["psnr"]] * 2, abs=0.5)


def test_a_rival_that_fails_has_no_score_and_spares_the_others(run, sweep):
    Path("broken.py").write_text("class Codec:\n    encode = decode = lambda *_: 1 / 0\n")
    report = sweep('channel = "clean"\ntrials = 2\ncodec = ["broken.py:Codec", "native"]', status=1)
    assert [point["rival"] for point in report["points"]] == ["native"]
    assert "failed on photo.png" in report["failures"][0]
    assert "ZeroDivisionError" in report["failures"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "names no channel"),
        ("channel = 'los:0.1'", "did you mean 'loss'"),
        ("channel = 'clean'\ncodecs = 'avif'", "unknown key 'codecs': did you mean 'codec'"),
        ("channel = 'clean'\ncodec = ['native', 'aviff']", "did you mean 'avif'"),
        ("channel = 'clean'\ngoal = 'finale'", "final"),
        ("channel = 'clean'\nlevels = 'many'", "levels"),
        ("channel = 'clean'\nsize = 900", "give one budget"),
        ("channel = 'clean'\n[[rival]]\nairtime = 'soon'\npreset = 'ax25'", "not a time"),
        ("channel = 'clean'\n[[rival]]\nregions = 'mask.png'\npriority = '2=4'", "on photo.png: .*2"),
    ],
)
def test_a_mistake_is_reported_before_any_work(sweep, text, message):
    assert re.search(message, sweep(text, status=2)["error"])
    assert not Path("out").exists()


def test_another_table_of_the_same_name_is_left_alone(sweep):
    Path("out").mkdir()
    Path("out/results.csv").write_text("my,own\n1,2")
    assert "does not have a sweep's columns" in sweep("channel = 'clean'", status=2)["error"]
    assert Path("out/results.csv").read_text() == "my,own\n1,2"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_scenario_and_its_trace_may_be_saved_as_windows_does(run, sweep, encoding):
    text, losses = "channel = 'trace:losses.txt'\ntrials = 9\ntitle = 'Café'", "0010000111000"
    Path("losses.txt").write_text(losses)
    clean = sweep(text)
    Path("sub").mkdir()
    Path("photo.png").rename("sub/photo.png")
    Path("sub/b.toml").write_text(f"\n\n{SMALL}{text}\n\n", encoding, newline="\r\n")
    Path("sub/losses.txt").write_text("lost\n\n" + "\n".join(losses) + "\n\n", encoding, newline="\r\n")
    assert run("sweep sub/b.toml -o other --json --workers 1").report == clean
    assert json.loads(Path("other/sweep.json").read_text())["title"] == "Café"


def test_each_picture_may_have_its_own_mask_on_which_every_rival_is_scored(sweep):
    Path("mask.png").rename("photo-mask.png")
    text = (
        "channel = 'clean'\ntrials = 1\n[[rival]]\n[[rival]]\nregions = '{stem}-mask.png'\npriority = '1=16'"
    )
    plain, favoured = (point["region_psnr"] for point in sweep(text, "--pictures", "*o.png")["points"])
    assert favoured["1"] > plain["1"] + 2
    assert favoured["0"] < plain["0"]


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("*.toml")), ids=lambda path: path.stem)
def test_a_shipped_scenario_is_sound(path):
    study, cells = prepare(read_scenario(path, list(option_names())), [Path("photo.png")], [])
    assert len(cells) == len(study.points) > 1


def test_the_manuals_examples_run(run):
    manual = (Path(__file__).parents[2] / "docs/laboratory.md").read_text(encoding="utf-8")
    command, scenario = re.findall(r"```(?:sh|toml)\n(.*?)```", manual, re.DOTALL)
    assert "95% interval" in run(command.removeprefix("layercast "), "--workers=1").out
    Path("a.toml").write_text(scenario)
    assert len(run("sweep a.toml -o out --workers 1 --timed-trials 0 --json").report["points"]) == 12


def test_a_shipped_scenario_runs_by_name_on_the_samples(run):
    line = "sweep trace -o out --trials 2 --timed-trials 0 --workers 1 --rival"
    shown = run(line, "layercast, for the last picture").out
    assert "the plan is made again at each point" in shown
    assert [row["picture"] for row in rows("out/results.csv")] == [
        "astronaut.png",
        "coffee.png",
        "chelsea.png",
    ]
