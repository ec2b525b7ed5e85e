"""Folders that stand for the pictures in them."""

from collections.abc import Iterable
from pathlib import Path

from PIL import Image

from layercast.core.errors import InputError
from layercast.media.raster import FORMATS


def find_pictures(paths: Iterable[Path]) -> list[Path]:
    """The paths, with each folder replaced by its pictures in order of name."""
    endings = {ending for ending, kind in Image.registered_extensions().items() if kind in FORMATS}
    found = []
    for path in paths:
        if not path.exists():
            raise InputError(f"cannot read {path}: no such file or directory")
        if not path.is_dir():
            found.append(path)
        elif inside := [file for file in sorted(path.glob("[!.]*")) if file.suffix.lower() in endings]:
            found += inside
        else:
            raise InputError(f"the folder {path} holds no pictures")
    return found
