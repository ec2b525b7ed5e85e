"""The exceptions that layercast raises. Each message is one line that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches
from math import inf
from numbers import Integral


class Error(Exception):
    """The base of every layercast error."""


class InputError(Error, ValueError):
    """A file, array or option that cannot be used."""


class BudgetError(InputError):
    """A budget too small for what was asked. The message names the least that works."""


class FormatError(InputError):
    """Bytes that are not a stream this version can read, or too few of them."""


class LinkError(Error):
    """A link that cannot be opened, or that failed."""


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, pointing to the nearest one."""
    choices = list(known)
    nearest = get_close_matches(str(name), choices, n=1)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return InputError(f"unknown {what} {name!r}: {hint}choose from {', '.join(choices)}")


def check_count(name: str, value: object, least: int, most: int | None = None) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= (most or inf):
        bounds = f"from {least} to {most}" if most else f"of {least} or more"
        raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")


def check_scale(scale: object) -> None:
    if not isinstance(scale, Integral) or int(scale) < 1 or int(scale).bit_count() > 1:
        raise InputError(f"scale must be 1, 2, 4 or another power of two, not {scale!r}")
