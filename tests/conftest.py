import numpy as np
import pytest


@pytest.fixture(scope="session")
def small_photo():
    """A real photograph, small enough to code in a moment. It is shared, so it is read-only."""
    from skimage.data import astronaut

    pixels = np.ascontiguousarray(astronaut()[:288:3, 64:448:3])
    pixels.flags.writeable = False
    return pixels
