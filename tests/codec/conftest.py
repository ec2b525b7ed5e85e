import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from skimage import data


@pytest.fixture(scope="session")
def photograph():
    return np.ascontiguousarray(data.chelsea()[20:276, 70:390])


@pytest.fixture(scope="session")
def disc(photograph):
    """A wavy disc in the middle of the photograph."""
    y, x = np.indices(photograph.shape[:2]) - np.reshape([128, 160], (2, 1, 1))
    return (np.hypot(y, x) < 60 + 8 * np.sin(5 * np.arctan2(y, x))).astype(np.uint8)


@pytest.fixture(scope="session")
def collage(photograph, disc):
    return np.where(disc[..., None], data.rocket()[: disc.shape[0], : disc.shape[1]], photograph)


@pytest.fixture(scope="session")
def psnr():
    def measure(original, shown, where=...):
        error = np.mean((original.astype(float) - shown)[where] ** 2)
        return 10 * np.log10(float(np.iinfo(original.dtype).max) ** 2 / max(error, 1e-10))

    return measure


@pytest.fixture(scope="session")
def letters():
    """A mask of text, 128 by 160."""
    page = Image.new("L", (160, 128))
    words = "Quick zephyrs blow,\nvexing daft Jim.\nFive wizards jump.\n" * 2
    ImageDraw.Draw(page).multiline_text((3, 2), words, 255, ImageFont.load_default(17), stroke_width=0.3)
    return np.asarray(page) > 127


@pytest.fixture(scope="session")
def page(photograph, letters):
    """That text in dark ink, over a pale picture."""
    return np.where(letters[..., None], np.uint8([20, 20, 50]), photograph[::2, ::2] // 2 + 110)
