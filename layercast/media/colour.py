"""Embedded colour profiles and CMYK, brought to sRGB."""

import io
import logging

import numpy as np
from PIL import Image, ImageCms

from layercast.core.files import AnyPath
from layercast.core.picture import Array

log = logging.getLogger(__name__)

MODES = {1: "L", 3: "RGB", 4: "CMYK"}
# Nodes along each axis of a table of 8-bit colours. One less than each divides 255.
TABLE_NODES = {1: 256, 3: 86, 4: 18}
PROBE_NODES = 16

Transform = ImageCms.ImageCmsTransform


def to_srgb(samples: Array, profile: bytes | None, name: AnyPath) -> Array:
    """Grey or RGB samples of the same depth, from (H, W, 1, 3 or 4) grey, RGB or CMYK ones."""
    channels = samples.shape[2]
    transform = _transform(profile, channels, name) if profile else None
    if transform is None and channels == 4:
        log.warning("%s: converted from CMYK to sRGB", name)
        white = np.iinfo(samples.dtype).max
        light = white - samples.astype(np.uint32)
        return np.asarray((light[..., :3] * light[..., 3:] + white // 2) // white, samples.dtype)
    if transform is None or _changes_nothing(transform, channels):
        return samples
    log.warning(
        "%s: converted from its %s colour profile to sRGB", name, MODES[channels].replace("L", "grey")
    )
    return _apply(transform, samples) if samples.dtype == np.uint8 else _interpolate(transform, samples)


def _transform(profile: bytes, channels: int, name: AnyPath) -> Transform | None:
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        # The optimiser's short tables are several levels out in the shadows of a grey picture.
        flags = ImageCms.Flags.NOOPTIMIZE if channels == 1 else ImageCms.Flags.NONE
        return ImageCms.buildTransform(
            source, ImageCms.createProfile("sRGB"), MODES[channels], "RGB", flags=flags
        )
    except (OSError, ImageCms.PyCMSError):
        log.warning("%s: its colour profile cannot be used, and is ignored", name)
        return None


def _apply(transform: Transform, samples: Array) -> Array:
    height, width, channels = samples.shape
    image = Image.frombytes(MODES[channels], (width, height), samples.tobytes())
    return np.asarray(transform.apply(image))[..., : min(channels, 3)]


def _grid(channels: int, nodes: int) -> Array:
    """Evenly spaced 8-bit colours, as a picture of one row."""
    steps = np.indices((nodes,) * channels).reshape(channels, -1).T
    return (steps * (255 // (nodes - 1))).astype(np.uint8)[np.newaxis]


def _changes_nothing(transform: Transform, channels: int) -> bool:
    """The many sRGB profiles differ by rounding only, and their pictures must stay exact."""
    probe = _grid(channels, PROBE_NODES)
    return channels != 4 and bool(np.abs(_apply(transform, probe).astype(int) - probe).max() <= 1)


def _interpolate(transform: Transform, samples: Array) -> Array:
    """Pillow converts 8 bits only, so 16-bit samples go through a table of 8-bit results."""
    from scipy.ndimage import map_coordinates

    channels = samples.shape[2]
    nodes = TABLE_NODES[channels]
    tables = _apply(transform, _grid(channels, nodes))[0].T.reshape(-1, *(nodes,) * channels) * 257.0
    places = np.moveaxis(samples, 2, 0) * np.float32((nodes - 1) / 65_535)
    planes = [map_coordinates(table, places, np.uint16, order=1, mode="nearest") for table in tables]
    return np.stack(planes, axis=2)
