"""Coding how borders join: each curve's ends, the regions on its sides, and its number of descriptors.

Every region's border is closed. So at a junction, the arcs so far tell which regions still need an arc
to leave by, and most sides and many ends cost next to nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice

from layercast.codec.entropy.symbols import Symbols
from layercast.codec.outline import contexts
from layercast.codec.outline.sketch import Curve, Frame, most_points
from layercast.codec.outline.tracing import Border, Point
from layercast.core.errors import FormatError

RECENT_JUNCTIONS = 48
MOST_EXPONENT = 28
MOST_CURVES = 1 << 17
UNKNOWN = Curve(False, 0, 0, 0, 0, 0)


class Junctions:
    """The junctions off the frame at which some region's border is not yet closed, oldest first."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._open: dict[Point, Counter[int]] = {}

    def add_arc(self, start: Point, end: Point, left: int, right: int) -> None:
        for point, sign in ((start, 1), (end, -1)):
            if not _on_frame(self._frame, point):
                balance = self._open.pop(point, Counter())
                balance.update({left: sign, right: -sign})
                if any(balance.values()):
                    self._open[point] = balance

    def next_start(self) -> tuple[Point, int, int, bool] | None:
        """The newest junction; the next arc's left; its likeliest right; whether that arc may be the last."""
        for point in reversed(self._open):
            balance = self._open[point]
            left = min(region for region, count in balance.items() if count < 0)
            right = min(region for region, count in balance.items() if count > 0)
            return point, left, right, len(balance) > 2
        return None

    def likely_ends(self, left: int, right: int) -> tuple[list[Point], bool]:
        """Recent junctions that wait for either side, best first, and whether one waits for both."""
        recent = islice(reversed(self._open.items()), RECENT_JUNCTIONS)
        fits = {point: (balance[left] > 0) + (balance[right] < 0) for point, balance in recent}
        return sorted(filter(fits.get, fits), key=lambda point: -fits[point]), 2 in fits.values()


def in_coding_order(frame: Frame, arcs: Iterable[Border]) -> list[Border]:
    """The arcs, each turned and placed as `code_arcs` needs them."""
    unused = dict(enumerate(arcs))
    leaving: defaultdict[tuple[Point, int], list[tuple[int, Border]]] = defaultdict(list)
    for number, arc in unused.items():
        for turned in (arc, arc.reversed()):
            leaving[turned.start, turned.left].append((number, turned))
    junctions, ordered = Junctions(frame), []
    for first in range(len(unused)):
        arc_in_hand = unused.pop(first, None)
        while arc_in_hand:
            ordered.append(arc_in_hand)
            junctions.add_arc(arc_in_hand.start, arc_in_hand.end, arc_in_hand.left, arc_in_hand.right)
            arc_in_hand = None
            if start := junctions.next_start():
                number, arc_in_hand = next(way for way in leaving[start[:2]] if way[0] in unused)
                del unused[number]
    return ordered


def code_arcs(symbols: Symbols, frame: Frame, arcs: Sequence[Curve]) -> list[Curve]:
    """Write `arcs`, or with none given read them."""
    junctions, coded = Junctions(frame), list[Curve]()
    while len(coded) < min(MOST_CURVES, most_points(frame)):
        arc = arcs[len(coded)] if len(coded) < len(arcs) else UNKNOWN
        if opening := junctions.next_start():
            start, left, right, may_close = opening
            if not symbols.flag(contexts.CLOSES_JUNCTION + may_close, arc.right == right):
                right = _code_other_region(symbols, frame, left, arc.right)
        elif frame.regions > 1 and symbols.flag(contexts.ANOTHER_ARC, arc is not UNKNOWN):
            start = _code_point(symbols, frame, None, (arc.start_x, arc.start_y))
            left = symbols.below(frame.regions, arc.left)
            right = _code_other_region(symbols, frame, left, arc.right)
        else:
            return coded
        end, (likely, fits_both) = (arc.end_x, arc.end_y), junctions.likely_ends(left, right)
        likely = [point for point in likely if point != start]
        if likely and symbols.flag(contexts.ENDS_AT_OPEN_JUNCTION + fits_both, end in likely):
            rank = symbols.number(contexts.OPEN_JUNCTION, likely.index(end) if end in likely else 0)
            end = likely[min(rank, len(likely) - 1)]
        else:
            end = _code_point(symbols, frame, start, end)
        least = exponent_for(max(abs(end[0] - start[0]), abs(end[1] - start[1])), is_loop=False)
        exponent = least + symbols.number(contexts.ARC_EXPONENT, arc.exponent - least)
        coded.append(Curve(False, min(exponent, MOST_EXPONENT), left, right, *start, *end))
        junctions.add_arc(start, end, left, right)
    raise FormatError("the stream's outline is damaged: it has too many arcs")


def code_loops(
    symbols: Symbols, frame: Frame, loops: Sequence[Curve], spacing: int, coded: list[Curve]
) -> None:
    """Write or read loops into `coded`, their centres on a grid of this spacing."""
    count = symbols.number(contexts.LOOP_COUNT, len(loops)) if frame.regions > 1 else 0
    if count > MOST_CURVES:
        raise FormatError("the stream's outline is damaged: it has too many loops")
    previous = UNKNOWN._replace(right=1, exponent=exponent_for(frame.height + frame.width, is_loop=True))
    for number in range(count):
        loop = loops[number] if loops else UNKNOWN
        left, right = previous.left, previous.right
        if not symbols.flag(contexts.SAME_SIDES, (loop.left, loop.right) == (left, right)):
            left = symbols.below(frame.regions, loop.left)
            right = _code_other_region(symbols, frame, left, loop.right)
        exponent = previous.exponent + symbols.signed(
            contexts.LOOP_EXPONENT, loop.exponent - previous.exponent
        )
        x, y = (
            symbols.below(side // spacing + 1, centre // spacing) * spacing + spacing // 2
            for side, centre in ((frame.width, loop.start_x), (frame.height, loop.start_y))
        )
        previous = Curve(True, min(max(exponent, 0), MOST_EXPONENT), left, right, x, y)
        coded.append(previous)


def exponent_for(length: int, is_loop: bool) -> int:
    """For segments of 2 to 4 pixels."""
    return max((max(length - 1, 0) // 4).bit_length(), 2 * is_loop)


def _on_frame(frame: Frame, point: Point) -> bool:
    return point[0] in (0, frame.width) or point[1] in (0, frame.height)


def _code_other_region(symbols: Symbols, frame: Frame, known: int, other: int) -> int:
    rank = symbols.below(frame.regions - 1, other - (other > known))
    return rank + (rank >= known)


def _code_point(symbols: Symbols, frame: Frame, near: Point | None, point: Point) -> Point:
    x, y = point
    if symbols.flag(contexts.ON_FRAME, _on_frame(frame, point)):
        if symbols.below(2, y in (0, frame.height)):
            return symbols.below(frame.width + 1, x), symbols.below(2, y > 0) * frame.height
        return symbols.below(2, x > 0) * frame.width, symbols.below(frame.height + 1, y)
    if near is None:
        return symbols.below(frame.width, x), symbols.below(frame.height, y)
    x = near[0] + symbols.signed(contexts.OFFSET, x - near[0])
    y = near[1] + symbols.signed(contexts.OFFSET, y - near[1])
    return min(max(x, 0), frame.width), min(max(y, 0), frame.height)
