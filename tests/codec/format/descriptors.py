"""Descriptors: one level's changes to the curves' shapes."""

from .arithmetic import held


def sign(v):
    return 0 if v == 0 else 1 if v > 0 else 2


def read_descriptors(code, curves, level):
    due = []
    for curve in curves:
        own_level = held(curve.exponent - (3 if curve.is_loop else 2), 0, level)
        is_new = curve.own_level is None
        if is_new or own_level < curve.own_level:
            due.append((curve, is_new))
        curve.own_level = own_level
    for scale in range(max((curve.exponent for curve in curves), default=0), -1, -1):
        for curve, is_new in due:
            band = curve.exponent - 1 - scale
            if curve.own_level <= scale and band >= (-1 if curve.is_loop else 0):
                read_band(code, curve, is_new, band, scale)


def read_band(code, curve, is_new, band, scale):
    q = max((768 * 3**curve.own_level * (181 if scale % 2 else 256)) >> (8 + scale // 2), 1)
    numbers = range(2**band, 2 ** (band + 1)) if band >= 0 else range(1)
    kind = min(band + 1, 3)

    def size(v):
        return sum(limit < 2 * abs(v) // q for limit in (0, 2, 4, 8, 16))

    def read_steps(i, axis, x_moved):
        values, across = curve.descriptors[axis], curve.descriptors[1 - axis][i]
        own = values[i]
        before, after = (values[j] if j in numbers else 0 for j in (i - 1, i + 1))
        j = held(i + 1 if i % 2 else i - 1, numbers[0], numbers[-1])
        parent, uncle = (values[i >> 1], values[j >> 1]) if i >= 2 else (0, 0)
        contexts = [
            ("BY_LEVEL", is_new, curve.is_loop, min(scale - curve.own_level, 7), kind),
            ("BY_FAMILY", is_new, size(own), size(parent), size(uncle)),
            (
                "BY_NEIGHBOURS",
                size(abs(before) + abs(after)),
                size(across),
                min(size(own), 3),
                axis + x_moved,
            ),
        ]
        steps = 0
        while steps < 3 and code.modelled(*((*context, steps) for context in contexts)):
            steps += 1
        if steps == 3:
            steps += code.number("LARGE_CHANGE", kind)
        negative = steps and code.modelled(
            ("SIGN_BY_VALUE", sign(own), size(own)),
            ("SIGN_BY_FAMILY", i & 1, sign(parent), sign(uncle), sign(before), sign(after)),
        )
        return -steps if negative else steps

    for i in numbers:
        steps = 0
        for axis in (0, 1):
            steps = read_steps(i, axis, x_moved=steps != 0)
            curve.descriptors[axis][i] += steps * q
