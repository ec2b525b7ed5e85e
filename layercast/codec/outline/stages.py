"""An outline as a series of stages: a level of descriptors each, then perhaps the correction."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.range_coder import Coder, new_encoder
from layercast.codec.entropy.symbols import StarvedError, Symbols
from layercast.codec.outline.correction import code_correction
from layercast.codec.outline.descriptors import code_level
from layercast.codec.outline.fitting import Tracing, descriptors_of
from layercast.codec.outline.graph import code_arcs, code_loops
from layercast.codec.outline.raster import rasterise
from layercast.codec.outline.sketch import Curve, Frame, Sketch
from layercast.core.picture import Array


class Depth(NamedTuple):
    """Which stages a stream holds."""

    coarsest: int
    """The first stage's level. Level 0 is the finest."""

    stages: int
    """Stage `coarsest` + 1, if there is one, is the correction."""

    def label(self, stage: int) -> str:
        return "outline, exact" if stage > self.coarsest else f"outline, level {self.coarsest - stage + 1}"


def outline_encoder(frame: Frame) -> Coder:
    """With room for any outline. The system provides only the pages that are written."""
    return new_encoder(32 * frame.height * frame.width + 1024)


class Outline:
    """Codes one stage at a time, in either direction, and draws what it has. An encoder gives `tracing`."""

    def __init__(self, frame: Frame, depth: Depth, tracing: Tracing | None = None) -> None:
        self.frame, self.depth, self._tracing = frame, depth, tracing
        self._stages: list[Sketch | Array] = []
        self._latest: Sketch | Array = Sketch()
        self._targets = np.zeros((0, 2))
        self._drawn: dict[tuple[int, int], Array] = {}

    @property
    def done(self) -> int:
        return len(self._stages)

    def code_stage(self, symbols: Symbols) -> bool:
        """Code the next stage. If the bytes run out, what came of it is shown until the next try."""
        previous = self._stages[-1] if self._stages else Sketch()
        assert isinstance(previous, Sketch), "nothing follows the correction"
        self._drawn = {key: drawn for key, drawn in self._drawn.items() if key[0] < self.done}
        if self.done > self.depth.coarsest:
            exact = self._tracing.exact if self._tracing else None
            self._latest, whole = code_correction(
                symbols, self.regions(self.done - 1), self.frame.regions, exact
            )
        else:
            self._latest, whole = self._code_level(symbols, previous, self.depth.coarsest - self.done)
        if whole:
            self._stages.append(self._latest)
        return whole

    def regions(self, stage: int, level: int = 0) -> Array:
        """The map at every 2**level-th pixel after this stage, or after as much as has been coded."""
        key = min(stage, self.done), level
        if key not in self._drawn:
            known = self._stages[stage] if stage < self.done else self._latest
            if isinstance(known, Sketch):
                self._drawn[key] = rasterise(known, self.frame, level)
            else:
                self._drawn[key] = np.ascontiguousarray(known[:: 1 << level, :: 1 << level])
        return self._drawn[key]

    def _code_level(self, symbols: Symbols, sketch: Sketch, level: int) -> tuple[Sketch, bool]:
        tracing, entering = self._tracing, list[Curve]()
        if tracing:
            self._targets = np.concatenate([self._targets, descriptors_of(tracing.entering(level))])
        with suppress(StarvedError):
            if level == self.depth.coarsest:
                sketch = Sketch(corner=symbols.below(self.frame.regions, tracing.corner if tracing else 0))
                entering = code_arcs(
                    symbols, self.frame, [arc.curve for arc in tracing.arcs] if tracing else []
                )
            loops = [loop.curve for loop in tracing.loops[level]] if tracing else []
            code_loops(symbols, self.frame, loops, 1 << level, entering)
            sketch = sketch.extended(self.frame, entering)
            return sketch, code_level(symbols, sketch, level, self._targets)
        return sketch.extended(self.frame, entering), False
