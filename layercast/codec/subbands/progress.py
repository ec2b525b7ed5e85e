"""Where the bit-plane coder stands in one chain, kept in arrays so that it can stop and resume."""

from typing import NamedTuple

from layercast.core.picture import Array

# The cursor: the sweep and block in hand, that block's cells still to code, and what is half done.
SWEEP, ROW, COLUMN, PENDING, UNFOUND, SIGN_OWED, CURSOR_SIZE = range(7)


class Progress(NamedTuple):
    """One chain's way through its sweeps."""

    chain: int
    sweeps: Array
    """Rows of band, plane and pass."""

    bounds: Array
    """For each band, the top, bottom, left and right of the chain's blocks."""

    band_tops: Array
    """For each band, in an encoder, the bit length of the chain's largest magnitude."""

    awake_bands: Array
    cursor: Array
    ends: Array
    """For each sweep, the bytes written when it ended."""

    gains: Array
    """For each sweep, the squared error that it removed, in quantiser steps."""
