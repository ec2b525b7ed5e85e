"""Tuning to a size, for a codec that only has a setting for quality.

Rungs from 0 up are its qualities. Below 0 the picture shrinks, since these codecs' lowest qualities are worse
than a smaller picture, and still too large for a slow radio. The search depends on the size alone, so a file
is the same whatever was asked for before.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from math import ceil, floor, log2

from PIL import Image

from layercast.codec.baselines.pillow import as_image
from layercast.codec.measuring import Mark
from layercast.codec.plain import OVERHEAD, Decode, PlainEncoder
from layercast.core.errors import BudgetError
from layercast.core.picture import Array

RUNGS_TO_HALVE_A_SIDE = 48
SMALLEST_SIDE = 8
USUAL_SPAN = 6
"""Doublings of a file's size, from the lowest quality to the highest."""

AIMED_PROBES = 6
"""If aiming has not found the rung by then, the search bisects."""


class LadderEncoder(PlainEncoder):
    def __init__(self, pixels: Array, name: str, decode: Decode, qualities: int) -> None:
        super().__init__(pixels, name, decode)
        self._image = as_image(pixels)
        halvings = max(log2(max(self._image.size) / SMALLEST_SIDE), 0)
        self._rungs = range(-ceil(RUNGS_TO_HALVE_A_SIDE * halvings), qualities)
        self._file_at = cache(self._make_file)

    @abstractmethod
    def save(self, image: Image.Image, quality: int) -> bytes:
        """Qualities count from 0."""

    def marks(self, file: bytes) -> list[Mark]:
        return [Mark(len(file), "whole file")]

    def file(self, room: int | None) -> bytes:
        if room is None:
            return self._file_at(self._rungs[-1])
        rung = highest_fitting(self._rungs, lambda rung: log2(len(self._file_at(rung)) / room))
        if rung is None:
            raise BudgetError(
                f"a size of {room + OVERHEAD} bytes is too small: "
                f"the {self.name} codec needs at least {len(self._file_at(self._rungs[0])) + OVERHEAD}"
            )
        return self._file_at(rung)

    def _make_file(self, rung: int) -> bytes:
        zoom = 2 ** (min(rung, 0) / RUNGS_TO_HALVE_A_SIDE)
        width, height = (max(round(side * zoom), 1) for side in self._image.size)
        return self.save(self._image.resize((width, height), Image.Resampling.LANCZOS), max(rung, 0))


def highest_fitting(rungs: range, excess: Callable[[int], float]) -> int | None:
    """A rung whose `excess`, in doublings, is not above 0, while that of the next is. Probes are costly."""
    fits, too_large = rungs.start - 1, rungs.stop
    rung, slope = rungs.stop // 3, USUAL_SPAN / rungs.stop
    probes: list[tuple[int, float]] = []
    while too_large - fits > 1:
        over = excess(rung)
        fits, too_large = (fits, rung) if over > 0 else (rung, too_large)
        if probes and (secant := (over - probes[-1][1]) / (rung - probes[-1][0])) > 0:
            slope = secant
        probes.append((rung, over))
        aim = floor(rung - over / slope) if len(probes) < AIMED_PROBES else (fits + too_large) // 2
        rung = min(max(aim, fits + 1), too_large - 1)
    return fits if fits in rungs else None
