"""Lossy WebP at its slowest and best. It shows nothing until the whole file has arrived."""

from functools import partial

import numpy as np
from PIL import Image
from PIL.WebPImagePlugin import WebPImageFile

from layercast.codec.baselines.ladder import LadderEncoder
from layercast.codec.baselines.pillow import opened, saved
from layercast.codec.options import CodecOptions
from layercast.codec.plain import PlainDecoder
from layercast.core.picture import Array

QUALITIES = np.arange(3, 100.5, 0.5).tolist()
ALPHA_LEAD = 20
"""Transparency is exact by default, which would take most of a small file."""

decode = partial(opened, WebPImageFile)
WebpDecoder = partial(PlainDecoder, decode)


class WebpEncoder(LadderEncoder):
    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        super().__init__(pixels, "webp", decode, len(QUALITIES))

    def save(self, image: Image.Image, quality: int) -> bytes:
        # With transparency the last method tries every filter on it, and takes a hundred times as long.
        method = 5 if image.has_transparency_data else 6
        colour, alpha = QUALITIES[quality], min(QUALITIES[quality] + ALPHA_LEAD, 100)
        return saved(image, "WEBP", quality=colour, alpha_quality=alpha, method=method)
