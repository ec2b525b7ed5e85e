"""Batches of trials that are done, and those that a point still needs.

Trials are cut into batches at fixed numbers, and precision is judged only there, on all trials so far. So
neither the order in which batches finish, nor a break in the run, changes where a point stops.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, pairwise, takewhile
from typing import Any

from layercast.sims.estimates import Estimate, estimate
from layercast.sims.sweep.study import Effort
from layercast.sims.tally import Tally

FIRST_EDGES = (0, 50, 100, 200)
LARGEST_BATCH = 500


@dataclass(frozen=True)
class Batch:
    key: str
    trials: range
    tally: Tally
    facts: dict[str, Any] | None = None
    """Of the transmission. The batch that holds trial 0 has them."""

    errors: Sequence[float] = ()
    """Of each trial. They are not saved."""


class Results:
    def __init__(self, batches: Iterable[Batch] = ()) -> None:
        self._starting: defaultdict[tuple[str, int], list[Batch]] = defaultdict(list)
        for batch in batches:
            self.add(batch)

    def add(self, batch: Batch) -> None:
        self._starting[batch.key, batch.trials.start].append(batch)

    def batches(self, key: str, trials: int) -> list[Batch]:
        """Those that hold the first `trials` trials, each once."""
        return [part for part in self._parts(key, trials) if isinstance(part, Batch)]

    def missing(self, key: str, trials: int) -> list[range]:
        return [part for part in self._parts(key, trials) if isinstance(part, range)]

    def is_complete(self, keys: Iterable[str], trials: int) -> bool:
        return not any(self.missing(key, trials) for key in keys)

    def facts(self, key: str) -> dict[str, Any]:
        return self._starting[key, 0][0].facts or {}

    def scores(self, keys: Iterable[str], trials: int) -> dict[str, Estimate]:
        tallies = ((key, sum((batch.tally for batch in self.batches(key, trials)), Tally())) for key in keys)
        return estimate([(tally, self.facts(key)["ends"]) for key, tally in tallies])

    def trials_wanted(self, keys: Sequence[str], effort: Effort) -> int:
        """For each picture of a point, as far as can be told yet. Once those are done, ask again."""
        if effort.precision is None:
            return effort.trials
        trials = min(FIRST_EDGES[1], effort.trials)
        while trials < effort.trials and self.is_complete(keys, trials):
            excess = self.scores(keys, trials)["psnr"].margin / effort.precision
            if excess <= 1:
                break
            # An interval narrows no faster than trials grow, so this leap does not overshoot.
            least = min(trials * excess, effort.trials)
            trials = min(next(edge for edge in _edges() if edge >= least), effort.trials)
        return trials

    def _parts(self, key: str, trials: int) -> Iterator[Batch | range]:
        for start, edge in pairwise([*takewhile(trials.__gt__, _edges()), trials]):
            while fitting := [
                each for each in self._starting.get((key, start), ()) if each.trials.stop <= edge
            ]:
                yield (longest := max(fitting, key=lambda batch: len(batch.trials)))
                start = longest.trials.stop
            if start < edge:
                yield range(start, edge)


def _edges() -> Iterator[int]:
    return chain(FIRST_EDGES, count(LARGEST_BATCH, LARGEST_BATCH))
