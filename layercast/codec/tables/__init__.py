"""Tables fitted by the scripts in training/, on pictures from Cloudinary's CID22 set (CC BY-SA 4.0)."""

from functools import cache
from pathlib import Path

import numpy as np

from layercast.core.picture import Array

FOLDER = Path(__file__).parent


@cache
def load(name: str) -> Array:
    """The table, shared between callers: copy it before changing it."""
    return np.asarray(np.load(FOLDER / f"{name}.npy"))
