"""The options of `encode` and `Sender` that steer the source codec."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from math import isfinite
from numbers import Integral, Real
from typing import Any, Literal, Self, get_args, get_origin

import numpy as np

from layercast.codec.catalogue import ENCODERS, find_codec, options_of
from layercast.core.errors import InputError, check_count, unknown_name
from layercast.core.labels import by_label
from layercast.core.limits import check_region_count
from layercast.core.picture import Array
from layercast.core.plugins import plugin_name
from layercast.core.source import Codec

MAX_LEVELS = 8
MAX_OUTLINE_LEVELS = 8

Regions = Literal["auto", "text"] | int | Array | None
Outline = Literal["auto", "exact"]
Split = Literal["auto", "always", "never"]
Transform = Literal["auto", "symmetric", "masked", "projections"]
Order = Literal["quality", "resolution"]
Weighting = Literal["mse", "visual"]
Roi = Literal["maxshift", "maxshift-like", "scaling"]


@dataclass(frozen=True, eq=False)
class CodecOptions:
    regions: Regions = "auto"
    priority: Mapping[int, float] | None = None
    """The names of regions are replaced by their labels."""

    outline: Outline = "auto"
    split: Split = "auto"
    transform: Transform = "auto"
    order: Order = "quality"
    weighting: Weighting = "mse"
    levels: int | None = None
    outline_levels: int | None = None
    lossless: bool = False
    codec: str | Codec = "native"
    """The name of a plug-in is replaced by the plug-in."""

    roi: Roi | None = None
    roi_shift: int | None = None

    @classmethod
    def from_keywords(cls, **keywords: Any) -> Self:
        names = [option.name for option in fields(cls)]
        for name in keywords:
            if name not in names:
                raise unknown_name("option", name, names)
        return cls(**keywords)

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), get_args(option.type)
            if get_origin(option.type) is Literal and not (isinstance(value, str) and value in choices):
                raise unknown_name(option.name, value, choices)
        if not isinstance(self.roi, str | None) or self.roi_method not in get_args(Roi):
            raise unknown_name("roi", self.roi, get_args(Roi))
        _check_regions(self.regions)
        if not isinstance(self.lossless, Integral | np.bool_):
            raise InputError(f"lossless must be True or False, not {self.lossless!r}")
        if self.levels is not None:
            check_count("levels", self.levels, 0, MAX_LEVELS)
        if self.outline_levels is not None:
            check_count("outline_levels", self.outline_levels, 1, MAX_OUTLINE_LEVELS)
        if self.roi_shift is not None:
            check_count("roi_shift", self.roi_shift, 0)
        if not isinstance(self.priority, Mapping | None):
            raise InputError(f"priority must map labels to weights, as in {{1: 16}}, not {self.priority!r}")
        for label, weight in (self.priority or {}).items():
            if not (isinstance(weight, Real) and isfinite(weight) and weight >= 0):
                raise InputError(f"the priority of region {label} must be 0 or more, not {weight!r}")
        if self.priority:
            object.__setattr__(self, "priority", by_label(self.priority, self.regions))
        self._check_codec()

    @property
    def roi_method(self) -> Roi:
        """`roi` has no default of its own, so that a codec without it can refuse even this one."""
        return "maxshift" if self.roi is None else self.roi

    def _check_codec(self) -> None:
        codec = find_codec(self.codec)
        object.__setattr__(self, "codec", codec)
        title = codec if isinstance(codec, str) else plugin_name(codec)
        for name in self._chosen():
            if name not in ("codec", *options_of(codec)):
                able = " or ".join(each for each in ENCODERS if name in options_of(each))
                raise InputError(f"the {title} codec has no option {name}: that needs the {able} codec")

    def _chosen(self) -> list[str]:
        """The options that ask for something. Having no regions, or no priorities, asks for nothing."""
        return [
            option.name
            for option in fields(self)
            if (value := getattr(self, option.name)) is not None
            and (isinstance(value, np.ndarray) or value not in (option.default, {}))
        ]


def _check_regions(regions: Any) -> None:
    if isinstance(regions, int | float | np.number):
        check_count("the number of regions", regions, 1)
        check_region_count(int(regions))
        return
    try:
        is_known = regions in ("auto", "text") if isinstance(regions, str) else np.ndim(regions) > 0
    except ValueError:  # Its rows differ in length.
        is_known = False
    if regions is not None and not is_known:
        found = repr(regions) if isinstance(regions, str) else f"this {type(regions).__name__}"
        raise InputError(f"regions must be 'auto', 'text', None, a count or a label array, not {found}")
