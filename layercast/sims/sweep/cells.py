"""From subjects, rivals and channels to a study, and to the cells that workers try."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from layercast.core.channel import ChannelModel
from layercast.core.errors import InputError
from layercast.core.limits import PIXELS
from layercast.sender import SendOptions
from layercast.sims.subject import Setup, Subject
from layercast.sims.sweep.keys import key_of
from layercast.sims.sweep.study import Effort, Point, Study
from layercast.sims.trials import trial_generator


class Entrant(NamedTuple):
    """A rival with one of its budgets."""

    rival: str
    budget: str
    settings: str
    expect: str | None
    bound: bool
    """Whether to find its capacity bound."""


class Source(NamedTuple):
    path: Path
    subject: Subject
    setups: Sequence[Setup]
    """One for each entrant. Where one has no `expect`, it is planned for each channel in turn."""


@dataclass(frozen=True, eq=False)
class Cell:
    """One picture of one point, with all that a worker needs to try it."""

    key: str
    bench_key: str
    """The same for cells that can share an encoder and its outcomes."""

    plan_key: str
    """The same for cells that send the same packets."""

    subject: Subject
    setup: Setup
    model: ChannelModel
    effort: Effort
    bound: bool

    def generator(self, trial: int) -> np.random.Generator:
        """A picture meets the same draws whatever it is listed with."""
        return trial_generator(self.effort.seed, int(self.subject.digest[:8], 16), trial)


def lay_out(
    sources: Sequence[Source],
    entrants: Sequence[Entrant],
    channels: Mapping[str, ChannelModel],
    effort: Effort,
    title: str = "",
    description: str = "",
) -> tuple[Study, dict[str, Cell]]:
    """The cells come by key, with those that share work next to one another."""
    release, cells = version("layercast"), {}
    channel_keys = {name: key_of(model) for name, model in channels.items()}
    keys: dict[tuple[Entrant, str], list[str]] = {(each, name): [] for each in entrants for name in channels}
    for _, subject, setups in sources:
        for entrant, setup in zip(entrants, _scored_alike(setups), strict=True):
            bench = key_of(release, subject.digest, setup.coding, setup.regions)
            sending = key_of(bench, setup.sending, setup.rate)
            for name, model in channels.items():
                plan = sending if entrant.expect else key_of(sending, channel_keys[name])
                key = key_of(plan, channel_keys[name], effort.seed, effort.timed_trials, entrant.bound)
                planned = replace(setup, sending={"expect": model, **setup.sending})
                _check_sending(planned, entrant)
                cells[key] = Cell(key, bench, plan, subject, planned, model, effort, entrant.bound)
                keys[entrant, name].append(key)
    points = tuple(
        Point(each.rival, each.budget, name, each.expect, each.settings, tuple(row))
        for (each, name), row in keys.items()
    )
    return Study(title, description, _names([each.path for each in sources]), points, effort, release), cells


def _check_sending(setup: Setup, entrant: Entrant) -> None:
    """Whether the budget is well formed, and suits the channel. Only a sender can tell if it is enough."""
    try:
        options = SendOptions(**setup.sending)
        options.budget(PIXELS.default, options.conditions(), 0)
    except InputError as error:
        if not entrant.rival:
            raise
        raise InputError(f"the rival {entrant.rival!r}: {error}") from error


def _scored_alike(setups: Sequence[Setup]) -> list[Setup]:
    """A rival that is told of no regions is scored on those of the first that is."""
    shared = next((setup.regions for setup in setups if setup.regions is not None), None)
    return [replace(setup, regions=shared) if setup.regions is None else setup for setup in setups]


def _names(paths: Sequence[Path]) -> tuple[str, ...]:
    uses = Counter(path.name for path in paths)
    return tuple(path.name if uses[path.name] == 1 else str(path) for path in paths)
