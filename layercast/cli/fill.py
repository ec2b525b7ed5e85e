"""`layercast fill`."""

import logging
from pathlib import Path
from typing import Annotated

import numpy as np
from cyclopts import Parameter

from layercast.cli.flags.common import Json, check_apart
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import finish, say
from layercast.codec import find_text
from layercast.codec.projections import filling
from layercast.codec.projections.filling import USUAL_LEVELS, USUAL_PACE, Form, WaveletName
from layercast.core.picture import Array
from layercast.media import check_image_path, read_image, read_regions, write_image

Mask = Annotated[str | None, Parameter(metavar="FILE|text")]

log = logging.getLogger(__name__)


@uses_kernels
def fill(
    source: Annotated[Path, Parameter(name="IN")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o")],
    hide: Mask = None,
    keep: Mask = None,
    wavelet: WaveletName = "9/7",
    levels: int = USUAL_LEVELS,
    form: Form = "multiscale",
    overshoot: float = USUAL_PACE.overshoot,
    rounds: int = USUAL_PACE.rounds,
    as_json: Json = False,
) -> None:
    """
    Args:
        source: The picture. Its fully transparent pixels are always filled.
        output: The picture to write, best in a lossless format such as .png or .pnm.
        hide: Fill what this mask marks, or the page's text.
        keep: Fill all but what this mask marks, or all but the page's text.
        wavelet: The coder's: 9/7 for lossy JPEG 2000, 5/3 for lossless, cubic for DjVu.
        levels: The coder's wavelet levels.
        form: Settle one level at a time, or go through all of them in each round.
        overshoot: How far each projection goes, between 0 and 2.
        rounds: The most rounds, if they do not converge sooner.
    """
    keeps_alpha = check_image_path(output).transparent
    for given in (source, hide, keep):
        if given is not None:
            check_apart(Path(given), output)
    image = read_image(source)
    hidden = filling.hidden_pixels(
        np.atleast_3d(image), *(_mask(name, image, source) for name in (hide, keep))
    )
    filled = filling.fill(
        image, hide=hidden, wavelet=wavelet, levels=levels, form=form, overshoot=overshoot, rounds=rounds
    )
    if not keeps_alpha and np.atleast_3d(filled).shape[2] in (2, 4):
        filled = filled[..., :-1]  # Laying it on white, as other commands do, would cover the filling.
        log.warning("%s: this format has no transparency, so the filled pixels show", output)
    write_image(output, filled)
    (height, width), count = hidden.shape, int(hidden.sum())
    say(f"{output}: {width}x{height}, with {count:,} hidden pixels filled ({count / hidden.size:.0%})")
    finish({"output": output, "width": width, "height": height, "filled": count}, as_json)


def _mask(name: str | None, image: Array, source: Path) -> Array | None:
    if name is None:
        return None
    return find_text(image) if name.lower() == "text" else read_regions(name, image, image_path=source)
