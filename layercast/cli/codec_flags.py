"""The codec's options as flags."""

from dataclasses import dataclass, fields
from typing import Annotated, Any

import numpy as np
from cyclopts import Group, Parameter

from layercast.cli.flags import Switch
from layercast.codec import segment
from layercast.codec.options import Order, Outline, Regions, Roi, Split, Transform, Weighting
from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.media import Box, draw_boxes, read_regions


@Parameter(name="*", group=Group("Regions and coding", sort_key=2))
@dataclass(frozen=True)
class CodecFlags:
    regions: Annotated[str | None, Parameter(metavar="auto|none|N|FILE")] = None
    """Only those that pay (auto, the default), none, a count to segment into, or a mask or label image."""

    box: Annotated[list[str] | None, Parameter(metavar="X,Y,W,H", allow_leading_hyphen=True)] = None
    """A rectangle as a region, in pixels or %. Repeat it for more; they are numbered 1, 2 and so on."""

    priority: Annotated[list[str] | None, Parameter(metavar="LABEL=WEIGHT", json_list=False)] = None
    """The weight on a region's squared error, as in 1=16. It is 1 if not given; 0 means never sent."""

    outline: Outline = "auto"
    """As fine as pays, or exact."""

    split: Split = "auto"
    """Whether filters stop at borders."""

    transform: Transform = "auto"
    """The wavelet transform inside a region."""

    order: Order = "quality"
    """The most error removed for each byte first, or the coarsest resolution first."""

    weighting: Weighting = "mse"
    """Importance by squared error, or by the eye's contrast sensitivity."""

    levels: int | None = None
    """Wavelet levels of the picture. Chosen from its size if not given."""

    outline_levels: int | None = None
    """Wavelet levels of the outlines. Chosen from their sizes if not given."""

    lossless: Switch = False
    """End the stream with the exact samples."""

    codec: Annotated[str, Parameter(metavar="NAME")] = "native"
    """native, jpeg2000, the baselines openjpeg, avif, webp and jpeg, or a plug-in."""

    roi: Roi = "maxshift"
    """How the jpeg2000 codec favours its region of interest."""

    roi_shift: int | None = None
    """The bit planes by which it does so."""

    def keywords(self, image: Array) -> dict[str, Any]:
        """The options of `encode` and `Sender` for this picture."""
        options = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "box"}
        return options | {"regions": self._regions(image), "priority": self._priority()}

    def _regions(self, image: Array) -> Regions:
        regions = _named_regions(self.regions or "auto", image)
        if not self.box:
            return regions
        if isinstance(regions, int):
            regions = segment(image, regions)
        beneath = regions if isinstance(regions, np.ndarray) else np.zeros(image.shape[:2], np.int32)
        return draw_boxes(beneath, (Box.parse(text, image.shape) for text in self.box))

    def _priority(self) -> dict[int, float] | None:
        weights = {}
        for entry in ",".join(self.priority).split(",") if self.priority else ():
            label, _, weight = entry.partition("=")
            try:
                weights[int(label)] = float(weight)
            except ValueError:
                raise InputError(f"a priority is LABEL=WEIGHT, as in 1=16, not {entry!r}") from None
        return weights or None


def _named_regions(name: str, image: Array) -> Regions:
    if name.lower() == "auto":
        return "auto"
    if name.lower() == "none":
        return None
    return int(name) if name.removeprefix("-").isdecimal() else read_regions(name, image)
