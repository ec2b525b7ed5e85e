"""Progressive, region-based picture delivery over slow, noisy links."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from layercast.core.errors import BudgetError, Error, FormatError, InputError, LinkError

if TYPE_CHECKING:
    from layercast.codec import decode, decode_regions, encode, encode_regions, fill
    from layercast.codec.video import cut_clip, decode_clip, encode_clip
    from layercast.core.clip import Clip, ClipFormat, VideoFrame
    from layercast.core.picture import Picture
    from layercast.media import read_image, read_regions, write_image
    from layercast.media.clips import make_clip, read_clip, to_rgb, write_clip
    from layercast.protection import ReedSolomon
    from layercast.receiver import Receiver
    from layercast.receiver.clips import receive_clip
    from layercast.sender import Sender
    from layercast.sender.clips import send_clip

__all__ = [
    "BudgetError",
    "Clip",
    "ClipFormat",
    "Error",
    "FormatError",
    "InputError",
    "LinkError",
    "Picture",
    "Receiver",
    "ReedSolomon",
    "Sender",
    "VideoFrame",
    "cut_clip",
    "decode",
    "decode_clip",
    "decode_regions",
    "encode",
    "encode_clip",
    "encode_regions",
    "fill",
    "make_clip",
    "read_clip",
    "read_image",
    "read_regions",
    "receive_clip",
    "send_clip",
    "to_rgb",
    "write_clip",
    "write_image",
]

# Loaded on first use, so that `layercast --help` does not wait for NumPy and Numba.
_HOMES = {
    "Clip": "core.clip",
    "ClipFormat": "core.clip",
    "Picture": "core.picture",
    "Receiver": "receiver",
    "ReedSolomon": "protection",
    "Sender": "sender",
    "VideoFrame": "core.clip",
    "cut_clip": "codec.video",
    "decode": "codec",
    "decode_clip": "codec.video",
    "decode_regions": "codec",
    "encode": "codec",
    "encode_clip": "codec.video",
    "encode_regions": "codec",
    "fill": "codec",
    "make_clip": "media.clips",
    "read_clip": "media.clips",
    "read_image": "media",
    "read_regions": "media",
    "receive_clip": "receiver.clips",
    "send_clip": "sender.clips",
    "to_rgb": "media.clips",
    "write_clip": "media.clips",
    "write_image": "media",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("layercast")
    if name not in _HOMES:
        raise AttributeError(f"module 'layercast' has no attribute {name!r}")
    return getattr(import_module(f"layercast.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
