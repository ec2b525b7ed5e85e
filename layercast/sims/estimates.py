"""Scores with 95% confidence intervals, for a fixed set of pictures and a random channel.

A rare outage can decide a score, and a run that met none has no spread to show for it. So an interval is
Wilson's, widened to any measure: it holds each mean that the trials would not refute, if the missing weight
lay on the worst outcome there is, or on the best.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist, fmean
from typing import Any, NamedTuple

from scipy.special import stdtrit

from layercast.sims.scores import LEAST_ERROR, decibels
from layercast.sims.tally import Sums, Tally

QUANTILE = 0.975

Ends = Mapping[str, Sequence[float]]
"""The least and the most that each measure can be, where that is known."""


class Estimate(NamedTuple):
    value: float
    interval: tuple[float, float] | None
    """None if no picture had two trials."""

    @property
    def margin(self) -> float:
        """The further that the interval reaches from the value."""
        return max(abs(end - self.value) for end in self.interval) if self.interval else math.inf


def estimate(pictures: Sequence[tuple[Tally, Ends]]) -> dict[str, Estimate]:
    """Each score, averaged over the pictures that have it."""
    scores = {}
    for name in sorted({name for tally, _ in pictures for name in tally.sums}, key=_in_series):
        parts = [(tally.sums[name], ends.get(name)) for tally, ends in pictures if name in tally.sums]
        kind, slash, member = name.partition("/")
        if kind.endswith("error"):
            scores[kind.removesuffix("error") + "psnr" + slash + member] = _in_decibels(parts)
        else:
            scores[name] = _plain(parts)
    return scores


def series(scores: Mapping[str, Estimate], kind: str) -> dict[str, Estimate]:
    """The scores named `kind/member`, by member."""
    return {name.partition("/")[2]: each for name, each in scores.items() if name.startswith(kind + "/")}


def describe(scores: Mapping[str, Estimate]) -> dict[str, Any]:
    """Ready for JSON, with each series as an object. `intervals` has the same shape."""
    values: dict[str, Any] = {}
    intervals: dict[str, Any] = {}
    for name, score in scores.items():
        kind, _, member = name.partition("/")
        for table, entry in zip((values, intervals), score, strict=True):
            (table.setdefault(kind, {}) if member else table)[member or kind] = entry
    return values | {"intervals": intervals}


_Parts = Sequence[tuple[Sums, Sequence[float] | None]]


def _in_series(name: str) -> tuple[str, float]:
    kind, _, member = name.partition("/")
    return kind, float(member or 0)


def _plain(parts: _Parts) -> Estimate:
    value, reach = fmean(sums.mean for sums, _ in parts), _reach(parts, [1.0] * len(parts))
    return Estimate(value, reach and (value - reach[0], value + reach[1]))


def _in_decibels(parts: _Parts) -> Estimate:
    """A mean of logarithms moves with each picture's error as a share of its own mean."""
    errors = [max(sums.mean, LEAST_ERROR) for sums, _ in parts]
    value, reach = fmean(map(decibels, errors)), _reach(parts, errors)
    error = 255**2 / 10 ** (value / 10)
    if reach is None:
        return Estimate(value, None)
    low, high = decibels(error * (1 + reach[1])), decibels(error * (1 - reach[0]))
    return Estimate(value, (min(low, value), max(high, value)))


def _reach(parts: _Parts, units: Sequence[float]) -> tuple[float, float] | None:
    """How far down and up the interval goes, with each picture's measure in its own unit."""
    scaled = [(sums, ends, unit) for (sums, ends), unit in zip(parts, units, strict=True)]
    spreads = [sums.variance / unit**2 / sums.trials for sums, _, unit in scaled if sums.trials > 1]
    if not spreads:
        return None
    trials = sum(sums.trials for sums, _ in parts)
    variance = fmean(spreads) / len(parts) * trials
    down = fmean(max(sums.mean - ends[0], 0) / unit if ends else 0 for sums, ends, unit in scaled)
    up = fmean(max(ends[1] - sums.mean, 0) / unit if ends else 0 for sums, ends, unit in scaled)
    usual = float(stdtrit(trials - len(parts), QUANTILE)) * math.sqrt(variance / trials)
    return _wilson(variance, trials, down) if down else usual, _wilson(variance, trials, up) if up else usual


def _wilson(variance: float, trials: int, room: float) -> float:
    """The shift x at which a share x / room of trials at the far end would just be noticed."""
    z2 = NormalDist().inv_cdf(QUANTILE) ** 2
    half = z2 * (room - variance / room) / 2
    return (half + math.sqrt(half**2 + (trials + z2) * z2 * variance)) / (trials + z2)
