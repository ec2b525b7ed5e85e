"""A scenario file: pictures, channels and rivals in TOML. docs/laboratory.md lists its keys."""

import json
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from layercast.core.errors import InputError, unknown_name
from layercast.core.files import read_file
from layercast.sims.sweep.study import Effort

SHIPPED = Path(__file__).parents[1] / "scenarios"
EFFORT_KEYS = tuple(field.name for field in fields(Effort))
SCENARIO_KEYS = ("title", "description", "pictures", "channel", *EFFORT_KEYS, "rival")
RIVAL_KEYS = ("name", "bound")
BUDGET_KEYS = ("packets", "size", "bpp", "airtime", "bandwidth_ratio", "bitrate")
SELF_EXPLAINING_KEYS = ("codec", "scheme", "preset")
MOST_VARIANTS = 10_000


class Variant(NamedTuple):
    """A rival with one value for each option."""

    rival: str
    budget: str
    options: dict[str, Any]
    bound: bool


@dataclass(frozen=True)
class Scenario:
    folder: Path
    """Where its relative paths start."""

    title: str
    description: str
    pictures: list[str]
    channels: list[str]
    effort: Effort
    variants: list[Variant]

    def variants_of(self, rivals: Collection[str]) -> list[Variant]:
        """Those of every rival, if none is named."""
        known = dict.fromkeys(variant.rival for variant in self.variants)
        if unknown := [name for name in rivals if name not in known]:
            raise unknown_name("rival", unknown[0], known)
        return [variant for variant in self.variants if not rivals or variant.rival in rivals]


def find_scenario(name: str) -> Path:
    """A file, or else one of those that come with the package."""
    path, shipped = Path(name), {file.stem: file for file in sorted(SHIPPED.glob("*.toml"))}
    if name in shipped and not path.is_file():
        return shipped[name]
    if path.exists() or path.suffix or len(path.parts) > 1:
        return path
    raise unknown_name("scenario", name, shipped)


def read_scenario(path: Path, options: Collection[str]) -> Scenario:
    """`options` are the names that a rival may set. Their values are the caller's to check."""
    data = read_file(path)
    try:
        table = _checked(_parse(data), [*SCENARIO_KEYS, *options])
        return Scenario(
            path.resolve().parent,
            _text(table, "title", path.stem),
            _text(table, "description", "").strip(),
            _texts(table, "pictures"),
            _texts(table, "channel"),
            Effort(**{key: table[key] for key in EFFORT_KEYS if key in table}),
            _all_variants(table, options),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _parse(data: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(text := data.decode(json.detect_encoding(data)))
    except UnicodeDecodeError as error:
        raise InputError("it is not text in UTF-8 or UTF-16: save it as UTF-8") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"it is not TOML: {error}{_advice(text, error)}") from error


def _advice(text: str, error: Exception) -> str:
    """For the slips of those who know flags better than TOML."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else text.rpartition("\n")[2]
    if "\\" in line:
        return "; write a path with / in place of \\"
    if "=" in line and not re.search("[\"']", line):
        return '; a name, a fraction or a time needs straight quotes, as in "1/16"'
    return ""


def _checked(table: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """Keys may be spelled with hyphens, as flags are."""
    checked = {}
    for spelling, value in table.items():
        if (key := spelling.replace("-", "_")) in checked:
            raise InputError(f"{key} is given twice")
        if key not in known:
            if key in SCENARIO_KEYS:
                raise InputError(f"{key} is for the whole scenario: move it above the first [[rival]]")
            raise unknown_name("key", spelling, known)
        if value == []:
            raise InputError(f"{key} is an empty list")
        checked[key] = value
    return checked


def _text(table: Mapping[str, Any], key: str, default: str) -> str:
    if not isinstance(value := table.get(key, default), str):
        raise InputError(f"{key} must be text in quotes, not {value!r}")
    return value


def _texts(table: Mapping[str, Any], key: str) -> list[str]:
    return list(dict.fromkeys(_text({key: each}, key, "") for each in _listed(table.get(key, []))))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _all_variants(table: Mapping[str, Any], options: Collection[str]) -> list[Variant]:
    shared = {key: table[key] for key in table if key in options}
    variants: dict[tuple[Any, ...], Variant] = {}
    for number, rival in enumerate(_listed(table.get("rival", {}))):
        if not isinstance(rival, dict):
            raise InputError("rival must be a table: write [[rival]] on a line above its keys")
        for variant in _variants(shared, _checked(rival, [*RIVAL_KEYS, *options]), is_first=number == 0):
            if variant[:2] in variants:
                raise InputError(f"the rival {variant.rival!r} comes twice: give each its own name")
            if len(variants) == MOST_VARIANTS:
                raise InputError(f"its lists make more than {MOST_VARIANTS:,} combinations")
            variants[variant[:2]] = variant
    return list(variants.values())


def _variants(shared: dict[str, Any], rival: dict[str, Any], is_first: bool) -> Iterator[Variant]:
    """Every combination of the values in lists."""
    name, bound = _text(rival, "name", ""), rival.get("bound", is_first)
    if not isinstance(bound, bool):
        raise InputError(f"bound must be true or false, not {bound!r}")
    own = {key: value for key, value in rival.items() if key not in RIVAL_KEYS}
    if any(key in own for key in BUDGET_KEYS):
        shared = {key: value for key, value in shared.items() if key not in BUDGET_KEYS}
    # Several boxes make one set of regions, as a repeated flag does.
    axes = {key: [value] if key == "box" else _listed(value) for key, value in (shared | own).items()}
    telling = [key for key in axes if len(axes[key]) > 1 or (key in own and not name)]
    for values in product(*axes.values()):
        chosen = {key: _as_flag(value) for key, value in zip(axes, values, strict=True)}
        words = [name, *(_label(key, chosen[key]) for key in telling if key not in BUDGET_KEYS)]
        label = ", ".join(filter(None, words)) or str(chosen.get("codec", "native"))
        budget = " ".join(f"{key}={chosen[key]}" for key in BUDGET_KEYS if key in chosen)
        yield Variant(label, budget, chosen, bound)


def _as_flag(value: Any) -> Any:
    """A table of priorities as it would be typed."""
    return ",".join(f"{key}={each}" for key, each in value.items()) if isinstance(value, dict) else value


def _label(key: str, value: object) -> str:
    return str(value) if key in SELF_EXPLAINING_KEYS else f"{key} {value}"
