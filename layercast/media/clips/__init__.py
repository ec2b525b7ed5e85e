"""Users' clips: Y4M, folders of frames and, through PyAV, other containers and cameras. All of it streams."""

from layercast.media.clips.cameras import is_camera
from layercast.media.clips.masks import with_regions
from layercast.media.clips.reading import is_still, looks_like_clip, read_clip
from layercast.media.clips.writing import check_clip_path, clip_writer, is_pipe, names_clip_file, write_clip
from layercast.media.clips.yuv import make_clip, to_rgb

__all__ = [
    "check_clip_path",
    "clip_writer",
    "is_camera",
    "is_pipe",
    "is_still",
    "looks_like_clip",
    "make_clip",
    "names_clip_file",
    "read_clip",
    "to_rgb",
    "with_regions",
    "write_clip",
]
