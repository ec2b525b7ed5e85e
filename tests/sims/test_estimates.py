import numpy as np
import pytest
from scipy import stats

from layercast.sims.estimates import describe, estimate
from layercast.sims.tally import Tally


def tally(name, values):
    return Tally.of({name: float(value)} for value in values)


def test_tallies_add_up_exactly_however_trials_are_split():
    values = np.random.default_rng(0).lognormal(3, 3, 100)
    parts = [tally("error", part) for part in np.split(values, [7, 60])]
    assert parts[2] + parts[0] + parts[1] == tally("error", values)


def test_psnr_pools_each_pictures_errors_and_then_averages_pictures():
    scores = estimate([(tally("error", [100, 10_000]), {}), (tally("error", [4, 4]), {})])
    assert scores["psnr"].value == pytest.approx(np.mean(10 * np.log10(255**2 / np.array([5050, 4]))))


@pytest.mark.parametrize("outages", [0, 3, 500])
def test_the_interval_of_a_share_is_wilsons(outages):
    score = estimate([(tally("outage", np.arange(1000) < outages), {"outage": (0, 1)})])["outage"]
    assert score.interval == pytest.approx(
        stats.binomtest(outages, 1000).proportion_ci(method="wilson"), 1e-3
    )


def test_with_no_known_ends_the_interval_is_students():
    values = np.random.default_rng(0).normal(30, 2, 8)
    score = estimate([(tally("seconds", values), {})])["seconds"]
    assert score.interval == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


@pytest.mark.parametrize(("pictures", "outage"), [(1, 0.002), (1, 0.2), (6, 0.002), (6, 0.05)])
def test_the_interval_of_psnr_covers_the_truth_even_when_most_runs_meet_no_outage(pictures, outage):
    rng, errors, chances = np.random.default_rng(1), np.array([40, 60, 4000]), [0.8 - outage, 0.2, outage]
    truth, covered = 10 * np.log10(255**2 / (errors @ chances)), 0
    for _ in range(200):
        runs = [
            (tally("error", rng.choice(errors, 100, p=chances)), {"error": (40, 4000)})
            for _ in range(pictures)
        ]
        low, high = estimate(runs)["psnr"].interval
        covered += low <= truth <= high
    assert covered >= 180
    assert high - low < 9 / pictures**0.5


def test_a_series_becomes_an_object_and_one_trial_gives_no_interval():
    scores = estimate([(Tally.of([{"region_error/10": 255**2, "region_error/2": 650.25}]), {})])
    assert describe(scores) == {
        "region_psnr": pytest.approx({"2": 20, "10": 0}),
        "intervals": {"region_psnr": {"2": None, "10": None}},
    }
