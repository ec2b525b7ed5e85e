"""Sample pictures for the report: one for each point, with its PSNR inside the file."""

import io
from pathlib import Path

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from layercast.core.picture import Array
from layercast.sims.scores import as_seen

FOLDER_NAME = "samples"
LONGEST_SIDE = 768


def sample_path(folder: Path, key: str) -> Path:
    return folder / FOLDER_NAME / f"{key}.png"


def sample_file(pixels: Array, psnr: float) -> bytes:
    image, notes, file = Image.fromarray(np.rint(as_seen(pixels)).astype(np.uint8)), PngInfo(), io.BytesIO()
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    notes.add_text("psnr", f"{psnr:.2f}")
    image.save(file, "PNG", pnginfo=notes, compress_level=1)
    return file.getvalue()


def read_sample(folder: Path, key: str) -> tuple[Image.Image, str] | None:
    """The picture and its PSNR, unless the file is gone or spoilt."""
    try:
        with Image.open(sample_path(folder, key), formats=["PNG"]) as image:
            return image.convert("RGB"), str(image.info["psnr"])
    except (OSError, KeyError):
        return None
