"""Lifting a region's quantiser indices above the background's, so that a decoder needs no shape.

The equations are those of Grosbois, Santa-Cruz and Ebrahimi, "New approach to JPEG 2000 compliant Region
Of Interest coding".
"""

from typing import NamedTuple

import numpy as np

from layercast.codec.jpeg2000.geometry import Tile
from layercast.codec.options import CodecOptions
from layercast.core.errors import InputError
from layercast.core.kernel import lean_kernel
from layercast.core.picture import Array

MOST_PLANES = 30
"""OpenJPEG refuses a code-block with more."""

FRACTION_PLANES = 1
"""OpenJPEG tells region from background on values that still carry a fraction bit."""

USUAL_LOW_SHIFT = 7


class Overlap(NamedTuple):
    """Where a subband's region meets its background."""

    blocks: Array
    """For each code-block, whether it holds any of the region."""

    background: Array
    """The other coefficients of those blocks. No others have to lie below the region."""


def overlap_of(region: Array, tile: Tile) -> Overlap:
    blocks, (height, width) = region, region.shape
    for axis, side in enumerate((tile.block_height, tile.block_width)):
        blocks = np.logical_or.reduceat(blocks, np.arange(0, region.shape[axis], side), axis)
    touched = blocks.repeat(tile.block_height, 0)[:height].repeat(tile.block_width, 1)[:, :width]
    return Overlap(blocks, np.ascontiguousarray(touched & ~region))


def low_shift(options: CodecOptions) -> int:
    return USUAL_LOW_SHIFT if options.roi_shift is None else int(options.roi_shift)


def planes_to_remove(background_planes: int, shift: int) -> int:
    """Equation 7. It leaves no room for the fraction bit, so the top plane's few go with the region."""
    return max(background_planes - shift, 0)


def choose_shift(planes: int, background_planes: int, options: CodecOptions) -> int:
    """The least is equation 4's, counting a power of two in full, and with OpenJPEG's fraction bit."""
    least, most = background_planes + FRACTION_PLANES, MOST_PLANES - planes
    if options.roi_method == "maxshift" and options.roi_shift is None:
        return min(least, most)
    if (shift := low_shift(options)) > most:
        raise InputError(
            f"roi_shift can be at most {most} here, not {shift}: the picture has {planes} bit planes, and "
            f"OpenJPEG decodes {MOST_PLANES} in all; roi 'scaling' takes any shift"
        )
    if options.roi_method == "maxshift" and shift < min(least, most):
        raise InputError(
            f"maxshift needs a roi_shift of at least {min(least, most)} here, not {shift}: "
            "roi 'maxshift-like' takes a lower one"
        )
    return shift


@lean_kernel
def shift_up(indices: Array, background: Array, shift: int, reversible: bool) -> None:
    """Zeros pad every plane of the background. A coefficient too large for those goes with the region.

    OpenJPEG does not discard the plane above them, but reads it as the fraction. Were that zero too, the
    region would sink to the foot of each quantiser interval as the background arrived.
    """
    half = 1 << shift - FRACTION_PLANES
    for y in range(len(indices)):
        for x in range(indices.shape[1]):
            index = indices[y, x]
            lifted = (index << shift) + (0 if reversible else np.sign(index) * half)
            indices[y, x] = index if background[y, x] & (abs(index) < half) else lifted
