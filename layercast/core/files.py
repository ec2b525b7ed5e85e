"""Reading files with one-line errors, and writing them whole or not at all."""

import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from layercast.core.errors import InputError

AnyPath = str | os.PathLike[str]

REPLACING_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)


def check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a path must be a str or a Path, not {type(path).__name__}")


def cause(error: Exception) -> str:
    """What went wrong, without the error number and path that an OSError adds."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text[0].lower() + text[1:]


def read_file(path: AnyPath) -> bytes:
    if not (data := read_opening(path, -1)):
        raise InputError(f"{path} is empty")
    return data


def read_opening(path: AnyPath, size: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(size)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"cannot read {path}: {cause(error)}") from error


def _mode_of(path: AnyPath) -> int:
    """A file's kind, or 0 if there is none to be seen. `Path.is_dir` and the like raise on a barred path."""
    with suppress(OSError, ValueError):
        return Path(path).stat().st_mode
    return 0


def names_folder(path: AnyPath) -> bool:
    """Whether an output is meant as a folder, which need not be there yet."""
    return stat.S_ISDIR(_mode_of(path)) or not Path(path).suffix or os.fspath(path).endswith(("/", os.sep))


def is_special(path: Path) -> bool:
    """Whether this is a pipe or a device, which is written in place and never replaced."""
    return stat.S_IFMT(_mode_of(path)) in (stat.S_IFIFO, stat.S_IFCHR)


def check_writable(path: AnyPath) -> None:
    """Refuse a hopeless output path before any work is spent on it."""
    target = Path(path)
    if str(target) == "-":
        raise InputError("cannot write -: name a file")
    try:
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    except OSError as error:  # Such as a name that is too long, or a folder that is barred.
        raise InputError(f"cannot write {path}: {cause(error)}") from error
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
        _replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _replace(draft: Path, target: Path) -> None:
    """Windows refuses for as long as a viewer or a virus scanner has either file open."""
    for pause in REPLACING_PAUSES:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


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
