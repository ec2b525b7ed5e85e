"""Files in memory, through Pillow."""

import io
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from PIL import Image

from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.core.source import Shape

MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}


def as_image(pixels: Array) -> Image.Image:
    """Fully transparent pixels take the mean colour of the rest, so that their own is never sent."""
    if pixels.shape[2] % 2 == 0 and (hidden := pixels[..., -1] == 0).any():
        pixels = pixels.copy()
        pixels[hidden, :-1] = 0 if hidden.all() else pixels[~hidden, :-1].mean(axis=0)
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def saved(image: Image.Image, file_format: str, **settings: Any) -> bytes:
    file = io.BytesIO()
    try:
        image.save(file, file_format, **settings)
    except (KeyError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"Pillow cannot write this {image.width}x{image.height} picture as {file_format}: {error}"
        ) from error
    return file.getvalue()


def opened(reader: Callable[[IO[bytes]], Image.Image], file: bytes, shape: Shape) -> Array | None:
    """The pixels, enlarged to `shape` if they were shrunk. None for a file that is cut off or senseless."""
    height, width, channels = shape
    try:
        image = reader(io.BytesIO(file))
        if image.width > width or image.height > height:  # Only `shape` has passed the limits.
            return None
        image = image.convert(MODES[channels])
    except Exception:  # Decoders report damage with nearly every kind of exception.
        return None
    return np.asarray(image.resize((width, height), Image.Resampling.LANCZOS))
