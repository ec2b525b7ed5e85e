"""AVIF, 4:4:4 at speed 6 and tuned for PSNR. It shows nothing until the whole file has arrived."""

from functools import partial

from PIL import Image
from PIL.AvifImagePlugin import AvifImageFile

from layercast.codec.baselines.ladder import LadderEncoder
from layercast.codec.baselines.pillow import opened, saved
from layercast.codec.options import CodecOptions
from layercast.codec.plain import PlainDecoder
from layercast.core.picture import Array

QUALITIES = [round(100 * step / 63) for step in range(4, 64)]
"""One for each of AV1's quantisers, but for the coarsest four."""

decode = partial(opened, AvifImageFile)
AvifDecoder = partial(PlainDecoder, decode)


class AvifEncoder(LadderEncoder):
    def __init__(self, pixels: Array, options: CodecOptions) -> None:
        super().__init__(pixels, "avif", decode, len(QUALITIES))

    def save(self, image: Image.Image, quality: int) -> bytes:
        return saved(
            image,
            "AVIF",
            quality=QUALITIES[quality],
            subsampling="4:0:0" if image.mode in ("L", "LA") else "4:4:4",
            speed=6,
            advanced={"tune": "psnr"},
            autotiling=False,
            max_threads=1,  # The bytes depend on the number of threads.
        )
