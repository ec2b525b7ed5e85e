"""Flags of no one group, and readers for their values."""

import os
from codecs import BOM_UTF8
from collections.abc import Callable
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import partial
from math import inf
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Group, Parameter

from layercast.core.errors import InputError
from layercast.core.files import check_writable, read_file
from layercast.core.presets import parse_duration
from layercast.links import Framing, KissFraming, RawFraming

MULTIPLES = {"k": 1000, "m": 1_000_000}
KEY_VARIABLE = "LAYERCAST_KEY"
URLS = "udp://HOST:PORT, mqtt://HOST:PORT/TOPIC, mqtts://..., kiss://HOST:PORT or serial://DEVICE?baud=N"
SOURCE_HELP = f"A capture file, - for standard input, {URLS}."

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
Target = Annotated[
    str,
    Parameter(
        metavar="LINK",
        help=f"A capture file, - for standard output, {URLS}.",
        allow_leading_hyphen=True,
    ),
]
Timeout = Annotated[
    str | None, Parameter(metavar="SECONDS", help="End once no new packet has come for this long.")
]


@Parameter(name="*", group=Group("Capture files and pipes", sort_key=3))
@dataclass(frozen=True)
class CaptureFlags:
    raw: Switch = False
    """Packets lie back to back, instead of in KISS frames."""

    packet_size: int | None = None
    """The size of raw packets. It is found from their checksums if not given."""

    def framing(self) -> Callable[[], Framing]:
        if not self.raw:
            return KissFraming
        if self.packet_size is not None:
            return partial(RawFraming, self.packet_size)
        from layercast.receiver.raw import find_packet_size

        return partial(RawFraming, find_packet_size)


@Parameter(name="*")
@dataclass(frozen=True)
class KeyFlags:
    key_file: Annotated[Path | None, Parameter(metavar="FILE")] = None
    """A shared key, with which packets are tagged and checked. If not given: LAYERCAST_KEY, if it is set."""

    def key(self) -> bytes | None:
        """Space around it does not count, so that a file and the environment agree."""
        if self.key_file is not None:
            origin, secret = str(self.key_file), read_file(self.key_file).removeprefix(BOM_UTF8)
        elif KEY_VARIABLE in os.environ:
            origin, secret = KEY_VARIABLE, os.fsencode(os.environ[KEY_VARIABLE])
        else:
            return None
        if not secret.strip():  # Going on without a key would let forgeries in, unnoticed.
            raise InputError(f"the key in {origin} is empty")
        return secret.strip()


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


def parse_timeout(text: str | None) -> float:
    return inf if text is None else parse_duration(text)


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


def check_target(target: str, source: str, as_json: bool) -> None:
    if target == "-" and as_json:
        raise InputError("--to - and --json both want standard output: give one of them")
    if target == source and target.lower().startswith(("udp://", "mqtt://", "mqtts://")):
        raise InputError("--from and --to are the same link, so every packet would go round for ever")
    if target != "-" and "://" not in target:
        check_writable(target)
        check_apart(Path(source), Path(target))
