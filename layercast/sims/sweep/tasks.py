"""The work itself, which is the same in this process, in another, and on another machine."""

import logging
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from logging.handlers import BufferingHandler
from pathlib import Path
from sys import maxsize
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from layercast.channel import parse_channel
from layercast.core.channel import Condition
from layercast.core.errors import Error
from layercast.sims.subject import Experiment
from layercast.sims.sweep.cells import Cell
from layercast.sims.sweep.results import Batch
from layercast.sims.sweep.samples import sample_file
from layercast.sims.tally import Tally

SAMPLE_TRIALS = range(9)


class Task(NamedTuple):
    cell: Cell
    trials: range
    is_sample: bool = False
    """Whether it wants the picture of the median trial, instead of scores."""


@dataclass
class Done:
    batches: list[Batch] = field(default_factory=list)
    samples: dict[str, bytes] = field(default_factory=dict)
    failures: dict[str, Error] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    trials: int = 0
    """Tried, or given up."""


class Desk:
    """Keeps the bench of the last cell, since the next is likely to share it."""

    def __init__(self) -> None:
        self._bench_key: str | None = None

    def experiment(self, cell: Cell) -> Experiment:
        if cell.bench_key != self._bench_key:
            self._bench, self._bench_key = cell.subject.open(), cell.bench_key
            self._experiments: dict[str, Experiment] = {}
        if cell.plan_key not in self._experiments:
            self._experiments[cell.plan_key] = self._bench.experiment(cell.setup)
        return self._experiments[cell.plan_key]

    def perform(self, tasks: Sequence[Task]) -> Done:
        done = Done(trials=sum(len(task.trials) for task in tasks if not task.is_sample))
        # More threads would fight the other workers for cores, and could round sums differently.
        with threadpool_limits(1), _noting(done.notices):
            for cell, trials, is_sample in tasks:
                if cell.key in done.failures:
                    continue
                try:
                    if is_sample:
                        done.samples[cell.key] = _sample(self.experiment(cell), cell, trials)
                    else:
                        done.batches.append(_batch(self.experiment(cell), cell, trials))
                except Exception as error:  # A plug-in may raise anything, and the other rivals go on.
                    done.failures[cell.key] = _explained(error)
        return done


def _batch(experiment: Experiment, cell: Cell, trials: range) -> Batch:
    facts = _facts(experiment, cell) if 0 in trials else None
    timed = cell.effort.timed_trials
    measures = [experiment.trial(cell.model, cell.generator(trial), trial < timed) for trial in trials]
    return Batch(cell.key, trials, Tally.of(measures), facts, [each["error"] for each in measures])


def _facts(experiment: Experiment, cell: Cell) -> dict[str, Any]:
    conditions, timed = cell.model.conditions(), cell.effort.timed_trials > 0
    whole, nothing = (
        experiment.trial(parse_channel(name), cell.generator(0), timed) for name in ("clean", "loss:1")
    )
    if whole["outage"] == 1:
        raise Error("no picture is shown even when every packet arrives")
    ends = {name: sorted((whole[name], nothing[name])) for name in whole if name in nothing}
    return experiment.facts() | {
        "ends": {} if all(map(_is_harmless, conditions)) else ends,
        "capacity_psnr": experiment.bound(conditions) if cell.bound else None,
    }


def _is_harmless(condition: Condition) -> bool:
    return not (condition.loss.rate or condition.bits or condition.radio)


def _sample(experiment: Experiment, cell: Cell, trials: range) -> bytes:
    scored = [
        (experiment.trial(cell.model, cell.generator(each), False)["mean_psnr"], each) for each in trials
    ]
    psnr, median = sorted(scored)[len(scored) // 2]
    return sample_file(experiment.picture(cell.model, cell.generator(median)), psnr)


def _explained(error: Exception) -> Error:
    """An error that any process can unpickle, with the place of one that was not foreseen."""
    if isinstance(error, Error):
        return error
    place = traceback.extract_tb(error.__traceback__)[-1]
    return Error(f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})")


@contextmanager
def _noting(notices: list[str]) -> Iterator[None]:
    """A worker has no terminal, so its notices go home with its results."""
    logger, handler, thread = logging.getLogger("layercast"), BufferingHandler(maxsize), threading.get_ident()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        notices += (record.getMessage() for record in handler.buffer if record.thread == thread)
