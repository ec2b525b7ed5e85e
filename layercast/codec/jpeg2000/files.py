"""Standard files by their suffix: a bare codestream, or one in the boxes of a .jp2."""

from typing import Any

import numpy as np

from layercast.codec.api import encode
from layercast.codec.catalogue import ENCODERS, Kind
from layercast.codec.jpeg2000.boxes import opening_boxes, wrapped
from layercast.core.errors import BudgetError, InputError
from layercast.core.picture import Array

BOXED = ".jp2"
SUFFIXES = (BOXED, ".j2k", ".j2c", ".jpc")


def encode_file(image: Array, size: int | None, suffix: str, **options: Any) -> bytes:
    """At most `size` bytes, boxes and all. The suffix chooses our JPEG 2000 in place of the native codec."""
    codec = "jpeg2000" if options["codec"] == "native" else options["codec"]
    if codec not in ENCODERS or ENCODERS[codec].kind != Kind.JPEG2000:
        raise InputError(
            f"a {suffix} file holds JPEG 2000, which the {codec} codec does not make: write a .lyc"
        )
    if options["roi"] == "scaling":
        raise InputError(
            f"roi 'scaling' makes a native stream, which no {suffix} file can hold: write a .lyc"
        )
    options["codec"] = codec
    if suffix != BOXED:
        return encode(image, size, **options)
    height, width, channels = np.atleast_3d(image).shape
    opening = opening_boxes(height, width, channels, 8 * image.itemsize)
    boxes = len(wrapped(opening, b""))
    try:
        return wrapped(opening, encode(image, None if size is None else max(size - boxes, 0), **options))
    except BudgetError as error:
        raise BudgetError(f"past the {boxes} bytes of a {BOXED} file's boxes, {error}") from error
