"""How many packets of 256 bytes a second one core takes through each channel, and through each inner code.

python benchmarks/radio_speed.py
"""

import timeit
from functools import partial

import numpy as np

from layercast.channel import parse_channel
from layercast.core.modes import MODES
from layercast.protection.soft import unwrap, wrap

CHANNELS = (
    "loss:0.1",
    "burst:loss=0.1,length=4",
    "bits:1e-3",
    "awgn:snr=10",
    "awgn:snr=10,modulation=64qam",
    "rayleigh:snr=10",
    "rayleigh:snr=10,doppler=0.01",
)
WORKING_SNRS = {"qpsk ldpc 1/2": 1.5, "16qam ldpc 3/4": 10.6, "qpsk convolutional 1/2": 4.5}
COUNT = 64


def report(label, action, *arguments):
    seconds = min(timeit.repeat(partial(action, *arguments), number=1, repeat=40))
    print(f"{label:48} {COUNT / seconds:9,.0f}")


def transmission(model, frames, rng):
    return [arrival.frame for arrival in model.start(rng).carry(frames)]


def each(function, items):
    return list(map(function, items))


def main():
    rng = np.random.default_rng(0)
    packets = [rng.bytes(256) for _ in range(COUNT)]
    for name in CHANNELS:
        report(name, transmission, parse_channel(name), packets, rng)
    for mode in MODES:
        if (snr := WORKING_SNRS.get(str(mode))) is not None:
            encode = partial(wrap, mode=mode)
            received = transmission(parse_channel(f"awgn:snr={snr}"), each(encode, packets), rng)
            report(f"encode {mode}", each, encode, packets)
            report(f"decode {mode} at {snr} dB", each, unwrap, received)


if __name__ == "__main__":
    main()
