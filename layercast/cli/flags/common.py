"""Flags of no one group, and readers for their values."""

from dataclasses import fields
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from layercast.core.errors import InputError

MULTIPLES = {"k": 1000, "m": 1_000_000}

Json = Annotated[
    bool, Parameter(name="--json", help="Print one JSON object on standard output.", show_default=False)
]
Plugins = Annotated[
    list[str] | None,
    Parameter(
        name="--plugin",
        metavar="NAME",
        help="A codec or scheme of your own that may be used. Repeat it for more.",
        json_list=False,
    ),
]
Supervised = Annotated[bool, Parameter(show=False)]
Switch = Annotated[bool, Parameter(show_default=False)]


def as_arguments(flags: Any) -> list[str]:
    """The command line that gives this dataclass of flags."""
    arguments = []
    for field in fields(flags):
        name, value = "--" + field.name.replace("_", "-"), getattr(flags, field.name)
        if isinstance(value, bool):
            arguments += [name] * value
        elif value is not None:
            arguments += [f"{name}={each}" for each in (value if isinstance(value, list) else [value])]
    return arguments


def parse_rate(text: str | None, flag: str = "--rate") -> float | None:
    """Bits a second, from `9600`, `128k` or `2M`."""
    if text is None:
        return None
    multiple = MULTIPLES.get(text[-1:].lower(), 1)
    return parse_positive(flag, text[:-1] if multiple > 1 else text, "9600 or 128k") * multiple


def parse_positive(flag: str, text: str, examples: str) -> float:
    try:
        if (value := float(Fraction(text))) > 0:
            return value
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"{flag} must be a number above zero, such as {examples}, not {text!r}")


def size_in_bytes(size: int | None, bpp: str | None, shape: tuple[int, ...]) -> int | None:
    if bpp is None:
        return size
    if size is not None:
        raise InputError("give --size or --bpp, not both")
    return int(parse_positive("--bpp", bpp, "0.5 or 1/8") * shape[0] * shape[1] / 8)


def check_at_least(flag: str, value: int | None, least: int) -> None:
    if value is not None and value < least:
        raise InputError(f"{flag} must be {least} or more, not {value}")


def check_scale(scale: int) -> None:
    if scale < 1 or scale & (scale - 1):
        raise InputError(f"--scale must be 1, 2, 4 or another power of two, not {scale}")


def check_apart(source: Path, output: Path | None) -> None:
    if output is not None and source.resolve() == output.resolve():
        raise InputError(f"cannot write {output}: that would overwrite {source}")
