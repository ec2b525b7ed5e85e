"""The rivals' packets through one draw of a channel into a receiver each, as far as a given moment."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from layercast.core.channel import ChannelModel
from layercast.core.picture import Array, Picture
from layercast.receiver import Receiver
from layercast.receiver.view import Pane
from layercast.receiver.view.stills import Still
from layercast.sender import Sender
from layercast.sims.demo.timeline import replay
from layercast.sims.scores import decibels, squared_error


@dataclass(frozen=True, eq=False)
class Course:
    """All that decides a race, which can therefore be run again."""

    senders: Mapping[str, Sender]
    original: Array
    region: Array | None
    """A mask, inside which pictures get a second score."""

    model: ChannelModel
    seed: int
    rate: float

    @property
    def interval(self) -> float:
        """Seconds from one packet to the next."""
        return 8 * self.senders["unequal"].packet_size / self.rate


class Race:
    """Time counts packets sent. The clock is the caller's."""

    def __init__(self, course: Course) -> None:
        self._runners = [_Runner(name, course) for name in course.senders]
        self.length = max(runner.length for runner in self._runners)

    def advance(self, time: float) -> list[dict[str, Any]]:
        """Each rival's pane at this time, which must not go back."""
        return [runner.advance(time) for runner in self._runners]

    @property
    def stills(self) -> dict[str, Still]:
        return {name: still for runner in self._runners for name, still in runner.pane.stills.items()}


class _Runner:
    def __init__(self, name: str, course: Course) -> None:
        sender = course.senders[name]
        self._course, self._plan = course, sender.plan
        self._passage = replay(list(sender), course.model, course.seed, course.interval)
        self.pane, self.length = Pane(name), max([len(sender), *self._passage.times[-1:]])
        self._receiver = Receiver()
        self._fed = self._usable_bytes = 0
        self._curve: list[tuple[float, float]] = []
        self._region_psnr: float | None = None

    def advance(self, time: float) -> dict[str, Any]:
        times, frames = self._passage
        arrived = bisect_right(times, time)
        for frame in frames[self._fed : arrived]:
            self._receiver.feed(frame)
        self._fed, reception = arrived, self._receiver.newest
        if reception is not None and reception.usable_bytes != self._usable_bytes:
            self._usable_bytes = reception.usable_bytes
            if picture := reception.picture():
                self._score(picture, times[arrived - 1])
                self.pane.show(picture)
        # A delay shows as a fraction of a packet's time. Then one that has not come may be on its way.
        delayed = arrived < len(times) and times[arrived] % 1
        sent = 0 if delayed else min(int(time), self._plan.packets)
        scores = {"curve": list(self._curve), "region_psnr": self._region_psnr}
        return self.pane.describe(reception, self._plan, sent) | scores

    def _score(self, picture: Picture, time: float) -> None:
        original, region = self._course.original, self._course.region
        self._curve.append((round(time * self._course.interval, 4), _psnr(original, picture)))
        if region is not None:
            inside = Picture(picture.pixels[region][None], picture.regions[region][None])
            self._region_psnr = _psnr(original[region][None], inside)


def _psnr(original: Array, picture: Picture) -> float:
    return round(decibels(squared_error(original, picture)), 2)
