"""Labels that know the names of their regions, so that a priority can be given by name."""

from collections.abc import Mapping
from typing import Any, Self
from unicodedata import normalize

import numpy as np

from layercast.core.errors import InputError, unknown_name
from layercast.core.picture import Array


class NamedLabels(np.ndarray[Any, Any]):
    """An array of labels like any other. Copies and slices keep the names; the results of sums do not."""

    names: Mapping[int, str]
    """Several regions may share one."""

    @classmethod
    def of(cls, labels: Array, names: Mapping[int, str]) -> Self:
        named = labels.view(cls)
        named.names = names
        return named

    def __array_finalize__(self, parent: Any) -> None:
        self.names = getattr(parent, "names", {})

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]


def by_label(priority: Mapping[Any, float], regions: object) -> dict[int, float]:
    """With each name replaced by its regions' labels. A number outranks a name for the same region."""
    names = regions.names if isinstance(regions, NamedLabels) else {}
    named: dict[int, float] = {}
    numbered: dict[int, float] = {}
    for key, weight in priority.items():
        if not isinstance(key, str):
            numbered[key] = weight
        elif labels := _called(key, names):
            named |= dict.fromkeys(labels, weight)
        elif key.strip().removeprefix("-").isdecimal():
            numbered[int(key)] = weight
        elif names:
            raise unknown_name("region", key, dict.fromkeys(names.values()))
        else:
            raise InputError(f"a priority is given for {key!r}, but only LabelMe and COCO regions have names")
    return named | numbered


def _called(name: str, names: Mapping[int, str]) -> list[int]:
    exact = [label for label, each in names.items() if each == name]
    return exact or [label for label, each in names.items() if _plain(each) == _plain(name)]


def _plain(name: str) -> str:
    return normalize("NFKC", name).strip().casefold()
