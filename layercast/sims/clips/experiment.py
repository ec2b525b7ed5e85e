"""Trials of a clip: the real sender's packets, through a channel model, into the real receiving end."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, groupby
from typing import Any, NamedTuple

import numpy as np

from layercast.codec.video import decode_group
from layercast.core.channel import ChannelModel, Condition, Frame
from layercast.core.clip import Clip, ClipFormat, VideoFrame
from layercast.core.picture import Array
from layercast.core.stream import StreamSource
from layercast.media.clips import to_rgb
from layercast.receiver import Receiver, Reception
from layercast.receiver.clips.projector import Projector
from layercast.receiver.clips.receiving import arrivals, place_of, projected
from layercast.sender import SendOptions
from layercast.sender.clips import ClipSender, Ration
from layercast.sims.clips import x264
from layercast.sims.clips.judge import ClipJudge
from layercast.sims.spending import durations, spending
from layercast.sims.subject import Measures, Setup
from layercast.sims.trials import timed_passage

CODECS = ("native", "x264")
KEPT_PIXELS = 16_000_000
"""Of the groups whose encoders are kept for other experiments. Each pixel takes some tens of bytes."""

OUTCOMES_A_GROUP = 4
"""Decoded, and kept for later trials."""


class ClipBench:
    """`coding` holds `codec`, `bitrate`, whether the codec is told of the `regions`, and its own options."""

    def __init__(self, format: ClipFormat, frames: Sequence[VideoFrame]) -> None:
        self.format, self._frames = format, frames
        self._encoders: dict[tuple[int, int], StreamSource] = {}
        self._judge: ClipJudge | None = None

    def experiment(self, setup: Setup) -> "ClipExperiment":
        self._judge = self._judge or ClipJudge(self.format, self._frames, setup.regions)
        coding, frames = dict(setup.coding), self._frames
        codec, is_told = coding.pop("codec"), coding.pop("regions")
        if is_told and setup.regions is not None:
            frames = [
                replace(frame, regions=labels) for frame, labels in zip(frames, setup.regions, strict=True)
            ]
        clip, options = Clip(self.format, frames, len(frames)), coding | dict(setup.sending)
        sender = (x264.X264Sender if codec == "x264" else ClipSender)(clip, **options)
        return ClipExperiment(self, self._judge, sender, setup)

    def encoder(self, sender: ClipSender, ration: Ration) -> StreamSource:
        key, place = (ration.group.place.first, ration.packets * sender.packet_size), ration.group.place
        encoder = self._encoders.get(key) or sender.code(ration)
        if len(self._encoders) * place.gop * self.format.width * self.format.height < KEPT_PIXELS:
            self._encoders[key] = encoder
        return encoder


class Screening(NamedTuple):
    frames: list[VideoFrame]
    concealed: int
    receptions: dict[str, Reception]
    """By their streams' names."""


class ClipExperiment:
    def __init__(self, bench: ClipBench, judge: ClipJudge, sender: ClipSender, setup: Setup) -> None:
        self._format, self.judge, rations = bench.format, judge, list(sender.rations())
        self.sender = sender
        self._count = sum(ration.group.place.count for ration in rations)
        sent = [each for each in rations if each.packets]
        self.senders = [sender.protect(bench.encoder(sender, each), each.packets) for each in sent]
        self.starts = [each.group.place.first for each in sent]
        """The first frame of each sender's group. At a low bit rate, some groups have no sender."""

        self.packets = [packet for each in self.senders for packet in each]
        options = SendOptions(**setup.sending)
        seconds = (
            durations(self.packets, options, setup.rate)
            if setup.rate or options.preset
            else [8 * len(packet) / sender.bitrate for packet in self.packets]
        )
        self._ends = list(accumulate(seconds))
        reader = (
            x264.Reader([each.group.place for each in rations])
            if isinstance(sender, x264.X264Sender)
            else None
        )
        self._locate = reader.place_of if reader else place_of
        self._decode = lru_cache(OUTCOMES_A_GROUP * len(rations))(reader.decode if reader else decode_group)

    def facts(self) -> dict[str, Any]:
        spent = sum((Counter(spending(sender)) for sender in self.senders), Counter[str]())
        plan = replace(self.senders[0].plan, packets=len(self.packets), distortion=None)
        return {
            "plan": plan.describe(),
            "predicted_psnr": None,
            "seconds": self._ends[-1],
            "bytes": {use: spent[use] for use in spending(self.senders[0])},
        }

    def trial(self, model: ChannelModel, rng: np.random.Generator, timed: bool) -> Measures:
        times, frames = timed_passage(self.packets, model.start(rng), self._ends)
        return self.measures(self.screen(frames)) | (self._first_picture(times, frames) if timed else {})

    def picture(self, model: ChannelModel, rng: np.random.Generator) -> Array:
        """The worst frame."""
        shown = self.screen(timed_passage(self.packets, model.start(rng), self._ends).frames).frames
        return to_rgb(shown[self.judge.worst(shown)], self._format)

    def bound(self, conditions: Sequence[Condition]) -> None:
        return None

    def screen(self, frames: Iterable[Frame]) -> Screening:
        """What a live receiver shows."""
        heard, projector = dict[str, Reception](), Projector(self._decode, longest_gap=self._count)

        def grown() -> Iterator[Reception]:
            for reception, run in groupby(filter(None, map(Receiver().feed, frames))):
                list(run)  # Looking after every packet would be slow.
                heard[reception.name] = reception
                yield reception

        if shown := list(projected(arrivals(grown(), True, self._locate), projector)):
            return Screening(shown, projector.concealed, heard)
        return Screening([self.judge.grey] * self._count, self._count, heard)

    def measures(self, screening: Screening) -> dict[str, float]:
        is_blank = screening.frames[0] is self.judge.grey
        shares = {"outage": float(is_blank), "concealed": screening.concealed / self._count}
        return self.judge.measures(screening.frames) | shares

    def _first_picture(self, times: Sequence[float], frames: Sequence[Frame]) -> dict[str, float]:
        waiting = iter(frames)
        if next(arrivals(map(Receiver().feed, waiting), True, self._locate), None) is None:
            return {}
        return {"first_picture_seconds": times[-1 - sum(1 for _ in waiting)]}
