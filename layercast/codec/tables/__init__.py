"""Tables fitted by the scripts in training/, on pictures from Cloudinary's CID22 set (CC BY-SA 4.0)."""

from functools import cache
from pathlib import Path

import numpy as np

from layercast.core.picture import Array

FOLDER = Path(__file__).parent
DROPPED_BITS = 10


@cache
def load(name: str) -> Array:
    return np.asarray(np.load(FOLDER / f"{name}.npy"))


def starting_weights(name: str) -> Array:
    """A model's own copy of its weights. They are stored without their lowest bits."""
    return load(name).astype(np.int32) << DROPPED_BITS
