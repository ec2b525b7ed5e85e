"""JSON from outside, as people save it."""

import json
import re
from typing import Any

import numpy as np

from layercast.core.errors import InputError
from layercast.core.files import AnyPath
from layercast.core.limits import NESTING

_ALL_BUT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)


def looks_like_json(data: bytes) -> bool:
    opening = data[:1024].decode(json.detect_encoding(data), errors="ignore")
    return opening.lstrip().startswith(("{", "["))


def parse_json(data: bytes, name: AnyPath) -> Any:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. `name` is for messages."""
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise InputError(f"{name} is not Unicode text at byte {error.start}: save it as UTF-8") from error
    NESTING.check(_depth(text), str(name))
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not sound JSON: {error}") from error


def _depth(text: str) -> int:
    brackets = np.frombuffer(_ALL_BUT_BRACKETS.sub("", text).encode(), "S1")
    return int(np.cumsum(np.where(np.isin(brackets, (b"[", b"{")), 1, -1)).max(initial=0))
