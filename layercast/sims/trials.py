"""Trials: a sender's real packets, through a channel model, into a real receiver."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from layercast.core.channel import ChannelModel, ChannelRun, Frame
from layercast.receiver import Receiver


class Passage(NamedTuple):
    """Frames in order of arrival."""

    times: Sequence[float]
    frames: Sequence[Frame]


def trial_generator(seed: int, picture: int, trial: int) -> np.random.Generator:
    """Each trial's draws hang on its number alone, so rivals meet the same ones, in any order or process."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(picture, trial)))


def receive_all(frames: Iterable[Frame], plugins: Sequence[Any] = ()) -> Receiver:
    receiver = Receiver(plugins=plugins)
    for frame in frames:
        receiver.feed(frame)
    return receiver


def survivors(packets: Sequence[bytes], model: ChannelModel, rng: np.random.Generator) -> list[Frame]:
    run = model.start(rng)
    return [arrival.frame for arrival in [*run.carry(packets), *run.flush()]]


def timed_passage(
    packets: Sequence[bytes], run: ChannelRun, ends: Sequence[float], unit: float = 1
) -> Passage:
    """Packets finish leaving at `ends`. Time counts `unit` seconds."""
    arrivals = [
        (end, each) for end, packet in zip(ends, packets, strict=True) for each in run.carry([packet])
    ]
    arrivals += [(ends[-1], each) for each in run.flush()]
    timed = sorted(
        ((end + delay / unit, frame) for end, (frame, delay) in arrivals), key=lambda pair: pair[0]
    )
    return Passage([time for time, _ in timed], [frame for _, frame in timed])
