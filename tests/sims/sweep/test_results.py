from layercast.sims.sweep.results import Batch, Results
from layercast.sims.sweep.study import Effort
from layercast.sims.tally import Tally


def batch(first, end):
    tally = Tally.of({"error": 100 + 20 * (trial % 2)} for trial in range(first, end))
    return Batch("k", range(first, end), tally, {"ends": {}})


def test_batches_that_repeat_or_overlap_count_each_trial_once():
    results = Results(batch(*ends) for ends in [(100, 200), (0, 30), (0, 50), (0, 50), (50, 70)])
    assert [each.trials for each in results.batches("k", 200)] == [range(50), range(50, 70), range(100, 200)]
    assert results.missing("k", 250) == [range(70, 100), range(200, 250)]
    assert results.missing("k", 40) == [range(30, 40)]


def test_a_point_stops_at_its_precision_whatever_else_is_known():
    # The margin is 1.96 standard errors: about 0.78 dB over the root of the trials.
    effort, results = Effort(trials=5000, precision=0.05), Results()
    while missing := results.missing("k", results.trials_wanted(["k"], effort)):
        results.add(batch(missing[0].start, missing[0].stop))
    assert results.trials_wanted(["k"], effort) == 500
    results.add(batch(500, 1000))
    assert results.trials_wanted(["k"], effort) == 500
    assert results.trials_wanted(["k"], Effort(trials=120, precision=0.05)) == 120
