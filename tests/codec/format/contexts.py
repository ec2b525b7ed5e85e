"""The contexts of the bit planes' modelled bits."""

from bisect import bisect_right
from itertools import product

from .arithmetic import held

SHAPES = {
    **{"by pass": (48, 5), "by parent": (3, 16, 16), "by siblings": (4, 16, 16)},
    **{"by neighbours": (4, 272), "by sizes": (3, 4, 4, 4, 4)},
    **{"block by stirring": (48, 5), "block by activity": (16, 16)},
    **{"block by parents": (3, 16, 16), "block by colours": (3, 16, 16)},
    **{"BAND_WAKES": (48, 2), "refinement": (3, 4, 16)},
    **{"sign by near": (4, 4, 256), "sign by far": (4, 256)},
    **{"sign by colours": (3, 3, 3, 15), "sign by parent": (4, 2, 2, 256)},
}
GRADES = (1, 2, 3, 5, 8, 12, 17, 24, 34, 48, 68, 100, 150, 250, 500)
CROSS = [(-1, 0), (0, -1), (0, 1), (1, 0)]
EIGHT = [offset for offset in product((-1, 0, 1), repeat=2) if offset != (0, 0)]


def grade(activity, plane):
    return bisect_right(GRADES, activity >> plane)


def significance(band, y, x, plane, pass_number, remaining):
    """`remaining` counts the candidates left while the block owes a significant one, and is otherwise 0."""

    def size(relative, cell=(y, x)):
        return min((relative.magnitude[cell] >> plane).bit_length(), 3)

    own, above = grade(band.activity[y, x], plane), (y // 2, x // 2)
    neighbours = sum(1 << n for n, (dy, dx) in enumerate(EIGHT) if band.sign.get((y + dy, x + dx)))
    return (
        ("by pass", band.kind, pass_number),
        ("by parent", band.c, own, grade(band.parent.activity[above], plane)),
        ("by siblings", band.o, own, grade(sum(sibling.activity[y, x] for sibling in band.siblings), plane)),
        ("by neighbours", band.o, 255 + remaining if remaining else neighbours),
        (
            "by sizes",
            band.c,
            *map(size, band.colours),
            max(map(size, band.siblings)),
            size(band.parent, above),
        ),
    )


def block(band, row, column, plane, candidates):
    cells = list(product(range(4 * row, 4 * row + 4), range(4 * column, 4 * column + 4)))

    def total(relative):
        return sum(relative.activity.get(cell, 0) for cell in cells) % 2**32

    g = grade(sum(map(total, band.siblings)) >> 2, plane)
    parents = sum(band.parent.activity[(4 * row + k) // 2, (4 * column + k) // 2] for k in (1, 2))
    first, second = map(total, band.colours)
    return (
        ("block by stirring", band.kind, sum((row + dy, column + dx) in band.stirred for dy, dx in CROSS)),
        ("block by activity", candidates - 1, grade(total(band), plane)),
        ("block by parents", band.c, g, grade(parents, plane)),
        ("block by colours", band.c, g, grade((first + 2 * second) >> 2, plane)),
    )


def refinement(band, y, x, plane):
    magnitude = band.magnitude[y, x]
    others = (band.activity[y, x] - 16 * magnitude) % 2**32
    return [("refinement", band.c, min(magnitude >> (plane + 1), 4) - 1, grade(others, plane))]


def signs(band, y, x, offsets):
    packed = 0
    for dy, dx in offsets:
        packed = packed << 2 | band.sign[y + dy, x + dx]
    return packed


def sign(band, y, x):
    first, second = band.colours
    agreement = 0
    for corner in (-2, -1):
        for cell in product(range(y + corner, y + corner + 4), range(x + corner, x + corner + 4)):
            if cell in band.sign and cell in first.sign:
                agreement += 1 if band.sign[cell] == first.sign[cell] else -1
    down, across = (1 if y & 1 else -1), (1 if x & 1 else -1)
    family = signs(band.parent, y // 2, x // 2, [(0, 0), (0, across), (down, 0), (down, across)])
    return (
        ("sign by near", band.d, band.o, signs(band, y, x, CROSS)),
        ("sign by far", band.o, signs(band, y, x, [(2 * dy, 2 * dx) for dy, dx in CROSS])),
        ("sign by colours", band.c, first.sign[y, x], second.sign[y, x], held(agreement, -7, 7) + 7),
        ("sign by parent", band.o, y & 1, x & 1, family),
    )
