import layercast as lc
from layercast.channel import parse_channel
from layercast.sims.trials import Experiment, trial_generator


def test_a_trial_hangs_on_its_number_alone_whatever_was_tried_before(small_photo):
    packets = list(lc.Sender(small_photo, packets=20, packet_size=100, regions=None, expect="loss:0.1"))
    setting = small_photo, packets, parse_channel("loss:0.3")
    shared = Experiment(*setting)
    together = [shared.trial(trial_generator(7, 0, trial)) for trial in range(30)]
    apart = [Experiment(*setting).trial(trial_generator(7, 0, trial)) for trial in range(30)]
    assert together == apart
    assert 3 < len(set(together)) < 30
