"""The block coder's contexts (Annex D.3), as tables of symbols: twice a context, plus a bit.

A neighbourhood has a bit for each of three by three coefficients, column by column from the top left.
"""

import numpy as np

FIRST_SIGN, FIRST_REFINEMENT, RUN, UNIFORM = 9, 14, 17, 18
FIRST_STATES = (4, *[0] * 16, 3, 46)

WEST, NORTH, CENTRE, SOUTH, EAST = 1, 3, 4, 5, 7
CORNERS = (0, 2, 6, 8)
CROSS = sum(1 << side for side in (WEST, NORTH, SOUTH, EAST))


def _significance_context(orientation: int, significant: int) -> int:
    """Table D.1. The neighbours that tell most lie along the band's low-pass direction."""
    across, down, diagonal = (
        sum(significant >> side & 1 for side in sides) for sides in ((WEST, EAST), (NORTH, SOUTH), CORNERS)
    )
    if orientation == 3:
        return min(3 * diagonal + min(across + down, 2 if diagonal < 2 else 1), 8)
    along, other = (down, across) if orientation == 1 else (across, down)
    if along == 2:
        return 8
    if along == 1:
        return 7 if other else 6 if diagonal else 5
    return 2 + other if other else min(diagonal, 2)


def _sign_symbol(cross: int) -> int:
    """Tables D.2 and D.3, for a positive sign. Below each side's bit of significance is its sign."""
    across, down = (
        int(np.sign(sum((0, 0, 1, -1)[cross >> side - 1 & 3] for side in sides)))
        for sides in ((WEST, EAST), (NORTH, SOUTH))
    )
    leaning = 3 * across + down
    return 2 * (FIRST_SIGN + abs(leaning)) + (leaning < 0)


SIGNIFICANCE_SYMBOLS = np.array(
    [[2 * _significance_context(side, significant) for significant in range(512)] for side in range(4)],
    np.uint8,
)
SIGN_SYMBOLS = np.array([_sign_symbol(cross) for cross in range(256)], np.uint8)
