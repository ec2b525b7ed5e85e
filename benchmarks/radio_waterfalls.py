"""Measure where each mode starts to work, and print layercast/protection/soft/waterfalls.csv.

    python benchmarks/radio_waterfalls.py > waterfalls.csv

Frames go through the real encoder, modem and decoder, prefix included. Each trial keeps its noise and fades
while the SNR is searched for the least at which it decodes; the table holds quantiles of those SNRs.
It takes about 20 minutes.
"""

import argparse
from functools import partial

import numpy as np

from layercast.channel.modem import GaussianNoise, Rayleigh
from layercast.core.channel import Arrival
from layercast.core.modes import MODES
from layercast.protection.soft import unwrap, wrap
from layercast.protection.soft.waterfall import ERROR_RATES, FADINGS, SIZES

STAGES = dict(zip(FADINGS, (GaussianNoise, Rayleigh), strict=True))
PRECISION = 0.03


def decodes(stage, frame, packet, seed, snr):
    (arrival,) = stage(snr).start(np.random.default_rng(seed)).carry([Arrival(frame)])
    return unwrap(arrival.frame) == packet


def least_snr(works, floor, step):
    """The least SNR that works, or `floor` if that does: most trials then cost one decoding."""
    if works(floor):
        return floor
    low, high = floor, floor + step
    while not works(high):
        low, high = high, high + 2 * (high - low)
    while high - low > PRECISION:
        middle = (low + high) / 2
        low, high = (low, middle) if works(middle) else (middle, high)
    return (low + high) / 2


def measure(mode, size, stage, failures, rng):
    """The SNR for each error rate. Each is the floor of the search for the next."""
    snrs, floor, step = [], 10 * np.log10(2**mode.efficiency - 1) - 2, 4.0
    for rate in ERROR_RATES:
        found = []
        for _ in range(round(failures / min(rate, 0.2))):
            packet = rng.bytes(size)
            works = partial(decodes, stage, wrap(packet, mode), packet, rng.integers(2**63))
            found.append(least_snr(works, floor, step))
        floor, step = max(np.quantile(found, 1 - rate), floor + PRECISION), 4 / np.sqrt(size)
        snrs.append(floor)
    return snrs


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--failures", type=float, default=10, help="failed packets behind each figure")
    args = parser.parse_args()
    rng = np.random.default_rng(0)
    print("mode,fading," + ",".join(f"{size} bytes at {rate}" for size in SIZES for rate in ERROR_RATES))
    for mode in (mode for mode in MODES if mode.modulation != "bpsk"):
        for fading, stage in STAGES.items():
            snrs = [snr for size in SIZES for snr in measure(mode, size, stage, args.failures, rng)]
            print(f"{mode},{fading}," + ",".join(f"{snr:.2f}" for snr in snrs), flush=True)


if __name__ == "__main__":
    main()
