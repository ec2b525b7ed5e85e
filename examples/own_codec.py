"""A codec of your own: `layercast encode photo.png -o photo.lyc --codec examples/own_codec.py:Cosines`.

It sends the picture's cosine transform, lowest frequencies first, so any prefix shows something.
"""

import numpy as np
from scipy.fft import dctn, idctn


def lowest_first(height, width):
    rows, columns = np.indices((height, width))
    return np.argsort(np.hypot(rows / height, columns / width), axis=None, kind="stable")


class Cosines:
    def encode(self, pixels, size):
        """(H, W, channels) uint8 to bytes. Whatever goes past `size` is cut off."""
        spectrum = dctn(pixels / 255 - 0.5, axes=(0, 1), norm="ortho").reshape(-1, pixels.shape[2])
        return spectrum[lowest_first(*pixels.shape[:2])].astype("<f2").tobytes()

    def decode(self, data, shape):
        """Any prefix of those bytes to pixels, or to None if it is too short."""
        height, width, channels = shape
        if (count := min(len(data) // (2 * channels), height * width)) == 0:
            return None
        spectrum = np.zeros((height * width, channels))
        spectrum[lowest_first(height, width)[:count]] = np.ndarray((count, channels), "<f2", data)
        pixels = 255 * (idctn(spectrum.reshape(shape), axes=(0, 1), norm="ortho") + 0.5)
        return pixels.round().clip(0, 255).astype(np.uint8)
