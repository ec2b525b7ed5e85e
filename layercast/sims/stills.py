"""A still picture as the laboratory's subject."""

import hashlib
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from layercast.codec import CodecOptions, StreamEncoder
from layercast.core.channel import ChannelModel, Condition
from layercast.core.errors import BudgetError
from layercast.core.picture import Array
from layercast.core.stream import Piece
from layercast.media import decode_image
from layercast.protection import find_scheme
from layercast.receiver import Receiver
from layercast.sender import Sender, SendOptions
from layercast.sims.capacity import capacity_bound
from layercast.sims.judge import Judge, decoded
from layercast.sims.scores import MID_GREY
from layercast.sims.shared_encoder import SharedEncoder
from layercast.sims.spending import durations, spending
from layercast.sims.subject import Measures, Setup
from layercast.sims.trials import receive_all, survivors, timed_passage

SHARES = (1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 1)
"""Of the transmission's time, after which a timed trial is scored."""

FRAMES_WATCHED = 64
"""The first picture is looked for after each of so many frames, and then ever less often."""

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Still:
    name: str
    contents: bytes
    """Of its file."""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.contents).hexdigest()

    def open(self) -> "StillBench":
        return StillBench(decode_image(self.contents, self.name))


class StillBench:
    def __init__(self, pixels: Array) -> None:
        self._pixels = pixels
        self._shared: tuple[StreamEncoder, Judge, object] | None = None

    def experiment(self, setup: Setup) -> "StillExperiment":
        if self._shared is None:
            options = CodecOptions(**setup.coding)
            encoder = SharedEncoder(self._pixels, replace(options, codec=_senders_copy(options.codec)))
            self._shared = encoder, Judge(self._pixels, setup.regions), options.codec
        return StillExperiment(*self._shared, setup)


class StillExperiment:
    def __init__(self, encoder: StreamEncoder, judge: Judge, codec: object, setup: Setup) -> None:
        """`codec` is the receiver's, and has encoded nothing."""
        self._encoder, self._judge, options = encoder, judge, SendOptions(**setup.sending)
        scheme = find_scheme(options.scheme)
        self._sender = Sender(encoder, **{**setup.sending, "scheme": _senders_copy(scheme)})
        self._packets = list(self._sender)
        self._plugins = [codec if each is encoder.options.codec else scheme for each in self._sender.plugins]
        self._ends = list(accumulate(durations(self._packets, options, setup.rate)))

    def facts(self) -> dict[str, Any]:
        plan = self._sender.plan
        return {
            "plan": plan.describe(),
            "predicted_psnr": plan.psnr,
            "seconds": self._ends[-1],
            "bytes": spending(self._sender),
        }

    def trial(self, model: ChannelModel, rng: np.random.Generator, timed: bool) -> Measures:
        if timed:
            return self._timed_trial(model, rng)
        return self._judged(receive_all(survivors(self._packets, model, rng), self._plugins))

    def picture(self, model: ChannelModel, rng: np.random.Generator) -> Array:
        receiver = receive_all(survivors(self._packets, model, rng), self._plugins)
        picture = decoded(receiver.pieces(), self._plugins)
        return np.full(self._encoder.shape[:2], MID_GREY, np.uint8) if picture is None else picture.pixels

    def bound(self, conditions: Sequence[Condition]) -> float:
        return capacity_bound(self._packets, conditions, self._error_at)

    def _error_at(self, size: int) -> float:
        try:
            pieces = [Piece(0, self._encoder.stream(size).data)] if size else []
        except BudgetError:
            pieces = []
        return self._judge.measures(pieces, self._plugins)["error"]

    def _judged(self, receiver: Receiver) -> Measures:
        return self._judge.measures(receiver.pieces(), self._plugins)

    def _timed_trial(self, model: ChannelModel, rng: np.random.Generator) -> Measures:
        times, frames = timed_passage(self._packets, model.start(rng), self._ends)
        stops = {share: bisect_right(times, share * self._ends[-1] + _ROUNDING) for share in SHARES}
        receiver, wanted = Receiver(plugins=self._plugins), {*stops.values(), len(frames)}
        first: dict[str, float] = {}
        seen = {0: self._judged(receiver)}
        for count, (time, frame) in enumerate(zip(times, frames, strict=True), 1):
            receiver.feed(frame)
            if count in wanted or (not first and count % (1 + count // FRAMES_WATCHED) == 0):
                seen[count] = self._judged(receiver)
                if not first and not seen[count]["outage"]:
                    sent = bisect_right(self._ends, time + _ROUNDING)
                    first = {"first_picture_seconds": time, "first_picture_packets": sent}
        along = {f"psnr_by_share/{share:g}": seen[count]["mean_psnr"] for share, count in stops.items()}
        return {**seen[len(frames)], **first, **along}


def _senders_copy(plugin: Any) -> Any:
    """Whatever a plug-in kept while sending would otherwise reach its receiver free of the channel."""
    with suppress(Exception):  # One that holds a lock, a file or a pointer refuses in its own way.
        return deepcopy(plugin)
    return plugin
