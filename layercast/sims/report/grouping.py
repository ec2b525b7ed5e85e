"""Which points belong in one plot, and what runs along its axis. Only their names can tell."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from layercast.core.presets import parse_duration
from layercast.sims.sweep.summary import Summary

Item = TypeVar("Item")

AXIS_LABELS = {
    **dict.fromkeys(("loss", "rate"), "packet loss"),
    **dict.fromkeys(("snr", "awgn", "rayleigh", "rician"), "SNR, dB"),
    "ebn0": "Eb/N0, dB",
    "length": "mean length of a burst",
    "bits": "bit error rate",
    "size": "bytes",
    "bpp": "bits a pixel",
    "airtime": "seconds on the air",
    "bandwidth_ratio": "bandwidth ratio",
}

_NUMBER = re.compile(r"(?:(?<=[:=])|(?<=\.\.))(-?\d*\.?\d+(?:e[-+]?\d+)?)(?=$|[,+%\s]|db|ms|\.\.)", re.I)


class Chart(NamedTuple):
    about: str
    """What its points have in common."""

    axis: str | None
    """None if its points lie on no scale, and go by their channels' names."""

    points: list[tuple[float, Summary]]


def charts(summaries: Sequence[Summary]) -> Iterator[Chart]:
    has_budgets = _has_budgets(summaries)
    for budget, group in grouped(summaries, lambda each: each.point.budget * has_budgets).items():
        families = _families(list(dict.fromkeys(each.point.channel for each in group)))
        for (pattern, axis), places in families.items():
            points = [(places[each.point.channel], each) for each in group if each.point.channel in places]
            yield Chart(joined(pattern, budget), axis, points)
        placed = {channel for places in families.values() for channel in places}
        if not has_budgets and (others := [each for each in group if each.point.channel not in placed]):
            yield Chart("", None, [(0, each) for each in others])
    if has_budgets:
        for channel, group in grouped(summaries, lambda each: each.point.channel).items():
            yield _by_budget(channel, group)


def contests(summaries: Sequence[Summary], most: int) -> dict[str, list[Summary]]:
    """The rivals that met the same channel with the same budget, for a few such meetings, evenly spread."""
    has_budgets = _has_budgets(summaries)
    groups = grouped(summaries, lambda each: joined(each.point.channel, each.point.budget * has_budgets))
    names = list(groups)
    places = [round(step * (len(names) - 1) / max(most - 1, 1)) for step in range(most)]
    return {names[place]: groups[names[place]] for place in places}


def plannings(summaries: Sequence[Summary], most: int) -> dict[str, list[Summary]]:
    """The same for plans, which do not change with the channel where they are all fixed."""
    if any(each.point.expect is None for each in summaries):
        return contests(summaries, most)
    first = [each for each in summaries if each.point.channel == summaries[0].point.channel]
    meetings = contests(first, most).values()
    return {
        joined("fixed plans", rivals[0].point.budget * (len(meetings) > 1)): rivals for rivals in meetings
    }


def grouped(items: Iterable[Item], key: Callable[[Item], str]) -> dict[str, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def joined(*words: str) -> str:
    return ", ".join(filter(None, words))


def _has_budgets(summaries: Sequence[Summary]) -> bool:
    """Whether any rival has more than one."""
    rivals = grouped(summaries, lambda each: each.point.rival).values()
    return any(len({each.point.budget for each in group}) > 1 for group in rivals)


def _families(channels: Sequence[str]) -> dict[tuple[str, str], dict[str, float]]:
    """Channels that differ in one number, by their pattern and the label of its axis."""
    families: defaultdict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for names in grouped(channels, lambda name: _NUMBER.sub("#", name)).values():
        rows = [_NUMBER.split(name) for name in names]
        if not (numbers := range(1, len(rows[0]), 2)):
            continue
        place = max(numbers, key=lambda place: len({row[place] for row in rows}))
        for name, row in zip(names, rows, strict=True):
            before, after = "".join(row[:place]), "".join(row[place + 1 :])
            key = re.findall(r"(\w*)[:=]", before)[-1].lower()
            axis = AXIS_LABELS.get(key, key) + ", %" * after.startswith("%")
            families[f"{before}x{after}", axis][name] = float(row[place])
    return {family: places for family, places in families.items() if len(places) > 1}


def _by_budget(channel: str, group: Sequence[Summary]) -> Chart:
    budgets = [each.point.budget.partition("=") for each in group]
    (key, *others) = {key for key, _, _ in budgets}
    if others:
        return Chart(channel, "bytes sent", [(sum(each.spending.values()), each) for each in group])
    places = [parse_duration(text) if key == "airtime" else _amount(text) for _, _, text in budgets]
    return Chart(channel, AXIS_LABELS.get(key, key), list(zip(places, group, strict=True)))


def _amount(text: str) -> float:
    return float(Fraction(text.lower().replace("k", "e3").replace("m", "e6")))
