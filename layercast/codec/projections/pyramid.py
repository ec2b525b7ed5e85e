"""Several levels of the ordinary wavelet transform, as a list of transformed planes from the finest."""

from itertools import pairwise

from layercast.codec.subbands.layout import LOW_PASS
from layercast.codec.subbands.lifting import Wavelet, analyse, subband, synthesise
from layercast.core.picture import Array


def decompose(plane: Array, wavelet: Wavelet, levels: int) -> list[Array]:
    pyramid: list[Array] = []
    for _ in range(levels):
        pyramid.append((subband(pyramid[-1], LOW_PASS) if pyramid else plane).copy())
        analyse(pyramid[-1], wavelet)
    return pyramid


def compose(pyramid: list[Array], wavelet: Wavelet) -> Array:
    """Undo `decompose`, using up its planes."""
    for coarse, fine in pairwise(reversed(pyramid)):
        synthesise(coarse, wavelet)
        subband(fine, LOW_PASS)[:] = coarse
    synthesise(pyramid[0], wavelet)
    return pyramid[0]
