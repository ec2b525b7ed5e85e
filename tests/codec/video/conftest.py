from fractions import Fraction

import numpy as np
import pytest
from scipy.ndimage import shift
from skimage.data import astronaut, coffee

from layercast.core.clip import Clip, ClipFormat, VideoFrame


@pytest.fixture(scope="session")
def scenery():
    return [np.asarray(picture()[:240:2, 100:420:2], float) for picture in (astronaut, coffee)]


@pytest.fixture(scope="session")
def panning(scenery):
    """Makes a clip that pans over a photograph. With `disc`, a piece of another crosses it as region 7."""

    def make(count=8, height=48, width=64, scene=0, disc=False, **style):
        format = ClipFormat(width, height, Fraction(25), **style)
        rows, columns = np.indices((height, width))
        frames = []
        for time in range(count):
            view = shift(scenery[scene][:90, :110], (-0.6 * time, -1.3 * time, 0), order=1)[:height, :width]
            inside = np.hypot(rows - height / 2, columns - 18 - 2 * time) < 13
            if disc:
                view[inside] = np.roll(scenery[1][40 : 40 + height, :width], 2 * time, axis=1)[inside]
            planes = [
                np.rint(view[:: 1 << down, :: 1 << across, number] * format.peak / 255)
                for number, (down, across) in enumerate(format.halvings)
            ]
            samples = tuple(plane.astype(np.uint8 if format.bits == 8 else np.uint16) for plane in planes)
            frames.append(VideoFrame(samples, 7 * inside if disc else None))
        return Clip(format, frames, count)

    return make


@pytest.fixture(scope="session")
def psnrs():
    """Each frame's PSNR in one plane, perhaps in one region."""

    def measure(originals, frames, plane=0, label=None, peak=255):
        errors = [
            ((original.planes[plane].astype(float) - frame.planes[plane]) ** 2)[
                ... if label is None else original.regions == label
            ].mean()
            for original, frame in zip(originals, frames, strict=True)
        ]
        return 10 * np.log10(peak**2 / np.maximum(errors, 1e-6))

    return measure


@pytest.fixture(scope="session")
def random_field():
    """Makes a valid field with blocks of every size."""
    from layercast.codec.video.motion.field import BOTH, PAST, SIZE, nodes_of, still_field

    def make(rng, shape, sides, reach=40):
        field = still_field(shape, sides)
        for y, x, size in nodes_of(*field.shape[:2]):
            if size == 0 or rng.random() < 0.3:
                used = rng.integers(1, 4) if sides == BOTH else PAST
                block = field[y : y + (1 << size), x : x + (1 << size)]
                block[..., :SIZE], block[..., SIZE] = (used, *rng.integers(-reach, reach + 1, 4)), size
        return field

    return make
