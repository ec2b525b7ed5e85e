"""How long the commands take from a shell: `python benchmarks/commands.py PICTURE`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(line: str, folder: str, runs: int = 1) -> float:
    """The quickest of some runs. Kernels are cached in `folder`, so the first run there is cold."""
    command = [sys.executable, "-m", "layercast", *line.split()]
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    (picture,) = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "picture.png").write_bytes(Path(picture).read_bytes())
        print(f"{seconds('demo', folder):6.2f} s  demo, compiling every kernel", flush=True)
        for line, runs in {
            "demo": 1,
            "--help": 10,
            "encode picture.png -o picture.lyc --bpp 0.5": 3,
            "decode picture.lyc -o decoded.png": 3,
        }.items():
            print(f"{seconds(line, folder, runs):6.2f} s  {line}", flush=True)


if __name__ == "__main__":
    main()
