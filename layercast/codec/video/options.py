"""The options that steer the video codec."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from layercast.codec.options import MAX_LEVELS, CodecOptions, Outline
from layercast.core.errors import check_count, unknown_name

MAX_GOP = 64
LEAST_LEVELS = 3
"""So that the low-pass band shares a strand with the details that it takes as context."""


@dataclass(frozen=True, eq=False)
class VideoOptions:
    gop: int = 16
    priority: Mapping[int, float] | None = None
    outline: Outline = "auto"
    levels: int | None = None

    @classmethod
    def from_keywords(cls, **keywords: Any) -> Self:
        names = [option.name for option in fields(cls)]
        if unknown := [name for name in keywords if name not in names]:
            raise unknown_name("option for a clip", unknown[0], names)
        return cls(**keywords)

    def __post_init__(self) -> None:
        check_count("gop", self.gop, 1, MAX_GOP)
        object.__setattr__(self, "gop", int(self.gop))  # NumPy's integers would wrap in shifts.
        if self.levels is not None:
            check_count("a clip's levels", self.levels, LEAST_LEVELS, MAX_LEVELS)
            object.__setattr__(self, "levels", int(self.levels))
        CodecOptions(priority=self.priority, outline=self.outline)  # They are checked as a picture's are.
