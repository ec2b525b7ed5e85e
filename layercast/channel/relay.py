"""The channel process: frames from one link, through a channel model, onto another."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from math import inf

import numpy as np
import trio

from layercast.core.channel import Arrival, ChannelModel, ChannelRun, Frame
from layercast.links import Inlet, Outlet, listening

# A live link has no mark between transmissions. A silence counts as one if it lasts this many seconds,
# and this many times the wait before it, so that a slow radio's packets stay one transmission.
LEAST_SILENCE = 2.0
SILENCE_OVER_SPACING = 4


@dataclass
class Traffic:
    transmissions: int = 0
    received: int = 0
    sent: int = 0


class Relay:
    """`live` says whether frames come in real time. A capture is one transmission, all sent at once."""

    def __init__(self, model: ChannelModel, rng: np.random.Generator, *, live: bool) -> None:
        self.traffic = Traffic()
        self._model, self._rng, self._live = model, rng, live
        self._run: ChannelRun | None = None
        self._run_ends = inf
        self._last_heard: float | None = None
        self._held: list[tuple[float, int, Frame]] = []
        self._order = count()

    async def run(self, inlet: Inlet, outlet: Outlet, stop: trio.Event, timeout: float = inf) -> None:
        """Until the inlet ends or is silent for `timeout` seconds. On `stop`, delayed frames go at once."""
        deadline = trio.current_time() + timeout
        async with listening([inlet], stop) as batches:
            while trio.current_time() < deadline:
                with trio.move_on_at(min(deadline, self._run_ends, self._next_due())):
                    if (frames := await anext(batches, None)) is None:
                        break
                    self._carry(frames)
                    deadline = trio.current_time() + timeout
                if trio.current_time() >= self._run_ends:
                    self._end_run()
                while self._next_due() <= trio.current_time():
                    await self._release(outlet)
        self._end_run()
        while self._held:
            with trio.move_on_at(self._held[0][0]):
                await stop.wait()
            await self._release(outlet)

    def _carry(self, frames: list[Frame]) -> None:
        if self._run is None:
            self._run = self._model.start(self._rng)
            self.traffic.transmissions += 1
        now = trio.current_time()
        if self._live:
            spacing = 0 if self._last_heard is None else now - self._last_heard
            self._run_ends = now + max(LEAST_SILENCE, SILENCE_OVER_SPACING * spacing)
        if self._live or self._last_heard is None:
            self._last_heard = now
        self.traffic.received += len(frames)
        self._hold(self._run.carry(frames), self._last_heard)

    def _end_run(self) -> None:
        if self._run is not None and self._last_heard is not None:
            self._hold(self._run.flush(), self._last_heard)
        self._run, self._run_ends = None, inf

    def _hold(self, arrivals: Iterable[Arrival], since: float) -> None:
        for frame, delay in arrivals:
            heapq.heappush(self._held, (since + delay, next(self._order), frame))

    def _next_due(self) -> float:
        """A capture's frames wait for its end, so that their order does not hang on the speed of the disk."""
        return self._held[0][0] if self._held and self._live else inf

    async def _release(self, outlet: Outlet) -> None:
        await outlet.send(heapq.heappop(self._held)[-1])
        self.traffic.sent += 1
