"""Users' codecs, schemes and channels, found by `module:object`, `file.py:object` or entry point.

Loading runs the user's code, so only names that the user gave come here, never one from a packet.
"""

import re
import sys
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import reduce
from hashlib import blake2b
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from layercast.core.errors import InputError, unknown_name

Role = Literal["codec", "scheme", "channel"]

REFERENCE = re.compile(r"(?P<home>.+?\.py|(?!\d)\w+(?:\.\w+)*):(?P<path>(?!\d)\w+(?:\.\w+)*)")

METHODS: dict[Role, tuple[tuple[str, ...], ...]] = {
    "codec": (("encode", "decode"), ("encoder", "decoder")),
    "scheme": (("allocate", "collector"),),
    "channel": (("start", "conditions"),),
}
"""The ways to meet each contract."""


def load_plugin(name: str, *roles: Role, built_in: Collection[str] = ()) -> Any:
    """The class or object that a name stands for. `built_in` names are offered if it stands for nothing."""
    reference, installed = name, {}
    if not REFERENCE.fullmatch(name):
        installed = _entry_points(roles)
        reference = installed.get(name, "")
    if not (parts := REFERENCE.fullmatch(reference)):
        raise unknown_name(" or ".join(roles), name, [*built_in, *installed])
    try:
        module = _import(parts["home"])
    except Exception as error:  # The user's module may raise anything.
        raise InputError(f"the plug-in {name!r} cannot be loaded: {error!r}") from error
    if module is None:
        if get_close_matches(parts["home"], built_in):  # Such as trase:losses.txt.
            raise unknown_name(" or ".join(roles), parts["home"], built_in)
        raise InputError(f"the plug-in {name!r} cannot be loaded: there is no module {parts['home']!r}")
    try:
        return reduce(getattr, parts["path"].split("."), module)
    except AttributeError:
        public = [each for each in dir(module) if not each.startswith("_")]
        raise unknown_name(f"object in {parts['home']},", parts["path"], public) from None


def find_plugin(given: object, *roles: Role, built_in: Collection[str] = ()) -> Any:
    """An object that plays one of the roles, from a name, a class or the object itself."""
    plugin = load_plugin(given, *roles, built_in=built_in) if isinstance(given, str) else given
    check_role(plugin, *roles)
    try:
        return plugin() if isinstance(plugin, type) else plugin
    except Exception as error:  # The user's class may raise anything.
        raise InputError(f"the plug-in {plugin_name(plugin)} cannot be made: {error}") from error


def find_plugins(given: Iterable[object]) -> tuple[Any, ...]:
    """The codecs and schemes that a user has allowed a receiving end. One name may stand alone."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(find_plugin(each, "codec", "scheme") for each in listed)


def plays(plugin: object, role: Role) -> bool:
    return any(all(callable(getattr(plugin, name, None)) for name in way) for way in METHODS[role])


def check_role(plugin: object, *roles: Role) -> None:
    if not any(plays(plugin, role) for role in roles):
        needs = ", or ".join(" and ".join(way) for role in roles for way in METHODS[role])
        raise InputError(f"{plugin!r} is not a {' or '.join(roles)}: it needs the methods {needs}")


def plugin_name(plugin: object) -> str:
    """Its `name`, or else its class's. It does not depend on how the plug-in was found."""
    name = getattr(plugin, "name", None)
    return name if isinstance(name, str) else getattr(plugin, "__name__", type(plugin).__name__)


def _entry_points(roles: Iterable[Role]) -> dict[str, str]:
    from importlib.metadata import entry_points

    found = (each for role in roles for each in entry_points(group=f"layercast.{role}s"))
    return {each.name: f"{each.module}:{each.attr}" for each in found}


def _import(home: str) -> ModuleType | None:
    if home.endswith(".py"):
        return _import_file(Path(home).expanduser().resolve())
    top, here = home.partition(".")[0], str(Path.cwd())
    if top not in sys.modules and find_spec(top) is None:
        if PathFinder.find_spec(top, [here]) is None:
            return None
        sys.path.append(here)  # Last, so that the user's files hide no installed package.
    return import_module(home)


def _import_file(path: Path) -> ModuleType | None:
    """Under a name of its own, since users' files are often called `channel.py` or `codec.py`."""
    name = f"layercast_plugin_{blake2b(bytes(path), digest_size=8).hexdigest()}"
    if name not in sys.modules:
        if not (path.is_file() and (spec := spec_from_file_location(name, path)) and spec.loader):
            return None
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # It may import its neighbours, as a script does.
        sys.modules[name] = module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
