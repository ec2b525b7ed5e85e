"""The exact chance that each prefix of a lane's sources is known, after any number of its packets.

Call the deficit the number of lost sources that parity has not yet made up for. A lost source raises it,
parity that arrives lowers it, and whenever it returns to zero every source so far is known. So a source is
the first one missing if it was lost at deficit zero and the deficit has not returned since. A pass forwards
gives the chance of the first, and a pass backwards that of the second. Both follow the two states of a
Gilbert-Elliott chain.
"""

from collections.abc import Iterable

import numpy as np

from layercast.core.channel import PacketLoss
from layercast.core.kernel import kernel, step
from layercast.core.picture import Array

_ROLE, _CARRIER = range(2)
_PARITY, _SOURCE, _LAYER_START = range(3)
_TO_BAD, _TO_GOOD, _LOSS_WHEN_GOOD, _LOSS_WHEN_BAD = range(4)


def chain(loss: PacketLoss, lanes: int = 1) -> tuple[float, float, float, float]:
    """The loss process as one lane sees it, taking every `lanes`-th packet."""
    # A chain that strictly alternates never mixes at an even stride, yet must keep its share of each state.
    mixing = max(1 - (1 - loss.to_bad - loss.to_good) ** lanes, 1e-12)
    return loss.bad_share * mixing, (1 - loss.bad_share) * mixing, loss.loss_when_good, loss.loss_when_bad


def reach(
    stages: Iterable[tuple[int, int, int]],
    chains: Array,
    chances: Array,
    joint: bool = True,
    lanes: int = 1,
    moments: Array | None = None,
) -> Array:
    """(moments, sources): the chance that every lane knows all its sources up to this one.

    A stage is its sources, its parity and an index into `chains`, (carriers, conditions, 4). `chances`
    weighs the conditions. A moment has a weight for the time after each row, and with several lanes it
    must put all of that on one row. By default there is one moment, at the end.
    """
    roles, carriers, sources = bytearray(), bytearray(), 0
    for count, parity, carrier in stages:
        roles += bytes([_SOURCE if joint else _LAYER_START] + [_SOURCE] * (count - 1) + [_PARITY] * parity)
        carriers += bytes([carrier]) * (count + parity)
        sources += count
    moments = np.eye(1, len(roles), len(roles) - 1) if moments is None else moments
    total = np.zeros((len(moments), sources))
    _add_reach(
        total, np.frombuffer(roles + carriers, np.uint8).reshape(2, -1), chains, chances, lanes, moments
    )
    return total


@step
def _bad_share(odds: Array) -> float:
    return float(odds[_TO_BAD] / (odds[_TO_BAD] + odds[_TO_GOOD]))


@step
def _transition(before: Array, odds: Array) -> tuple[float, float]:
    """The chances of turning bad and good, from a row with the chain `before`.

    In one and the same fade, a weaker carrier is already bad wherever a sturdier one is, and more often.
    """
    to_bad, to_good = odds[_TO_BAD], odds[_TO_GOOD]
    was, now, memory = _bad_share(before), _bad_share(odds), 1 - to_bad - to_good
    if now > was:
        to_bad += memory * (now - was) / (1 - was)
    elif now < was:
        to_good += memory * (was - now) / was
    return to_bad, to_good


@step
def _pass_forwards(slots: Array, chains: Array, deficits: Array, first_lost: Array, whole: Array) -> None:
    """The chance that each source is lost at deficit zero, by state, and of no deficit after each row."""
    good, bad = deficits[0], deficits[1]
    for index in range(len(good)):
        good[index] = bad[index] = 0.0
    bad[0] = _bad_share(chains[slots[_CARRIER, 0]])
    good[0] = 1 - bad[0]
    source, parity_to_come = 0, len(whole) - len(first_lost)
    for row in range(len(whole)):
        role, odds = slots[_ROLE, row], chains[slots[_CARRIER, row]]
        to_bad, to_good = _transition(chains[slots[_CARRIER, max(row - 1, 0)]], odds)
        # What moves is what is lost of a source, or what arrives of parity.
        is_source = role != _PARITY
        good_moves = odds[_LOSS_WHEN_GOOD] if is_source else 1 - odds[_LOSS_WHEN_GOOD]
        bad_moves = odds[_LOSS_WHEN_BAD] if is_source else 1 - odds[_LOSS_WHEN_BAD]
        depth = min(source + 1, parity_to_come)
        from_good = from_bad = 0.0
        for count in range(depth + 1):
            deficit = np.uint64(count if is_source else depth - count)
            alive = 0.0 if deficit and role == _LAYER_START else 1.0
            flow = good[deficit] * to_bad - bad[deficit] * to_good
            in_good, in_bad = alive * (good[deficit] - flow), alive * (bad[deficit] + flow)
            good[deficit], bad[deficit] = (
                in_good * (1 - good_moves) + from_good,
                in_bad * (1 - bad_moves) + from_bad,
            )
            from_good, from_bad = in_good * good_moves, in_bad * bad_moves
            if is_source and count == 0:
                first_lost[source, 0], first_lost[source, 1] = from_good, from_bad
        if not is_source:  # There is no deficit below zero.
            good[0] += from_good
            bad[0] += from_bad
        whole[row] = good[0] + bad[0]
        source += is_source
        parity_to_come -= not is_source


@step
def _pass_backwards(
    slots: Array,
    chains: Array,
    moment: Array,
    first_lost: Array,
    whole: Array,
    returns: Array,
    prefixes: Array,
) -> None:
    """Find the chance of each length of prefix. `returns` is that of a deficit's being made up in time."""
    good, bad = returns[0], returns[1]
    for index in range(len(good)):
        good[index] = bad[index] = 0.0
    source, parity_to_come, weight = len(first_lost), 0, 0.0
    prefixes[source] = 0.0
    for row in range(len(whole) - 1, -1, -1):
        role, odds = slots[_ROLE, row], chains[slots[_CARRIER, row]]
        weight += moment[row]
        good[0] = bad[0] = weight
        prefixes[source] += moment[row] * whole[row]
        is_source = role != _PARITY
        if is_source:
            source -= 1
            prefixes[source] = first_lost[source, 0] * (weight - good[1]) + first_lost[source, 1] * (
                weight - bad[1]
            )
        parity_to_come += not is_source and weight > 0
        to_bad, to_good = _transition(chains[slots[_CARRIER, max(row - 1, 0)]], odds)
        good_moves = odds[_LOSS_WHEN_GOOD] if is_source else 1 - odds[_LOSS_WHEN_GOOD]
        bad_moves = odds[_LOSS_WHEN_BAD] if is_source else 1 - odds[_LOSS_WHEN_BAD]
        alive, depth = 0.0 if role == _LAYER_START else 1.0, min(source, parity_to_come)
        for count in range(depth):
            deficit = np.uint64(count + 1 if is_source else depth - count)
            moved = np.uint64(count + 2 if is_source else depth - count - 1)
            in_good = good[deficit] + good_moves * (good[moved] - good[deficit])
            in_bad = bad[deficit] + bad_moves * (bad[moved] - bad[deficit])
            good[deficit] = alive * (in_good + to_bad * (in_bad - in_good))
            bad[deficit] = alive * (in_bad + to_good * (in_good - in_bad))


@kernel
def _add_reach(total: Array, slots: Array, chains: Array, chances: Array, lanes: int, moments: Array) -> None:
    sources, rows = total.shape[1], slots.shape[1]
    by_deficit = np.empty((2, sources + 2))
    first_lost, whole, prefixes = np.empty((sources, 2)), np.empty(rows), np.empty(sources + 1)
    for condition in range(len(chances)):
        _pass_forwards(slots, chains[:, condition], by_deficit, first_lost, whole)
        for moment in range(len(moments)):
            _pass_backwards(
                slots, chains[:, condition], moments[moment], first_lost, whole, by_deficit, prefixes
            )
            known = 0.0
            for source in range(sources - 1, -1, -1):
                known += prefixes[source + 1]
                total[moment, source] += chances[condition] * known**lanes
