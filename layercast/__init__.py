"""Progressive, region-based picture delivery over slow, noisy links."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from layercast.core.errors import BudgetError, Error, FormatError, InputError, LinkError

if TYPE_CHECKING:
    from layercast.codec import decode, decode_regions, encode, encode_regions
    from layercast.core.picture import Picture
    from layercast.media import read_image, read_regions
    from layercast.protection import ReedSolomon
    from layercast.receiver import Receiver
    from layercast.sender import Sender

__all__ = [
    "BudgetError",
    "Error",
    "FormatError",
    "InputError",
    "LinkError",
    "Picture",
    "Receiver",
    "ReedSolomon",
    "Sender",
    "decode",
    "decode_regions",
    "encode",
    "encode_regions",
    "read_image",
    "read_regions",
]

# Loaded on first use, so that `layercast --help` does not wait for NumPy and Numba.
_HOMES = {
    "Picture": "core.picture",
    "Receiver": "receiver",
    "ReedSolomon": "protection",
    "Sender": "sender",
    "decode": "codec",
    "decode_regions": "codec",
    "encode": "codec",
    "encode_regions": "codec",
    "read_image": "media",
    "read_regions": "media",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'layercast' has no attribute {name!r}")
    return getattr(import_module(f"layercast.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
