"""Cameras, named as camera:0 or camera:NAME?video_size=320x240."""

import sys
from fractions import Fraction
from urllib.parse import parse_qsl

from layercast.core.clip import Clip
from layercast.core.files import AnyPath
from layercast.media.clips.ffmpeg import clip_in, failing_as, import_av

PREFIX = "camera:"


def is_camera(source: AnyPath) -> bool:
    return str(source).startswith(PREFIX)


def read_camera(source: str, rate: Fraction | None) -> Clip:
    """What follows the question mark goes to FFmpeg's driver."""
    name, _, query = source.removeprefix(PREFIX).partition("?")
    (driver, device), options = _device(name or "0"), dict(parse_qsl(query))
    av, problem = import_av("a camera"), f"cannot open {source}"
    with failing_as(problem):
        container = av.open(
            device, format=driver, options=({"framerate": str(rate)} if rate else {}) | options
        )
    return clip_in(container, container.streams.best("video"), source)


def _device(name: str) -> tuple[str, str]:
    if sys.platform == "darwin":
        return "avfoundation", f"{name}:none"
    if sys.platform == "win32":
        return "dshow", f"video={name}"
    return "v4l2", f"/dev/video{name}" if name.isdecimal() else name
