"""Made-up masks and pages for the benchmarks of masked coding. The same seed gives the same one."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter

LETTERS = list("eeeettaaooinnsshrdlcumwfgypb     ")
INK = np.array([25, 22, 40])


def waves(shape, scale, seed):
    """A smooth random field with a little roughness, of variance about 1."""
    noise = np.random.default_rng(seed).normal(size=shape)
    fields = (gaussian_filter(noise, scale / finer) for finer in (1, 4, 12))
    return sum(share * field / field.std() for share, field in zip((1, 0.15, 0.03), fields, strict=True))


def blob(shape, seed=0):
    """An object in the middle, over about half of the frame."""
    y, x = np.indices(shape) / np.reshape(shape, (2, 1, 1)) - 0.5
    return waves(shape, shape[0] / 14, seed) > 12 * (x * x + y * y) - 2


def blots(shape, seed=0):
    """Irregular spots over about a sixth of the frame."""
    return waves(shape, 2.5, seed) > 1


def patches(shape, seed=0):
    """Labels from 0 to 3."""
    return np.argmax([waves(shape, shape[0] / 7, 4 * seed + each) for each in range(4)], axis=0)


def lettering(shape, size, seed=0):
    """How much of each pixel is covered by lines of random letters."""
    random, page = np.random.default_rng(seed), Image.new("L", shape[::-1])
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(size)
    for top in range(2, shape[0] - size, round(1.3 * size)):
        pen.text((2, top), "".join(random.choice(LETTERS, shape[1] // 4)), 255, font, stroke_width=size / 50)
    return np.asarray(page) / 255


def printed(picture, cover):
    """Text with hard edges, as in a slide or a caption."""
    return np.where(cover[..., None] > 0.5, INK, picture).astype(np.uint8)


def scanned(picture, cover):
    """Text over a pale picture, blurred and noisy."""
    page = (90 + 0.65 * picture) * (1 - cover[..., None]) + INK * cover[..., None]
    noise = np.random.default_rng(0).normal(0, 2, (*cover.shape, 1))
    return np.rint(gaussian_filter(page, (0.6, 0.6, 0)) + noise).clip(0, 255).astype(np.uint8)
