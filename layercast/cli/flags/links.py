"""The flags that name a link, frame its packets and key them."""

import os
from codecs import BOM_UTF8
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf
from pathlib import Path
from typing import Annotated

from cyclopts import Group, Parameter

from layercast.cli.flags.common import Switch, check_apart
from layercast.core.errors import InputError
from layercast.core.files import check_writable, read_file
from layercast.core.presets import parse_duration
from layercast.links import Framing, KissFraming, RawFraming

KEY_VARIABLE = "LAYERCAST_KEY"
URLS = "udp://HOST:PORT, mqtt://HOST:PORT/TOPIC, mqtts://..., kiss://HOST:PORT or serial://DEVICE?baud=N"
SOURCE_HELP = f"A capture file, - for standard input, {URLS}."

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


def parse_timeout(text: str | None) -> float:
    return inf if text is None else parse_duration(text)


def check_target(target: str, source: str, as_json: bool) -> None:
    if target == "-" and as_json:
        raise InputError("--to - and --json both want standard output: give one of them")
    if target == source and target.lower().startswith(("udp://", "mqtt://", "mqtts://")):
        raise InputError("--from and --to are the same link, so every packet would go round for ever")
    if target != "-" and "://" not in target:
        check_writable(target)
        check_apart(Path(source), Path(target))
