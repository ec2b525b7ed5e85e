"""The codec's options as flags."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from cyclopts import Group, Parameter

from layercast.cli.flags.common import Switch
from layercast.codec import find_text, segment
from layercast.codec.options import Order, Outline, Regions, Roi, Split, Transform, Weighting
from layercast.core.errors import InputError
from layercast.core.labels import by_label
from layercast.core.picture import Array
from layercast.media import Box, draw_boxes, read_regions

_PRIORITY = r"([^=]+)=([^=,]+)(?:,|$)"


@Parameter(name="*", group=Group("Regions and coding", sort_key=2))
@dataclass(frozen=True)
class CodecFlags:
    regions: Annotated[str | None, Parameter(metavar="auto|none|text|N|FILE")] = None
    """Those that pay (auto, the default), none, a page's text, a count, a mask, or LabelMe or COCO JSON."""

    box: Annotated[list[str] | None, Parameter(metavar="X,Y,W,H", allow_leading_hyphen=True)] = None
    """A rectangle as a region, in pixels or %. Repeat it for more; they are numbered 1, 2 and so on."""

    priority: Annotated[list[str] | None, Parameter(metavar="LABEL=WEIGHT", json_list=False)] = None
    """The weight on a region's squared error, as in 1=16 or person=16. 1 if not given; 0 is never sent."""

    outline: Outline = "auto"
    """As fine as pays, or exact."""

    split: Split = "auto"
    """Whether filters stop at borders."""

    transform: Transform = "auto"
    """At a border: mirror the picture, use masked wavelets, or fill in beneath by projections."""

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

    roi: Roi | None = None
    """How the jpeg2000 codec favours its region of interest: maxshift if not given."""

    roi_shift: int | None = None
    """The bit planes by which it does so."""

    def keywords(self, image: Array, source: Path | None = None) -> dict[str, Any]:
        """The options of `encode` and `Sender` for this picture, which was read from `source`."""
        options = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "box"}
        regions = self._regions(image, source)
        priority = by_label(parse_priorities(self.priority or ()), regions)
        return options | {"regions": regions, "priority": priority or None}

    def _regions(self, image: Array, source: Path | None) -> Regions:
        regions = _named_regions(self.regions or "auto", image, source)
        if not self.box:
            return regions
        if isinstance(regions, int):
            regions = segment(image, regions)
        elif isinstance(regions, str) and regions == "text":
            regions = find_text(image)
        beneath = regions if isinstance(regions, np.ndarray) else np.zeros(image.shape[:2], np.int32)
        return draw_boxes(beneath, (Box.parse(text, image.shape) for text in self.box))


def parse_priorities(entries: Iterable[str]) -> dict[str, float]:
    """Commas may join several in one entry, and may also lie within a name."""
    weights: dict[str, float] = {}
    for entry in entries:
        try:
            if not re.fullmatch(f"(?:{_PRIORITY})+", entry):
                raise ValueError
            weights |= {name: float(weight) for name, weight in re.findall(_PRIORITY, entry)}
        except ValueError:
            raise InputError(f"a priority is LABEL=WEIGHT, as in 1=16 or person=16, not {entry!r}") from None
    return weights


def _named_regions(name: str, image: Array, source: Path | None) -> Regions:
    if name.lower() == "auto":
        return "auto"
    if name.lower() == "text":
        return "text"
    if name.lower() == "none":
        return None
    return int(name) if name.removeprefix("-").isdecimal() else read_regions(name, image, image_path=source)
