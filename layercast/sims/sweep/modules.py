"""Users' own modules: those that are not installed, so that workers lack them and no version names them."""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType


def loose_modules() -> list[ModuleType]:
    return [module for name in list(sys.modules) if (module := _loose(name))]


def sources_of(name: str) -> list[bytes]:
    """A module's file, then those of the loose modules that it imports, directly or through one another."""
    names, sources = [name], []
    for each in names:
        module = sys.modules.get(each)
        if (file := getattr(module, "__file__", None)) and Path(file).is_file():
            sources.append(Path(file).read_bytes())
            imported = _imports(sources[-1], getattr(module, "__package__", None))
            names += [other for other in imported if other not in names and _loose(other)]
    return sources


def _loose(name: str) -> ModuleType | None:
    module = sys.modules.get(name)
    if not isinstance(module, ModuleType) or name.partition(".")[0] == "layercast":
        return None
    file = vars(module).get("__file__")
    is_source = file and file.endswith(".py") and name == module.__name__
    return module if is_source and not _is_installed(file) else None


@cache
def _is_installed(file: str) -> bool:
    homes = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(Path(file).resolve().is_relative_to(Path(home).resolve()) for home in homes)


@cache
def _imports(source: bytes, package: str | None) -> list[str]:
    """Read from the text, since `from settings import QUALITY` leaves no trace of its module."""
    with suppress(SyntaxError, ValueError):  # A compiled module has no text.
        return sorted({name for node in ast.walk(ast.parse(source)) for name in _named_by(node, package)})
    return []


def _named_by(node: ast.AST, package: str | None) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        with suppress(ImportError):  # A relative import outside a package.
            yield (home := resolve_name("." * node.level + (node.module or ""), package))
            yield from (f"{home}.{alias.name}" for alias in node.names)
