"""A clip's groups, and a group's header, tiers and sections."""

import io
from fractions import Fraction

CHROMAS = ("420jpeg", "420mpeg2", "420paldv", "422", "444", "mono")


def number(source):
    value = 0
    for shift in range(0, 35, 7):
        (byte,) = source.read(1)
        value |= (byte & 127) << shift
        if byte < 128:
            break
    return value


def groups_in(clip):
    """Each group of a stream of kind 3, as a stream of kind 2."""
    source = io.BytesIO(clip)
    assert source.read(4) == b"LY\x01\x03"
    while size := number(source):
        yield b"LY\x01\x02" + source.read(size)


class Header:
    def __init__(self, data):
        source = io.BytesIO(data)
        assert source.read(4) == b"LY\x01\x02"

        def numbers(count):
            return [number(source) for _ in range(count)]

        flags, self.width, self.height = numbers(3)
        self.is_last, self.levels = bool(flags & 1), flags // 16 + 3
        self.rate = Fraction(*numbers(2))
        style, self.id, self.gop, self.first, self.count = numbers(5)
        self.chroma, self.full_range, self.matrix = CHROMAS[style % 6], style // 6 % 2, style // 12 % 3
        self.bits, self.scan = style // 36 % 9 + 8, style // 324
        self.total = number(source) if flags & 2 else None
        self.aspect = Fraction(*numbers(2)) if flags & 4 else 1
        self.dropped_levels, dropped_tiers = numbers(2) if flags & 8 else (0, 0)
        self.frames = range(0, self.count, 2**dropped_tiers)
        self.gains = {frame: 2 ** ((number(source) - 32) / 16) for frame in self.frames}
        slowest = (self.count - 1).bit_length() - 1
        self.middle = 2**slowest if self.count > 1 else 0
        self.tiers = [range(2**t, self.count, 2 ** (t + 1)) for t in range(slowest, dropped_tiers - 1, -1)]
        self.shown = self.frames if self.tiers else [self.middle]
        resolutions = range(max(3 - self.dropped_levels, 1))
        self.planes = {(tier, r): number(source) for tier in [range(1), *self.tiers] for r in resolutions}
        places = [(size := number(source), number(source) if size else 0) for _ in range(len(self.tiers) + 2)]
        self.size, self.has_regions = source.tell(), places[0][0] > 0
        self.weave, sections = b"", []
        for size, offset in places:
            self.weave += source.read(offset - len(self.weave)) if size else b""
            sections.append(source.read(size))
        self.weave += source.read()
        self.coarse, *self.motion, self.exact = sections

    @property
    def halvings(self):
        """Whether each plane is halved down and across."""
        colour = {"422": (0, 1), "444": (0, 0)}.get(self.chroma, (1, 1))
        return [(0, 0)] if self.chroma == "mono" else [(0, 0), colour, colour]

    def grid(self, plane, level):
        down, across = self.halvings[plane]
        return -(-self.height >> (down + level)), -(-self.width >> (across + level))

    def references(self, frame):
        """The frame's past, and its future if it has one."""
        distance = frame & -frame
        return [other for other in (frame - distance, frame + distance) if other < self.count]
