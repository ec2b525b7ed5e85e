"""How good a picture is, and totals over trials that can be added together."""

import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from statistics import fmean
from typing import Self

import numpy as np

from layercast.core.picture import Array, Picture
from layercast.media import flatten

MID_GREY = 128
LEAST_ERROR = 1e-10
"""What an exact picture counts as, so that its PSNR is a number: 148 dB."""


def decibels(error: float) -> float:
    return 10 * math.log10(255**2 / max(error, LEAST_ERROR))


def squared_error(original: Array, picture: Picture | None) -> float:
    """The mean over all colour samples, on a scale where white is 255. No picture counts as mid-grey."""
    shown = MID_GREY if picture is None else _as_seen(picture.pixels)
    return float(np.mean(np.square(_as_seen(original) - shown), dtype=np.float64))


def _as_seen(pixels: Array) -> Array:
    """Transparency is judged over mid-grey, so that hidden colours do not count."""
    return flatten(pixels, MID_GREY / 255) * np.float32(255 / np.iinfo(pixels.dtype).max)


@dataclass(frozen=True)
class Tally:
    """Sums over trials of one picture. Tallies add, so runs can be split, resumed and merged."""

    trials: int = 0
    outages: int = 0
    error_sum: float = 0.0
    psnr_sum: float = 0.0

    @classmethod
    def of_trial(cls, original: Array, picture: Picture | None) -> Self:
        error = squared_error(original, picture)
        return cls(1, int(picture is None), error, decibels(error))

    def __add__(self, other: Self) -> Self:
        return type(self)(
            *(ours + theirs for ours, theirs in zip(astuple(self), astuple(other), strict=True))
        )

    def scores(self) -> dict[str, float]:
        return {
            "psnr": decibels(self.error_sum / self.trials),
            "mean_psnr": self.psnr_sum / self.trials,
            "outage": self.outages / self.trials,
        }


def mean_scores(pictures: Iterable[dict[str, float]]) -> dict[str, float]:
    """Each score averaged over pictures."""
    rows = list(pictures)
    return {name: fmean(row[name] for row in rows) for name in rows[0]}
