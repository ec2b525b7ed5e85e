"""One clip under unequal, equal and no protection, through the same losses; and the page that plays them."""

import time
from bisect import bisect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle
from threading import Event, Thread
from typing import Any, NamedTuple

import numpy as np

from layercast.core.channel import ChannelModel
from layercast.core.clip import ClipFormat
from layercast.receiver import Receiver
from layercast.receiver.view import Board, Pane
from layercast.receiver.view.film import Film
from layercast.sims.clips.experiment import ClipExperiment, Screening
from layercast.sims.trials import survivors


class Rival(NamedTuple):
    experiment: ClipExperiment
    screening: Screening
    measures: Mapping[str, float]

    @classmethod
    def of(cls, experiment: ClipExperiment, model: ChannelModel, seed: int) -> "Rival":
        screening = experiment.screen(survivors(experiment.packets, model, np.random.default_rng(seed)))
        return cls(experiment, screening, experiment.measures(screening))

    def pane(self, name: str, frame: int) -> dict[str, Any]:
        """With the packets and layers of the last group that was sent by this frame."""
        sender = self.experiment.senders[max(bisect(self.experiment.starts, frame) - 1, 0)]
        sent = Receiver().feed(next(iter(sender)))
        heard = self.screening.receptions.get(sent.name) if sent else None
        return Pane(name).describe(heard, sender.plan, len(sender)) | {"psnr": self.measures["mean_psnr"]}


@contextmanager
def playing(board: Board, rivals: Mapping[str, Rival], format: ClipFormat, gop: int) -> Iterator[None]:
    """The rivals' frames go on the board a group at a time, over and over."""
    stop, film = Event(), Film(format)
    starts = range(0, len(next(iter(rivals.values())).screening.frames), gop)
    panes = {start: [each.pane(name, start) for name, each in rivals.items()] for start in starts}

    def play() -> None:
        due = time.monotonic()
        for start in cycle(starts):
            frames = {name: each.screening.frames[start : start + gop] for name, each in rivals.items()}
            film.add(frames)
            board.post(
                1, {"title": "", "caption": "", "panes": panes[start], "film": film.describe()}, film.stills
            )
            due += float(len(frames["unequal"]) / format.frame_rate)
            if stop.wait(due - time.monotonic()):
                return

    thread = Thread(target=play, name="clips", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
