"""Gray-coded BPSK and square QAM through Gaussian noise, to exact log-likelihood ratios.

The receiver knows the gain and undoes its phase, so a symbol is one or two real axes that share an amplitude.
Bits go to the axes in turn, and the first on each axis is its sign.
"""

from functools import cache

import numpy as np

from layercast.core.channel import STEPS_PER_NAT
from layercast.core.picture import Array

LEAST_LOG_LIKELIHOOD = -40.0
"""Far past what int8 holds, and short of denormal floats, which are slow."""


def transmit(bits: Array, bits_per_symbol: int, amplitude: Array, rng: np.random.Generator) -> Array:
    """The int8 ratios of these bits. `amplitude` is the root of Es/N0, for each symbol."""
    axes = min(bits_per_symbol, 2)
    depth, symbols = bits_per_symbol // axes, len(amplitude)
    padded = np.zeros(symbols * bits_per_symbol, np.uint8)
    padded[: len(bits)] = bits
    planes = padded.reshape(symbols, depth, axes).T  # Symbols run along the last axis, where NumPy is quick.
    labels = sum(planes[:, place] << (depth - 1 - place) for place in range(depth))

    levels, zeros, ones = _axis(depth)
    gain = (amplitude * np.sqrt(2 / axes)).astype(np.float32)  # Against noise of variance 1 on each axis.
    received = gain * levels.take(labels) + rng.standard_normal((axes, symbols), np.float32)
    if depth == 1:
        nats = (2 * gain * received)[:, None]
    else:
        distances = (received[:, None] - levels[:, None] * gain) ** 2
        exponents = (distances.min(axis=1, keepdims=True) - distances) / 2
        likelihoods = np.exp(np.maximum(exponents, LEAST_LOG_LIKELIHOOD))
        nats = np.log((zeros @ likelihoods) / (ones @ likelihoods))

    # No ratio is rounded to 0, so that its sign is still the best hard decision.
    steps = np.copysign(np.clip(np.rint(np.abs(nats) * STEPS_PER_NAT), 1, 127), nats)
    return np.asarray(steps.astype(np.int8).T.ravel()[: len(bits)])


@cache
def _axis(depth: int) -> tuple[Array, Array, Array]:
    """Each label's level, at unit power; and for each bit, the labels in which it is 0, and 1."""
    places = np.arange(2**depth)
    levels = np.empty(len(places), np.float32)
    levels[places ^ places >> 1] = len(places) - 1 - 2 * places
    ones = (places >> np.arange(depth)[::-1, None] & 1).astype(np.float32)
    return levels / np.sqrt(np.mean(levels**2)), 1 - ones, ones
