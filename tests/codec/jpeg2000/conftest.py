import io

import numpy as np
import pytest
from PIL import Image


@pytest.fixture(scope="session")
def openjpeg():
    """OpenJPEG's own encoder."""

    def save(pixels, **options):
        file, usual = io.BytesIO(), {"no_jp2": True, "irreversible": True, "mct": int(pixels.ndim == 3)}
        Image.fromarray(pixels).save(file, "JPEG2000", **usual | options)
        return file.getvalue()

    return save


@pytest.fixture(scope="session")
def opened():
    """OpenJPEG's decoder, with none of ours in between."""

    def read(data, layers=0):
        with Image.open(io.BytesIO(data)) as image:
            codec, reduce, _, *rest = image.tile[0].args
            image.tile = [image.tile[0]._replace(args=(codec, reduce, layers, *rest))]
            return np.asarray(image)

    return read


@pytest.fixture(scope="session")
def inside(disc):
    return disc > 0
