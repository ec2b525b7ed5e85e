"""What Shannon's theorem lets a channel carry, and so the best that a codec could do on it."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import chndtr, entr

from layercast.core.channel import Condition, Radio
from layercast.core.modes import named_mode
from layercast.sims.scores import LEAST_ERROR, decibels
from layercast.sims.spending import channel_uses

MOST_SIZES = 5
"""At which the codec is really run, when a channel has many conditions."""

_POWERS = np.geomspace(1e-6, 40, 2001)


def capacity_bound(
    frames: Sequence[bytes], conditions: Sequence[Condition], error_at: Callable[[int], float]
) -> float:
    """The PSNR if, in the time of these frames, a sender who knew the condition sent all that it allows."""
    sizes = np.array([capacity(frames, condition) for condition in conditions])
    tried = np.unique(sizes)
    if len(tried) > MOST_SIZES:
        tried = np.unique(np.geomspace(tried[0] + 1, tried[-1] + 1, MOST_SIZES).round().astype(int) - 1)
    measured = np.log([max(error_at(int(size)), LEAST_ERROR) for size in tried])
    errors = np.exp(np.interp(np.log1p(sizes), np.log1p(tried), measured))
    return decibels(float(np.average(errors, weights=[condition.chance for condition in conditions])))


def capacity(frames: Sequence[bytes], condition: Condition) -> int:
    """In bytes."""
    uses = sum(channel_uses(frame, condition) for frame in frames)
    bits = float(uses)
    if radio := condition.radio:
        bits *= _bits_a_symbol(radio, radio.symbol_snr(_efficiency(frames[0], condition)))
    if flips := condition.bits:
        bits = min(bits, 8 * sum(map(len, frames)) * (1 - _doubt(flips.rate, flips.burst_length)))
    return int(bits * (1 - condition.loss.rate) / 8)


def _efficiency(frame: bytes, condition: Condition) -> float:
    mode = named_mode(frame)
    return mode.efficiency if mode else 8 * len(frame) / channel_uses(frame, condition)


def _bits_a_symbol(radio: Radio, snr: float) -> float:
    """With any modulation. Under fading it is the ergodic capacity, for a receiver that knows the gain."""
    ratio = 10 ** (snr / 10)
    if radio.fading == "none":
        return math.log2(1 + ratio)
    chances = np.diff(chndtr(2 * (radio.k_factor + 1) * _POWERS, 2, 2 * radio.k_factor))
    return float(np.sum(chances * np.log2(1 + ratio * np.sqrt(_POWERS[1:] * _POWERS[:-1]))))


def _doubt(rate: float, burst_length: float) -> float:
    """The entropy of the flips, for each bit."""
    if burst_length == 1 or rate == 1:
        return _entropy(rate)
    return rate * _entropy(1 / burst_length) + (1 - rate) * _entropy(min(rate / burst_length / (1 - rate), 1))


def _entropy(chance: float) -> float:
    return float(entr(chance) + entr(1 - chance)) / math.log(2)
