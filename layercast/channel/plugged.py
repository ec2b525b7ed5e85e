"""A user's channel model as a stage, so that it can be joined to others and have ranges for settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from layercast.channel.stage import Passage, Stage
from layercast.core.channel import Arrival, ChannelModel, Condition, Frame
from layercast.core.errors import InputError
from layercast.core.plugins import plugin_name


@dataclass(frozen=True)
class PluggedStage(Stage):
    model: ChannelModel

    @classmethod
    def make(cls, plugin: Any, /, **settings: object) -> "PluggedStage":
        """From a class and its keywords, or from a model that is ready."""
        if not isinstance(plugin, type):
            if settings:
                raise InputError("it takes no settings")
            return cls(plugin)
        try:
            return cls(plugin(**settings))
        except Exception as error:  # The user's class may raise anything.
            raise InputError(f"{plugin_name(plugin)} cannot be made: {error}") from error

    def conditions(self) -> tuple[Condition, ...]:
        given = self.model.conditions()
        conditions = tuple(given) if isinstance(given, Iterable) else (given,)
        if not conditions or not all(isinstance(each, Condition) for each in conditions):
            raise InputError(f"the conditions of {plugin_name(self.model)} must be one Condition or more")
        return conditions

    def start(self, rng: np.random.Generator) -> Passage:
        run = self.model.start(rng)

        def carry(arrivals: list[Arrival]) -> list[Arrival]:
            return [
                _delayed(survivor, delay)
                for delay, alike in groupby(arrivals, key=lambda arrival: arrival.delay)
                for survivor in run.carry([arrival.frame for arrival in alike])
            ]

        return Passage(carry, lambda: [_delayed(held, 0) for held in getattr(run, "flush", list)()])


def _delayed(survivor: Arrival | Frame, delay: float) -> Arrival:
    """A model that delays nothing may give bare frames."""
    if isinstance(survivor, Arrival):
        return Arrival(survivor.frame, survivor.delay + delay)
    return Arrival(survivor, delay)
