"""A clip as a folder of numbered pictures."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import count
from pathlib import Path

from layercast.core.clip import Clip
from layercast.core.errors import InputError
from layercast.core.files import make_folder, read_file
from layercast.core.picture import Array
from layercast.media.clips.yuv import make_clip
from layercast.media.folders import find_pictures
from layercast.media.pictures import decode_image

DIGITS = 6


def numbered_files(folder: Path) -> list[Path]:
    """Its pictures, with 2.png before 10.png."""

    def order(file: Path) -> list[str | int]:
        parts = re.split(r"(\d+)", file.stem.casefold())
        return [int(part) if place % 2 else part for place, part in enumerate(parts)]

    return sorted(find_pictures([folder]), key=order)


@contextmanager
def blaming(file: Path) -> Iterator[None]:
    """Notices speak of the folder, so that they are said once. An error must also name the file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error


def read_folder(folder: Path, rate: Fraction) -> Clip:
    files = numbered_files(folder)

    def pictures() -> Iterator[Array]:
        first = None
        for file in files:
            with blaming(file):
                pixels = decode_image(read_file(file), f"a frame in {folder}")
                size = f"{pixels.shape[1]}x{pixels.shape[0]}"
                if size != (first := first or size):
                    raise InputError(f"it is {size}, but the first frame in {folder} is {first}")
            yield pixels

    return replace(make_clip(pictures(), rate), count=len(files))


@contextmanager
def numbering(folder: Path, stem: str, growing: bool) -> Iterator[Callable[[], Path]]:
    """Names for STEM-000000.png and so on, which take the place of all such files in the folder.

    They do so if the block ends without an error or, if `growing`, from the start.
    """

    def clear() -> None:
        for stale in folder.glob(f"{stem}-{'[0-9]' * DIGITS}*.png"):
            stale.unlink()

    make_folder(folder)
    names = (f"{stem}-{number:0{DIGITS}}.png" for number in count())
    if growing:
        clear()
        yield lambda: folder / next(names)
        return
    with tempfile.TemporaryDirectory(prefix=".layercast-", dir=folder) as draft:
        yield lambda: Path(draft, next(names))
        clear()
        for file in Path(draft).iterdir():
            file.replace(folder / file.name)
