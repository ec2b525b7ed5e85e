"""Reading files with one-line errors, and writing them whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from layercast.core.errors import InputError

AnyPath = str | os.PathLike[str]


def cause(error: Exception) -> str:
    """What went wrong, without the error number and path that an OSError adds."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text[0].lower() + text[1:]


def read_file(path: AnyPath) -> bytes:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {cause(error)}") from error
    if not data:
        raise InputError(f"{path} is empty")
    return data


def read_opening(path: AnyPath, size: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"cannot read {path}: {cause(error)}") from error


def names_folder(path: AnyPath) -> bool:
    """Whether an output is meant as a folder, which need not be there yet."""
    return Path(path).is_dir() or not Path(path).suffix or os.fspath(path).endswith(("/", os.sep))


def is_special(path: Path) -> bool:
    """Whether this is a pipe or a device, which is written in place and never replaced."""
    return path.is_fifo() or path.is_char_device()


def check_writable(path: AnyPath) -> None:
    """Refuse a hopeless output path before any work is spent on it."""
    target = Path(path)
    if str(target) == "-":
        raise InputError("cannot write -: name a file")
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {cause(error)}") from error


@contextmanager
def replacing(path: AnyPath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` in one step, if the block ends without an error."""
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".layercast-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing(path: AnyPath, in_place: bool = False) -> Iterator[BinaryIO]:
    """As `replacing`, with one-line errors. Pipes and devices are always written in place."""
    try:
        with Path(path).open("wb") if in_place or is_special(Path(path)) else replacing(path) as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot write {path}: {cause(error)}") from error


def write_file(path: AnyPath, data: bytes) -> None:
    with writing(path) as file:
        file.write(data)
