"""Reading and writing users' files. Whatever is changed about an input is logged as a warning."""

from layercast.media.boxes import Box, draw_boxes
from layercast.media.folders import find_pictures
from layercast.media.pictures import decode_image, read_image
from layercast.media.regions import read_regions
from layercast.media.writing import check_image_path, check_regions_path, flatten, write_image, write_regions

__all__ = [
    "Box",
    "check_image_path",
    "check_regions_path",
    "decode_image",
    "draw_boxes",
    "find_pictures",
    "flatten",
    "read_image",
    "read_regions",
    "write_image",
    "write_regions",
]
