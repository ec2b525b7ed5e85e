"""Unequal, equal and no protection for one picture and budget, on the same losses."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import Any

import numpy as np

from layercast.codec.options import CodecOptions
from layercast.core.channel import ChannelModel, Frame
from layercast.core.errors import InputError
from layercast.core.picture import Array, Picture
from layercast.sender import Sender
from layercast.sims.demo.timeline import Curve, pictures_at, quality_curve, replay
from layercast.sims.shared_encoder import SharedEncoder
from layercast.sims.trials import receive_all

log = logging.getLogger(__name__)

TILES = 6
CURVE_POINTS = 32


@dataclass(frozen=True)
class Story:
    """How a transmission went: a curve for each rival, and the rest for the unequal one."""

    curves: dict[str, Curve]
    pictures: dict[int, Picture | None]
    """By packets sent."""

    arrived: Collection[int]
    interval: float
    """Seconds from one packet to the next."""


class Comparison:
    def __init__(
        self, original: Array, coding: dict[str, Any] | SharedEncoder, sending: dict[str, Any]
    ) -> None:
        """`coding` is the codec's options, or the encoder of another comparison that had the same."""
        self._original, self._sending = original, sending
        self.encoder = (
            SharedEncoder(original, CodecOptions.from_keywords(**coding))
            if isinstance(coding, dict)
            else coding
        )
        self.senders = {"unequal": Sender(self.encoder, **sending)}
        self._unplanned, self._planning = ["equal", "none"], Lock()
        count = len(self.senders["unequal"])
        self.milestones = _rounded_up(count * np.array([1 / 8, 1 / 4, 1 / 2, 1]))
        spreads = np.geomspace(1, count, CURVE_POINTS // 2), np.linspace(1, count, CURVE_POINTS)
        self._stops = {*self.milestones, *_rounded_up(np.concatenate(spreads))}

    def add_rivals(self) -> None:
        """Any number of threads may ask. The work is done once."""
        with self._planning:
            while self._unplanned:
                scheme = self._unplanned.pop(0)
                try:
                    self.senders[scheme] = Sender(self.encoder, **self._sending | {"scheme": scheme})
                except InputError as error:
                    log.warning("the scheme %r is left out of the comparison: %s", scheme, error)

    def story(self, recorded: Sequence[Frame], model: ChannelModel, seed: int, interval: float) -> Story:
        """The unequal packets are those that the real receiver recorded. The rivals meet the same seed."""
        passages = {
            name: replay(list(sender), model, seed, interval) for name, sender in self.senders.items()
        }
        passages["unequal"] = passages["unequal"]._replace(frames=recorded)
        curves = {name: quality_curve(self._original, each, self._stops) for name, each in passages.items()}
        pictures = dict(pictures_at(passages["unequal"], _most_different(curves["unequal"])))
        arrived = {position for each in receive_all(recorded).receptions for position in each.positions}
        return Story(curves, pictures, arrived, interval)

    def describe(self, story: Story) -> dict[str, Any]:
        """Each rival's scheme, and its PSNR at the milestones."""
        return {
            name: {
                "scheme": self.senders[name].plan.scheme,
                "psnr_by_packets": {sent: curve[sent] for sent in self.milestones},
            }
            for name, curve in story.curves.items()
        }


def _rounded_up(counts: Array) -> list[int]:
    return sorted({int(count) for count in np.ceil(counts.round(6))})


def _most_different(curve: Curve) -> list[int]:
    """The first stop, the last, and those between whose quality is furthest from any already chosen."""
    quality = {stop: psnr or 0.0 for stop, psnr in curve.items()}
    chosen = {min(curve), max(curve)}
    while len(chosen) < min(TILES, len(curve)):
        others = (stop for stop in curve if stop not in chosen)
        chosen.add(max(others, key=lambda stop: min(abs(quality[stop] - quality[each]) for each in chosen)))
    return sorted(chosen)
