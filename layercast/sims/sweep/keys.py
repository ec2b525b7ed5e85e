"""Keys for results. Whatever could change a trial changes its key, so stale results are never reused."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from inspect import isclass, isroutine
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np

from layercast.sims.sweep.modules import sources_of

KEY_DIGITS = 20


def key_of(*parts: object) -> str:
    """It opens with a letter, or a spreadsheet might take it for a number."""
    return "k" + _digest(json.dumps(_plain(parts)).encode())[:KEY_DIGITS]


def _plain(value: Any, is_inside_plugin: bool = False) -> Any:
    """The same in every process. A plug-in counts with its own attributes, and the files of its code."""
    inner = partial(_plain, is_inside_plugin=is_inside_plugin)
    if value is None or isinstance(value, str | bytes | Number | Path):
        return str(value)
    if isinstance(value, np.ndarray):
        return [value.shape, value.dtype.str, _digest(value.tobytes())]
    if isclass(value) or isroutine(value):
        return [value.__qualname__, _source_digest(getattr(value, "__module__", None) or "")]
    if isinstance(value, partial):
        return inner((value.func, value.args, value.keywords))
    if isinstance(value, Mapping):
        return {str(name): inner(value[name]) for name in sorted(value, key=str)}
    if isinstance(value, list | tuple):
        return list(map(inner, value))
    if is_dataclass(value):
        return inner((type(value), {field.name: getattr(value, field.name) for field in fields(value)}))
    return _plain((type(value), {} if is_inside_plugin else getattr(value, "__dict__", {})), True)


def _source_digest(module: str) -> str:
    """The package's own code is stood for by its version."""
    return "" if module.partition(".")[0] == "layercast" else "".join(map(_digest, sources_of(module)))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
