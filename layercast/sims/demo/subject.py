"""The picture that the demo's page sends."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from layercast.codec.catalogue import options_of
from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.media import decode_image
from layercast.receiver.view.stills import as_image, shrunk

REGIONS = 5
LEAST_SIDE_TO_CUT = 16
LARGEST_UPLOAD_SIDE = 640
"""Three plans and three decoders must keep up with someone who is trying the controls."""

LONGEST_NAME = 80
DRAWN_WEIGHT = 32


def is_worth_cutting(pixels: Array) -> bool:
    return bool(min(pixels.shape[:2]) >= LEAST_SIDE_TO_CUT)


@dataclass(frozen=True, eq=False)
class Subject:
    name: str
    """Only ever shown, as text."""

    pixels: Array
    coding: dict[str, Any]
    note: str = ""

    def replaced_by(self, upload: bytes, name: str) -> Self:
        """Another picture, with the same options but for those that belong to this one's regions."""
        name = name[:LONGEST_NAME] or "your picture"
        if not upload:
            raise InputError(f"{name} is empty")
        pixels, note = decode_image(upload, name), ""
        if max(pixels.shape[:2]) > LARGEST_UPLOAD_SIDE:
            note = f"reduced from {pixels.shape[1]} by {pixels.shape[0]}"
            pixels = np.asarray(shrunk(as_image(pixels), LARGEST_UPLOAD_SIDE))
        cut = is_worth_cutting(pixels) and "regions" in options_of(self.coding.get("codec", "native"))
        regions = {"regions": REGIONS if cut else None, "priority": None}
        return type(self)(name, pixels, self.coding | regions, note)

    def coding_for(self, region: Array | None) -> dict[str, Any]:
        """A drawn region takes the place of all others, and goes first."""
        if region is None:
            return self.coding
        return self.coding | {"regions": region.astype(np.int32), "priority": {1: DRAWN_WEIGHT}}
