"""Folders that stand for the pictures in them."""

from collections.abc import Iterable
from pathlib import Path

from PIL import Image

from layercast.core.errors import InputError
from layercast.core.files import cause
from layercast.media.raster import FORMATS


def pictures_in(folder: Path) -> list[Path]:
    """The files that are named like pictures and are not hidden, in order of name."""
    endings = {ending for ending, kind in Image.registered_extensions().items() if kind in FORMATS}
    return [file for file in sorted(folder.glob("[!.]*")) if file.suffix.lower() in endings]


def find_pictures(paths: Iterable[Path]) -> list[Path]:
    """The paths, with each folder replaced by its pictures in order of name."""
    found = []
    for path in paths:
        try:
            path.stat()
        except OSError as error:
            raise InputError(f"cannot read {path}: {cause(error)}") from error
        if not path.is_dir():
            found.append(path)
        elif inside := pictures_in(path):
            found += inside
        else:
            raise InputError(f"the folder {path} holds no pictures")
    return found
