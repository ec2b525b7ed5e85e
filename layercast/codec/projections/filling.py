"""The public call: a picture with its hidden pixels filled, for any wavelet coder."""

from numbers import Real
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from layercast.codec.options import MAX_LEVELS
from layercast.codec.projections.forms import MultiScale, Plain
from layercast.codec.projections.rounds import Pace
from layercast.codec.projections.smooth import smoothly_filled
from layercast.codec.regions.finding import fitting_labels
from layercast.codec.regions.text import find_text
from layercast.codec.subbands.lifting import CDF_9_7, CUBIC, LEGALL_5_3
from layercast.core.errors import InputError, check_count, unknown_name
from layercast.core.picture import Array
from layercast.core.pixels import as_pixels

WaveletName = Literal["9/7", "5/3", "cubic"]
Form = Literal["multiscale", "plain"]

WAVELETS = {"9/7": CDF_9_7, "5/3": LEGALL_5_3._replace(reversible=False), "cubic": CUBIC}
FORMS: dict[str, type[MultiScale | Plain]] = {"multiscale": MultiScale, "plain": Plain}
USUAL_LEVELS, USUAL_PACE = 5, Pace()


def fill(
    image: ArrayLike,
    *,
    hide: ArrayLike | Literal["text"] | None = None,
    keep: ArrayLike | Literal["text"] | None = None,
    wavelet: WaveletName = "9/7",
    levels: int = USUAL_LEVELS,
    form: Form = "multiscale",
    overshoot: float = USUAL_PACE.overshoot,
    rounds: int = USUAL_PACE.rounds,
) -> Array:
    """A copy of the picture whose hidden pixels have colours that cost a wavelet coder few bytes.

    Hidden are those where `hide` is not zero, those where `keep` is zero, and the fully transparent.
    Every other pixel, and all transparency, is left exactly as it is. docs/masks.md explains the options.
    """
    _check(wavelet, levels, form, overshoot, rounds)
    pixels = as_pixels(image).copy()
    hidden, peak = hidden_pixels(pixels, hide, keep), np.iinfo(pixels.dtype).max
    colours = pixels[..., : 3 if pixels.shape[2] >= 3 else 1]
    if hidden.all():
        colours[:] = peak // 2 + 1
    elif hidden.any():
        projections = FORMS[form](hidden, WAVELETS[wavelet], levels, Pace(overshoot, rounds))
        for colour in np.moveaxis(colours, 2, 0):
            plane = smoothly_filled(colour.astype(np.float32), hidden)
            projections.fill(plane)
            colour[:] = np.rint(plane.clip(0, peak))
    return pixels[..., 0] if np.ndim(image) == 2 else pixels


def hidden_pixels(pixels: Array, hide: ArrayLike | None, keep: ArrayLike | None) -> Array:
    has_alpha = pixels.shape[2] in (2, 4)
    if hide is None and keep is None and not has_alpha:
        raise InputError("the picture has no transparency, so give a mask of the pixels to hide or to keep")
    hidden: Array = pixels[..., -1] == 0 if has_alpha else np.zeros(pixels.shape[:2], bool)
    if hide is not None:
        hidden |= _marked(hide, pixels)
    if keep is not None:
        hidden |= ~_marked(keep, pixels)
    return hidden


def _marked(mask: ArrayLike, pixels: Array) -> Array:
    if isinstance(mask, str) and mask != "text":
        raise InputError(
            f"a mask must be an array or 'text', not {mask!r}; read_regions reads one from a file"
        )
    return (find_text(pixels) if isinstance(mask, str) else fitting_labels(mask, pixels)).astype(bool)


def _check(wavelet: object, levels: int, form: object, overshoot: object, rounds: int) -> None:
    for name, value, choices in (("wavelet", wavelet, WaveletName), ("form", form, Form)):
        if not (isinstance(value, str) and value in get_args(choices)):
            raise unknown_name(name, value, get_args(choices))
    check_count("levels", levels, 1, MAX_LEVELS)
    check_count("rounds", rounds, 0)
    if not (isinstance(overshoot, Real) and 0 < float(overshoot) < 2):
        raise InputError(f"overshoot must lie between 0 and 2, not {overshoot!r}")
