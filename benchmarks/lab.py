"""The laboratory's speed, by its own commands, with Python's start-up included.

    python benchmarks/lab.py FOLDER [trials] [cores]

FOLDER holds photographs, such as the Kodak pictures. Run it on an idle machine, with kernels compiled.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from layercast.media import find_pictures

TRIALS = 10_000
SCENARIO = """
channel = ["loss:0.1", "loss:0..0.5", "burst:loss=0.1,length=4"]
trials = 500
timed_trials = 0
packets = 64
goal = "final"
"""


def timed(*arguments):
    """A command's report, and its seconds by the clock and of processor time."""
    began, before = time.perf_counter(), os.times()
    command = [sys.executable, "-m", "layercast", *map(str, arguments), "--json"]
    report = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    after = os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return report, time.perf_counter() - began, used


def trials(pictures):
    flags = ["--channel", "loss:0.1", "--packets", "64", "--goal", "final", "--workers", "1"]
    _, seconds, used = timed("simulate", pictures[0], *flags, "--trials", TRIALS)
    print(
        f"{TRIALS:,} trials of {pictures[0].name} on one core: {TRIALS / seconds:.0f} a second "
        f"({seconds:.1f} s, of which {used:.1f} on the processor); the target is 500"
    )


def cores(pictures):
    with tempfile.TemporaryDirectory() as name:
        (scenario := Path(name, "speed.toml")).write_text(SCENARIO)
        (one, alone, used_alone), (two, together, used_together) = (
            timed("sweep", scenario, "--pictures", *pictures, "-o", Path(name, count), "--workers", count)
            for count in "12"
        )
    if one != two:
        raise SystemExit("one worker and two gave different numbers")
    print(
        f"a sweep of {one['new_trials']:,} trials: {alone:.1f} s on one core and {together:.1f} on two "
        f"(processor: {used_alone:.1f} and {used_together:.1f}), "
        f"so {alone / together:.2f} times; the target is 1.7"
    )


def main():
    measures = {measure.__name__: measure for measure in (trials, cores)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("measures", nargs="*", metavar="MEASURE")
    parser.add_argument("--every", type=int, default=1, help="take every Nth picture")
    arguments = parser.parse_args()
    if unknown := set(arguments.measures) - set(measures):
        parser.error(f"no such measure: {', '.join(unknown)}")
    for name in arguments.measures or measures:
        measures[name](find_pictures([arguments.folder])[:: arguments.every])


if __name__ == "__main__":
    main()
