"""The gain of a radio path, symbol by symbol, at a mean power of 1."""

import math
from collections.abc import Callable

import numpy as np

from layercast.core.channel import Radio
from layercast.core.picture import Array

Gains = Callable[[int], Array]
"""The complex gains that the next frame meets, given its number of symbols."""

PATHS = 128
BLOCK = 64


def start_fading(radio: Radio, rng: np.random.Generator) -> Gains:
    if radio.fading == "none":
        return np.ones
    if radio.fading == "symbol":
        return lambda symbols: independent_gains(symbols, radio.k_factor, rng)
    if radio.fading == "packet":
        return lambda symbols: independent_gains(1, radio.k_factor, rng).repeat(symbols)
    scattered = _clarke(radio.doppler, rng)
    return lambda symbols: _with_direct_path(scattered(symbols), radio.k_factor)


def independent_gains(count: int, k_factor: float, rng: np.random.Generator) -> Array:
    scattered = rng.standard_normal(2 * count, np.float32).view(np.complex64) * math.sqrt(0.5)
    return _with_direct_path(scattered, k_factor)


def _with_direct_path(scattered: Array, k_factor: float) -> Array:
    return (scattered + math.sqrt(k_factor)) / math.sqrt(k_factor + 1)


def _clarke(doppler: float, rng: np.random.Generator) -> Gains:
    """Equal paths from evenly spread directions, in random phases. Their sum has a Bessel autocorrelation."""
    turn = 2 * np.pi * doppler * np.cos(np.pi * (np.arange(PATHS) + rng.random(PATHS)) / PATHS)
    phases = 2 * np.pi * rng.random(PATHS)
    within_block = _phasors(np.outer(turn, np.arange(BLOCK))) / math.sqrt(PATHS)

    def gains(symbols: int) -> Array:
        nonlocal phases
        block_starts = _phasors(phases + np.outer(np.arange(0, symbols, BLOCK), turn))
        phases = (phases + symbols * turn) % (2 * np.pi)
        return np.asarray((block_starts @ within_block).ravel()[:symbols])

    return gains


def _phasors(angles: Array) -> Array:
    single = angles.astype(np.float32)
    return np.asarray(np.cos(single) + 1j * np.sin(single))
