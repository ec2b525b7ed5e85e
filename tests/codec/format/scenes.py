"""Small generated maps, and pictures to go with them."""

import numpy as np


def patchwork(height, width, count, seed=0, patches=None):
    """Patches with wavy borders, which meet at junctions and reach the frame."""
    random = np.random.default_rng(seed)
    y, x = np.indices((height, width))
    y, x = y + 2 * np.sin(x / 3), x + 2 * np.sin(y / 4)
    centres = random.random((patches or count, 2)) * (height, width)
    return np.argmin([np.hypot(y - cy, x - cx) for cy, cx in centres], axis=0) % count


def islands(height, width):
    """A ring with an island in its hole, smaller and smaller discs, and a corner cut off."""
    y, x = np.indices((height, width)) / min(height, width)
    labels = np.zeros((height, width), int)
    discs = [(0.5, 0.5, 0.4, 1), (0.5, 0.5, 0.25, 0), (0.5, 0.55, 0.12, 2), (1, 0, 0.2, 2)]
    discs += [(0.12 + 0.18 * n, 1.05, 0.08 / 1.6**n, 1 + n % 2) for n in range(5)]
    for cy, cx, radius, label in discs:
        labels[np.hypot(y - cy, x - cx) < radius] = label
    return labels


def speckled(labels, share, seed=0):
    random = np.random.default_rng(seed)
    return np.where(
        random.random(labels.shape) < share, random.choice(np.unique(labels), labels.shape), labels
    )


def painted(labels, channels=3, dtype=np.uint8, seed=0):
    """Each region has a colour of its own, and a texture along a colour axis of its own."""
    random = np.random.default_rng(seed)
    regions = np.unique(labels, return_inverse=True)[1]
    y, x = np.indices(labels.shape)
    texture = np.sin(x / 2 + y / 5) + np.cos(y / 3) + random.normal(0, 0.3, labels.shape)
    colours = random.uniform(0.15, 0.85, (regions.max() + 1, channels))
    axes = random.uniform(-0.12, 0.12, colours.shape)
    shades = (
        colours[regions] + axes[regions] * texture[..., None] + random.normal(0, 0.004, (*y.shape, channels))
    )
    pixels = (np.clip(shades, 0, 1) * np.iinfo(dtype).max).astype(dtype)
    return pixels[..., 0] if channels == 1 else pixels


def tiles(rows, columns, side, count, seed=0):
    """Squares, four of which meet at each junction."""
    return np.kron(
        np.random.default_rng(seed).integers(count, size=(rows, columns)), np.ones((side, side), int)
    )


def shore(height, width):
    """One wavy border from side to side."""
    y, x = np.indices((height, width))
    return (y > height / 2 + 3 * np.sin(x / 9)).astype(int)
