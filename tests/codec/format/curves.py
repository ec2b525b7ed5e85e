"""Curves: which arcs and loops there are, and what lies on their sides."""

from dataclasses import dataclass

from .arithmetic import held


@dataclass
class Curve:
    left: int
    right: int
    exponent: int
    start: tuple | None = None  # A loop has no ends.
    end: tuple | None = None
    own_level: int | None = None  # A new curve has none.

    def __post_init__(self):
        self.is_loop = self.start is None
        self.descriptors = [[0] * 2**self.exponent for _axis in "xy"]


def least(n):
    return (max(n - 1, 0) // 4).bit_length()


class CurveReader:
    def __init__(self, code, width, height, count):
        self.code, self.width, self.height, self.count = code, width, height, count
        self.junctions = {}  # The open ones, oldest first: each point's balance for each region.

    def other(self, region):
        r = self.code.below(self.count - 1)
        return r + (r >= region)

    def sides(self):
        left = self.code.below(self.count)
        return left, self.other(left)

    def point(self, near=None):
        code, width, height = self.code, self.width, self.height
        if code.flag("ON_FRAME"):
            if code.below(2):
                return code.below(width + 1), code.below(2) * height
            return code.below(2) * width, code.below(height + 1)
        if near is None:
            return code.below(width), code.below(height)
        x, y = near[0] + code.signed("OFFSET"), near[1] + code.signed("OFFSET")
        return held(x, 0, width), held(y, 0, height)

    def arcs(self):
        while self.junctions or self.code.flag("ANOTHER_ARC"):
            start, left, right = self.arc_start()
            end = self.arc_end(start, left, right)
            span = max(abs(end[0] - start[0]), abs(end[1] - start[1]))
            yield Curve(left, right, least(span) + self.code.number("ARC_EXPONENT"), start, end)
            self.settle(start, left, right)
            self.settle(end, right, left)

    def arc_start(self):
        if not self.junctions:
            return self.point(), *self.sides()
        start, balances = next(reversed(self.junctions.items()))
        left = min(region for region in balances if balances[region] < 0)
        if self.code.flag("CLOSES_JUNCTION", len(balances) > 2):
            return start, left, min(region for region in balances if balances[region] > 0)
        return start, left, self.other(left)

    def arc_end(self, start, left, right):
        newest = list(reversed(self.junctions.items()))[:48]
        scores = {point: (b.get(left, 0) > 0) + (b.get(right, 0) < 0) for point, b in newest}
        listed = sorted((p for p in scores if scores[p] and p != start), key=lambda p: -scores[p])
        if listed and self.code.flag("ENDS_AT_OPEN_JUNCTION", 2 in scores.values()):
            return listed[self.code.number("OPEN_JUNCTION")]
        return self.point(start)

    def settle(self, point, gains, loses):
        if point[0] in (0, self.width) or point[1] in (0, self.height):
            return
        balances = self.junctions.pop(point, {})
        balances[gains] = balances.get(gains, 0) + 1
        balances[loses] = balances.get(loses, 0) - 1
        if any(balances.values()):
            self.junctions[point] = balances

    def loops(self, level):
        code, g = self.code, 2**level
        sides, exponent = (0, 1), max(least(self.height + self.width), 2)
        for _ in range(code.number("LOOP_COUNT")):
            if not code.flag("SAME_SIDES"):
                sides = self.sides()
            exponent += code.signed("LOOP_EXPONENT")
            loop = Curve(*sides, exponent)
            for axis, side in enumerate((self.width, self.height)):
                loop.descriptors[axis][0] = 256 * (code.below(side // g + 1) * g + g // 2)
            yield loop
