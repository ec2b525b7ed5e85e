"""Pictures over a radio at bandwidth ratio 1/16, through the real sender, modem and receiver.

    python benchmarks/radio_pictures.py FOLDER [CHANNEL ...]

The plan is made again for each channel. The bound is the same codec at the Shannon capacity of Gaussian
noise at that SNR, with no overhead. Published figures are for the Kodak pictures, read from the plots in
KeYang8/WITT and semcomm/ntscc to about 0.1 dB.
"""

import argparse
import math
from collections import Counter
from pathlib import Path
from statistics import fmean

import layercast as lc
from layercast.channel import parse_channel
from layercast.core.modes import named_mode
from layercast.sims.scores import Tally, decibels, mean_scores, squared_error
from layercast.sims.trials import Experiment, trial_generator

RATIO = 1 / 16
PUBLISHED = {
    "awgn:snr=1": "DeepJSCC 28.15, WITT 29.7, NTSCC 29.0",
    "awgn:snr=4": "DeepJSCC 29.5, WITT 31.3, NTSCC 31.1",
    "awgn:snr=7": "DeepJSCC 30.45, WITT 32.6, NTSCC 32.5",
    "awgn:snr=10": "DeepJSCC 31.5, WITT 33.6, NTSCC 33.9, BPG with 5G LDPC 33.3",
    "awgn:snr=13": "DeepJSCC 32.1, WITT 34.3, NTSCC 35.5",
}


def measure(image, number, name, trials):
    """One picture's scores, and the mode of each of its frames."""
    model = parse_channel(name)
    sender = lc.Sender(image, bandwidth_ratio=RATIO, expect=model, goal="final")
    frames = list(sender)
    modes = [named_mode(frame) for frame in frames]
    symbols = sum(
        mode.symbols(mode.packet_size(len(frame))) for mode, frame in zip(modes, frames, strict=True)
    )
    if symbols > RATIO * image.size:
        raise SystemExit(f"the sender went over its budget, with {symbols} symbols")

    experiment = Experiment(image, frames, model)
    tally = sum((experiment.trial(trial_generator(0, number, trial)) for trial in range(trials)), Tally())
    capacity = sum(each.chance * math.log2(1 + 10 ** (each.radio.snr / 10)) for each in model.conditions())
    ideal = lc.decode(lc.encode(image, size=int(capacity * RATIO * image.size / 8)))
    return tally.scores() | {"bound": decibels(squared_error(image, ideal))}, modes


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("channels", nargs="*", default=list(PUBLISHED))
    parser.add_argument("--trials", type=int, default=50)
    parser.add_argument("--every", type=int, default=1, help="take every Nth picture")
    args = parser.parse_args()
    images = [lc.read_image(path) for path in sorted(args.folder.glob("*.png"))[:: args.every]]
    if not images:
        parser.error(f"no PNG files in {args.folder}")
    for name in args.channels:
        results = [measure(image, number, name, args.trials) for number, image in enumerate(images)]
        scores = ", ".join(
            f"{key} {value:.2f}" for key, value in mean_scores(row for row, _ in results).items()
        )
        ((usual, _),) = Counter(mode for _, modes in results for mode in modes).most_common(1)
        frames = fmean(len(modes) for _, modes in results)
        print(f"{name}: {scores}; {frames:.0f} frames, mostly {usual}; {PUBLISHED.get(name, '')}", flush=True)


if __name__ == "__main__":
    main()
