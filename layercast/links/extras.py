"""Packages that only some users install."""

from importlib import import_module
from types import ModuleType

from layercast.links.contract import UnusableLinkError


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise UnusableLinkError(f"{purpose} needs an extra: run pip install 'layercast[{extra}]'") from error
