from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from layercast.core.channel import BitErrors, Condition, PacketLoss
from layercast.protection.allocator.losses import packet_loss
from layercast.protection.allocator.odds import chain, reach
from layercast.protection.inner import ByteCode

GILBERT = PacketLoss(to_bad=0.1, to_good=0.3, loss_when_bad=0.8, loss_when_good=0.05)


def chance_of(lost, loss):
    """Of one pattern of losses, by multiplying the chain's matrices."""
    moves = np.array([[1 - loss.to_bad, loss.to_bad], [loss.to_good, 1 - loss.to_good]])
    state, losing = (
        np.array([1 - loss.bad_share, loss.bad_share]),
        np.array([loss.loss_when_good, loss.loss_when_bad]),
    )
    for is_lost in lost:
        state = state @ moves * (losing if is_lost else 1 - losing)
    return state.sum()


def prefix_in_sources(stages, lost, joint):
    """How many sources are known in a row, by following the packets one at a time."""
    fates, sent, owed, known = list(lost), 0, 0, 0
    for sources, parity, _ in stages:
        if owed and not joint:
            break
        for is_source in [True] * sources + [False] * parity:
            if fates:
                is_lost = fates.pop(0)
                sent += is_source
                owed = owed + is_lost if is_source else max(owed - (not is_lost), 0)
                known = known if owed else sent
    return known


@pytest.mark.parametrize("joint", [True, False])
def test_the_odds_after_every_packet_match_a_count_of_all_patterns(joint):
    stages = [(1, 1, 0), (3, 2, 0), (1, 0, 0), (1, 1, 0)]
    found = reach(stages, np.array([[chain(GILBERT)]]), np.ones(1), joint, moments=np.eye(10))
    for sent in range(1, 11):
        expected = np.zeros(6)
        for lost in product([False, True], repeat=sent):
            expected[: prefix_in_sources(stages, lost, joint)] += chance_of(lost, GILBERT)
        assert found[sent - 1] == pytest.approx(expected)


def test_a_weaker_carrier_meets_a_slow_fade_at_its_own_rate_from_its_first_packet():
    sturdy, weak = PacketLoss(to_bad=1e-7, to_good=9e-7), PacketLoss(to_bad=4e-7, to_good=6e-7)
    found = reach([(1, 1, 0), (1, 1, 1)], np.array([[chain(sturdy)], [chain(weak)]]), np.ones(1))
    assert found[0] == pytest.approx([1 - sturdy.rate, 1 - weak.rate], abs=1e-5)


def test_a_lane_sees_the_chain_at_its_own_stride():
    to_bad, to_good, *losses = chain(GILBERT, lanes=3)
    strided = PacketLoss(to_bad, to_good, *losses[::-1])
    expected = sum(chance_of((True, *between, True), GILBERT) for between in product([False, True], repeat=2))
    assert chance_of((True, True), strided) == pytest.approx(expected)


@pytest.mark.parametrize(("size", "strength"), [(255, 0), (255, 16), (51, 4), (340, 8)])
def test_an_inner_code_fails_by_the_binomial_law(size, strength):
    code = ByteCode(size, strength)
    word = binom.cdf(strength // 2, code.word_size, 1 - (1 - 3e-3) ** 8)
    assert packet_loss(code, Condition(bits=BitErrors(3e-3))).rate == pytest.approx(1 - word**code.words)


@pytest.mark.parametrize("expect", ["burst:loss=0.2,length=2", "loss:0..0.5"])
def test_the_forecast_is_the_mean_over_all_patterns_at_a_real_receiver(send, scheme, expect):
    sent, distortion, layer_chances = send(scheme, expect, packets=8), 0, 0
    for lost in product([False, True], repeat=8):
        chance = sum(each.chance * chance_of(lost, each.loss) for each in sent.model.conditions())
        prefix = sent.prefix(sent.without(np.flatnonzero(lost)))
        distortion += chance * sent.stream.distortion(prefix)
        layer_chances += chance * np.array([prefix >= each.start + each.size for each in sent.plan.layers])
    assert sent.plan.distortion == pytest.approx(distortion)
    assert [layer.chance for layer in sent.plan.layers] == pytest.approx(layer_chances)


@pytest.mark.parametrize(
    ("name", "expect", "packets", "trials"),
    [
        ("window", "loss:0.3", 64, 1000),
        ("window", "burst:loss=0.1,length=4", 64, 1000),
        ("layered", "loss:0..0.5", 64, 1000),
        ("columns", "gilbert:p=0.05,r=0.3,bad=0.7,good=0.02", 64, 300),
        ("columns", "loss:0.2", 600, 100),
        ("none", "loss:0.01", 600, 200),
        ("window", "bits:0..2e-2+loss:0.1", 24, 200),
        ("equal", "bits:5e-3,length=12", 24, 200),
    ],
)
def test_the_forecast_holds_on_a_simulated_channel(send, name, expect, packets, trials):
    sent, rng = send(name, expect, packets, goal="final"), np.random.default_rng(0)
    prefixes = np.array([sent.prefix(sent.through_channel(rng)) for _ in range(trials)])
    for layer in sent.plan.layers:
        least, most = binom.interval(0.9999, trials, layer.chance)
        assert least <= np.sum(prefixes >= layer.start + layer.size) <= most
