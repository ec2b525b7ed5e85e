"""Packages that only some users install."""

from importlib import import_module
from types import ModuleType

from layercast.core.errors import InputError


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"{purpose} needs an extra: run pip install 'layercast[{extra}]'") from error
