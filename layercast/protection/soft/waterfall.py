"""How a mode's error rate falls with SNR, from the table that benchmarks/radio_waterfalls.py measures."""

import csv
import math
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from layercast.core.modes import Mode
from layercast.core.picture import Array

SIZES = (16, 64, 256, 1024)
ERROR_RATES = (0.5, 0.05, 0.005)
"""The table holds the Es/N0 at which packets of each size fail at each of these rates."""

FADINGS = ("none", "symbol")
BPSK_GAIN = 10 * math.log10(2)
"""QPSK is two BPSK signals that share the power, so BPSK needs no rows of its own."""

_LOG_HAZARDS = np.log(-np.log1p(-np.array(ERROR_RATES)))


def waterfall(mode: Mode, packet_size: int, snr: Array, fading: float) -> Array:
    """The packet error rate at each Es/N0.

    `fading` is the variance of the power from symbol to symbol: 0 for a steady signal, 1 for Rayleigh.
    The curve is two straight lines in log(-log(1 - rate)). Real tails bend down, so it errs safely.
    """
    steady, faded = _points(mode, packet_size)
    first, middle, last = steady + fading * (faded - steady)
    head, tail = np.diff(_LOG_HAZARDS) / (middle - first, last - middle)
    log_hazard = _LOG_HAZARDS[1] + np.where(snr < middle, head, tail) * (snr - middle)
    blocks = max(packet_size / SIZES[-1], 1)  # A longer packet does no worse than so many of the longest.
    return np.asarray(-np.expm1(-blocks * np.exp(np.minimum(log_hazard, 5))))


@lru_cache(maxsize=1024)
def _points(mode: Mode, packet_size: int) -> Array:
    """The SNRs for this size, by fading and error rate."""
    bpsk = mode.modulation == "bpsk"
    name = str(Mode("qpsk", mode.code) if bpsk else mode)
    weights = [np.interp(math.log(packet_size), np.log(SIZES), unit) for unit in np.eye(len(SIZES))]
    return np.array([weights @ _table()[name, fading] - BPSK_GAIN * bpsk for fading in FADINGS])


@cache
def _table() -> dict[tuple[str, str], Array]:
    _, *rows = csv.reader(files(__package__).joinpath("waterfalls.csv").read_text("ascii").splitlines())
    return {(name, fading): np.array(snrs, float).reshape(len(SIZES), -1) for name, fading, *snrs in rows}
