"""Packages that only some users install."""

import sys
from importlib import import_module
from types import ModuleType

from layercast.core.errors import InputError


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        # This interpreter's own pip, which has layercast already and so fetches only the extra.
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        command = f'{python} -m pip install "layercast[{extra}]"'
        raise InputError(f"{purpose} needs an extra: run {command}") from error
