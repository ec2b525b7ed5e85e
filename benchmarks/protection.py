"""The schemes on real pictures, through the real sender, channel and receiver.

    python benchmarks/protection.py FOLDER [schemes] [progress] [lengths] [planning]

FOLDER holds PNG photographs of one size, such as the Kodak pictures. Unless a table says otherwise, the
budget is 64 packets of 256 bytes.
"""

import argparse
import time
import timeit
from pathlib import Path

import numpy as np

import layercast as lc
from layercast.channel import parse_channel
from layercast.codec import CodecOptions, StreamEncoder
from layercast.core.scheme import Budget
from layercast.protection import find_scheme
from layercast.sims.estimates import estimate
from layercast.sims.judge import Judge
from layercast.sims.scores import decibels, squared_error
from layercast.sims.tally import Tally
from layercast.sims.trials import receive_all, survivors, trial_generator

CHANNELS = ("loss:0.1", "loss:0..0.5", "burst:loss=0.1,length=4", "bits:0..2e-2+loss:0.05")
PLANS = (
    ("none", "final"),
    ("equal", "final"),
    ("layered", "progress"),
    ("window", "progress"),
    ("columns", "final"),
)


def row(*cells):
    print(
        "| " + " | ".join(cell if isinstance(cell, str) else f"{cell:.2f}" for cell in cells) + " |",
        flush=True,
    )


def scores(image, number, packets, channel, trials):
    judge, model = Judge(image), parse_channel(channel)
    arrivals = (survivors(packets, model, trial_generator(0, number, trial)) for trial in range(trials))
    tally = Tally.of(judge.measures(receive_all(frames).pieces()) for frames in arrivals)
    return {name: score.value for name, score in estimate([(tally, {})]).items()}


def senders(images, **options):
    return [lc.Sender(image, packets=64, regions=None, **options) for image in images]


def schemes(images, trials):
    """The last picture's psnr: simulated (predicted)."""
    row("scheme", *CHANNELS)
    for scheme, goal in PLANS:
        cells = []
        for channel in CHANNELS:
            made = senders(images, expect=channel, scheme=scheme, goal=goal)
            seen = [
                scores(images[at], at, list(each), channel, trials)["psnr"] for at, each in enumerate(made)
            ]
            cells.append(f"{np.mean(seen):.2f} ({np.mean([each.plan.psnr for each in made]):.2f})")
        row(scheme, *cells)


def progress(images, trials):
    """mean_psnr at loss:0.1, after so many packets have been sent."""
    stops = (1, 8, 16, 32, 64)
    row("scheme", *map(str, stops))
    for scheme, goal in PLANS:
        made = senders(images, expect="loss:0.1", scheme=scheme, goal=goal)
        seen = [
            [
                scores(images[at], at, list(each)[:stop], "loss:0.1", trials // 4)["mean_psnr"]
                for stop in stops
            ]
            for at, each in enumerate(made)
        ]
        row(scheme, *np.mean(seen, axis=0))


def lengths(images, trials):
    """Bursts on mosaics that grow with the budget. The bound carries 90% of the bytes, with no overhead."""
    channel, tiles = "burst:loss=0.1,length=4", [image for image in images if image.shape == images[0].shape]
    row("packets", "megapixels", "bound", "final", "progress")
    for packets in (8, 64, 1000, 20_000):
        image = np.vstack(tiles[: max(packets // 64, 1)])
        encoder, cells = StreamEncoder(image, CodecOptions(regions=None)), []
        for goal in ("final", "progress"):
            sender = lc.Sender(encoder, packets=packets, expect=channel, goal=goal)
            cells.append(scores(image, 0, list(sender), channel, max(800 * trials // packets, 3))["psnr"])
        bound = decibels(squared_error(image, lc.decode(encoder.stream(int(0.9 * 256 * packets)).data)))
        row(f"{packets:,}", image[..., 0].size / 1e6, bound, *cells)


def planning(images, trials):
    """Seconds of processor time to plan for the slowest of the pictures, as the better of two runs."""
    streams = [StreamEncoder(image, CodecOptions(regions=None)).stream(64 * 256) for image in images]

    def seconds(stream, channel, goal):
        def plan():
            find_scheme("auto").allocate(stream, Budget(256, 64), conditions, goal).forecast(stream)

        conditions = parse_channel(channel).conditions()
        return min(timeit.repeat(plan, timer=time.process_time, repeat=2, number=1))

    row("goal", *CHANNELS)
    for goal in ("progress", "final"):
        row(goal, *(max(seconds(stream, channel, goal) for stream in streams) for channel in CHANNELS))


def main():
    tables = {table.__name__: table for table in (schemes, progress, lengths, planning)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="*", metavar="TABLE")
    parser.add_argument("--every", type=int, default=1, help="take every Nth picture")
    parser.add_argument("--trials", type=int, default=100)
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"no such table: {', '.join(unknown)}")
    images = [lc.read_image(path) for path in sorted(arguments.folder.glob("*.png"))[:: arguments.every]]
    if not images:
        parser.error(f"no PNG files in {arguments.folder}")
    for name in arguments.tables or tables:
        print(f"\n{tables[name].__doc__}")
        tables[name](images, arguments.trials)


if __name__ == "__main__":
    main()
