"""Trials: a sender's real packets, through a channel model, into a real receiver."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np

from layercast.core.channel import ChannelModel, Frame
from layercast.core.picture import Array
from layercast.receiver import Receiver
from layercast.sims.scores import Tally


def trial_generator(seed: int, picture: int, trial: int) -> np.random.Generator:
    """Each trial's draws hang on its number alone, so rivals meet the same ones, in any order or process."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(picture, trial)))


def receive_all(frames: Iterable[Frame]) -> Receiver:
    receiver = Receiver()
    for frame in frames:
        receiver.feed(frame)
    return receiver


class Experiment:
    """One transmission of one picture, to be tried over a channel many times."""

    def __init__(self, original: Array, packets: Sequence[bytes], model: ChannelModel) -> None:
        self._original, self._packets, self._model = original, packets, model
        self._outcomes: dict[bytes, Tally] = {}

    def trial(self, rng: np.random.Generator) -> Tally:
        run = self._model.start(rng)
        receiver = receive_all(arrival.frame for arrival in run.carry(self._packets) + run.flush())
        # The same bytes give the same picture, and decoding it is most of a trial's work.
        if (outcome := _fingerprint(receiver)) not in self._outcomes:
            self._outcomes[outcome] = Tally.of_trial(self._original, receiver.picture())
        return self._outcomes[outcome]


def _fingerprint(receiver: Receiver) -> bytes:
    digest = hashlib.sha256()
    for offset, data in receiver.pieces():
        digest.update(b"%d %d " % (offset, len(data)) + data)
    return digest.digest()
