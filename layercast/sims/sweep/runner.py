"""Runs whatever trials a study still lacks."""

import logging
from collections.abc import Collection, Iterator, Mapping

from layercast.core.errors import Error
from layercast.sims.sweep.cells import Cell
from layercast.sims.sweep.crew import Crew
from layercast.sims.sweep.results import Results
from layercast.sims.sweep.study import Study
from layercast.sims.sweep.tasks import SAMPLE_TRIALS, Done, Task

log = logging.getLogger(__name__)


class Run:
    """Iterate over it to do the work. Each step adds to `results`, or to `failures`."""

    def __init__(
        self,
        study: Study,
        cells: Mapping[str, Cell],
        results: Results,
        crew: Crew,
        samples: Collection[str] = (),
    ) -> None:
        """`samples` are the keys of cells whose median picture is wanted too."""
        self._study, self._cells, self._crew, self._samples = study, cells, crew, set(samples)
        self.results = results
        self.failures: dict[str, Error] = {}
        self.trials_done = 0
        self.trials_planned = 0
        """It grows when points turn out to need more for their precision."""

    def __iter__(self) -> Iterator[Done]:
        while tasks := list(self._tasks()):
            self._samples.clear()
            self.trials_planned += sum(len(task.trials) for task in tasks if not task.is_sample)
            for done in self._crew.perform(tasks):
                for batch in done.batches:
                    self.results.add(batch)
                for notice in done.notices:
                    log.warning(notice)
                self.failures |= done.failures
                self.trials_done += done.trials
                yield done

    def _tasks(self) -> Iterator[Task]:
        wanted: dict[str, int] = {}
        for point in self._study.points:
            if self.failures.keys().isdisjoint(point.keys):
                wanted |= dict.fromkeys(
                    point.keys, self.results.trials_wanted(point.keys, self._study.effort)
                )
        for key, cell in self._cells.items():
            if key in wanted:
                yield from (Task(cell, trials) for trials in self.results.missing(key, wanted[key]))
                if key in self._samples:
                    yield Task(cell, SAMPLE_TRIALS, is_sample=True)
