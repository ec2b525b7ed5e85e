"""The first bytes of a group: where it belongs, and how to find its parts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, BinaryIO, NamedTuple, Self

import numpy as np

from layercast.codec.header import MAX_PLANES
from layercast.codec.options import MAX_LEVELS
from layercast.codec.video.groups import Place
from layercast.codec.video.numbers import read_number, write_numbers
from layercast.codec.video.options import LEAST_LEVELS, MAX_GOP
from layercast.codec.video.tiers import traded
from layercast.core.clip import ClipFormat
from layercast.core.errors import FormatError, InputError, check_scale

RESOLUTIONS = 3
"""The finest level and the next can each be dropped from a stream. The rest stay together."""

GAIN_STEPS, UNIT_GAIN = 16, 32
MOST_GAIN = 255

# The digits of a format's style, the highest first. To add a choice to one would change every stream.
STYLE: dict[str, tuple[Any, ...]] = {
    "scan": ("progressive", "top-first", "bottom-first"),
    "bits": tuple(range(8, 17)),
    "matrix": ("bt601", "bt709", "bt2020"),
    "full_range": (False, True),
    "chroma": ("420jpeg", "420mpeg2", "420paldv", "422", "444", "mono"),
}
STYLE_RADICES = tuple(map(len, STYLE.values()))
IS_LAST, KNOWS_TOTAL, HAS_ASPECT, IS_CUT, LEVELS_UNIT = 1, 2, 4, 8, 16


class Section(NamedTuple):
    """Outlines or motion, let into the coefficients' bytes."""

    offset: int
    size: int


@dataclass(frozen=True)
class Header:
    whole: Place
    """As it was coded, before any cut."""

    levels: int
    dropped_levels: int = 0
    dropped_tiers: int = 0
    gains: tuple[int, ...] = ()
    """For each frame, the code of the factor by which its coefficients were multiplied."""

    planes: tuple[int, ...] = ()
    """For each strand, its bit planes."""

    sections: tuple[Section, ...] = ()
    """The coarse outlines, the motion of each tier from the slowest, and the exact outlines."""

    @property
    def place(self) -> Place:
        return self.whole.reduced(1 << self.dropped_levels, 1 << self.dropped_tiers)

    @property
    def frames(self) -> range:
        """Those that the stream still holds, by their first numbers."""
        return range(0, self.whole.count, 1 << self.dropped_tiers)

    @property
    def pictured(self) -> Sequence[int]:
        """The frames that those show: themselves, unless the base alone is left, which is the middle one."""
        return self.frames if self.tiers else [traded(0, self.whole.count)]

    @property
    def tiers(self) -> range:
        """Of the predicted frames, from the slowest. Those of tier t lie 2**t from their references."""
        return range((self.whole.count - 1).bit_length() - 1, self.dropped_tiers - 1, -1)

    @property
    def resolutions(self) -> int:
        return max(RESOLUTIONS - self.dropped_levels, 1)

    def reduced(self, scale: int, every: int) -> Self:
        """With more levels and tiers dropped. Gains, planes and sections stay as they are."""
        check_scale(scale)
        if scale > (most := 1 << self.levels - self.dropped_levels):
            raise InputError(f"this clip can be made at most {most} times smaller, not {scale}")
        gop = self.place.gop
        if every not in [1 << tiers for tiers in range((gop & -gop).bit_length())]:
            raise InputError(
                f"every must be a power of two that divides the clip's gop of {gop}, not {every!r}"
            )
        levels, tiers = (int(factor).bit_length() - 1 for factor in (scale, every))
        return replace(
            self, dropped_levels=self.dropped_levels + levels, dropped_tiers=self.dropped_tiers + tiers
        )

    def gain(self, frame: int) -> float:
        return float(2 ** ((self.gains[self.frames.index(frame)] - UNIT_GAIN) / GAIN_STEPS))

    def to_bytes(self) -> bytes:
        place, format, cuts = self.whole, self.whole.format, (self.dropped_levels, self.dropped_tiers)
        optional = {
            KNOWS_TOTAL: (place.total,) if place.total else (),
            HAS_ASPECT: format.aspect.as_integer_ratio() if format.aspect != 1 else (),
            IS_CUT: cuts if any(cuts) else (),
        }
        flags = sum(flag for flag, numbers in optional.items() if numbers) + IS_LAST * place.is_last
        digits = [choices.index(getattr(format, name)) for name, choices in STYLE.items()]
        numbers = [(self.levels - LEAST_LEVELS) * LEVELS_UNIT + flags, format.width, format.height]
        numbers += [*format.frame_rate.as_integer_ratio(), int(np.ravel_multi_index(digits, STYLE_RADICES))]
        numbers += [place.clip_id, place.gop, place.first, place.count]
        numbers += [number for some in optional.values() for number in some]
        numbers += [*self.gains, *self.planes]
        for offset, size in self.sections:
            numbers += [size, offset] if size else [0]
        return write_numbers(*numbers)

    @classmethod
    def read(cls, file: BinaryIO) -> Self | None:
        """None if the bytes end too soon."""
        try:
            return cls._read(partial(read_number, file))
        except EOFError:
            return None

    @classmethod
    def _read(cls, number: Callable[[], int]) -> Self:
        flags, width, height, frames, seconds, style, clip_id, gop, first, count = (
            number() for _ in range(10)
        )
        total = number() if flags & KNOWS_TOTAL else None
        across, down = (number(), number()) if flags & HAS_ASPECT else (1, 1)
        dropped_levels, dropped_tiers = (number(), number()) if flags & IS_CUT else (0, 0)
        levels = flags // LEVELS_UNIT + LEAST_LEVELS
        _check(seconds > 0 and down > 0 and style < np.prod(STYLE_RADICES) and 0 < count <= gop <= MAX_GOP)
        _check(dropped_levels <= levels <= MAX_LEVELS and dropped_tiers < gop.bit_length())
        _check(gop % (1 << dropped_tiers) == 0 and (total is None or first + count <= total))
        digits = np.unravel_index(style, STYLE_RADICES)
        named = {name: choices[digit] for (name, choices), digit in zip(STYLE.items(), digits, strict=True)}
        format = ClipFormat(width, height, Fraction(frames, seconds), aspect=Fraction(across, down), **named)
        place = Place(format, clip_id, gop, first, count, total, bool(flags & IS_LAST))
        bare = cls(place, levels, dropped_levels, dropped_tiers)
        gains = tuple(number() for _ in bare.frames)
        planes = tuple(number() for _ in range((1 + len(bare.tiers)) * bare.resolutions))
        sections = [Section(0, 0)]
        for _ in range(len(bare.tiers) + 2):
            size = number()
            sections.append(Section(number() if size else sections[-1].offset, size))
        _check(max(gains) <= MOST_GAIN and max(planes) <= MAX_PLANES)
        _check(all(before.offset <= after.offset for before, after in pairwise(sections)))
        return cls(place, levels, dropped_levels, dropped_tiers, gains, planes, tuple(sections[1:]))


def gain_code(gain: float) -> int:
    return min(max(round(np.log2(gain) * GAIN_STEPS) + UNIT_GAIN, 0), MOST_GAIN)


def _check(holds: object) -> None:
    if not holds:
        raise FormatError("the header of a group of frames is damaged")
