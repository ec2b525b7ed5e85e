"""What a receiver shows at each point of a transmission."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from layercast.core.channel import ChannelModel
from layercast.core.picture import Array, Picture
from layercast.receiver import Receiver
from layercast.sims.scores import decibels, squared_error
from layercast.sims.trials import Passage, timed_passage

Curve = dict[int, float | None]
"""PSNR by packets sent; None while there is no picture."""


def replay(packets: Sequence[bytes], model: ChannelModel, seed: int, interval: float) -> Passage:
    """What `layercast channel --seed` does to packets that are sent `interval` seconds apart.

    Time counts packets sent, so the first packet arrives at 1.
    """
    run = model.start(np.random.default_rng(seed))
    return timed_passage(packets, run, range(1, len(packets) + 1), interval)


def pictures_at(passage: Passage, stops: Collection[int]) -> Iterator[tuple[int, Picture | None]]:
    """What a receiver shows once so many packets have been sent. The last stop waits for late frames."""
    receiver, fed, pieces, picture = Receiver(), 0, None, None
    for stop in sorted(stops):
        arrived = len(passage.frames) if stop == max(stops) else bisect_right(passage.times, stop)
        for frame in passage.frames[fed:arrived]:
            receiver.feed(frame)
        if receiver.pieces() != pieces:
            pieces, picture = receiver.pieces(), receiver.picture()
        fed = arrived
        yield stop, picture


def quality_curve(original: Array, passage: Passage, stops: Collection[int]) -> Curve:
    return {
        stop: None if picture is None else decibels(squared_error(original, picture))
        for stop, picture in pictures_at(passage, stops)
    }
