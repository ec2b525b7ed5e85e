"""TIFF files of kinds that Pillow cannot open, as scientific programs save them."""

import io
import logging
from typing import NamedTuple

import numpy as np

from layercast.core.errors import InputError
from layercast.core.limits import check_picture_size
from layercast.core.picture import Array

OPENINGS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # Or its complaints are printed beside ours.


class TiffPage(NamedTuple):
    samples: Array
    """(H, W, channels): grey or RGB, and then any alpha."""

    orientation: object
    profile: bytes | None
    frames: int


def read_tiff(data: bytes) -> TiffPage:
    from tifffile import EXTRASAMPLE, PHOTOMETRIC, TiffFile

    with TiffFile(io.BytesIO(data)) as file:
        if not file.pages:
            raise InputError("the file is cut off")
        page = file.pages.first
        check_picture_size(page.imagelength, page.imagewidth)
        colours = {PHOTOMETRIC.MINISBLACK: 1, PHOTOMETRIC.RGB: 3}.get(PHOTOMETRIC(page.photometric), 0)
        has_alpha = page.extrasamples == (EXTRASAMPLE.UNASSALPHA,)
        if page.axes not in ("YX", "YXS", "SYX") or page.samplesperpixel != colours + has_alpha:
            raise InputError("its channels are neither grey nor RGB, with or without plain alpha")
        if (
            page.dtype is None
            or page.dtype.kind not in "uif"
            or page.bitspersample != 8 * page.dtype.itemsize
        ):
            raise InputError("its samples are neither floating point nor whole bytes")
        samples = page.asarray()
        samples = np.moveaxis(samples, 0, -1) if page.axes == "SYX" else np.atleast_3d(samples)
        return TiffPage(samples, page.tags.valueof("Orientation"), page.iccprofile, len(file.pages))
