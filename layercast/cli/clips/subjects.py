"""Clips for `simulate`, `sweep` and `demo`: a file as a subject, and flags as setups."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from layercast.channel import parse_channel
from layercast.cli.flags.clips import ClipFlags, clip_sending, refuse_for_clips
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.sending import SendFlags
from layercast.codec.video import groups_of
from layercast.core.clip import Clip
from layercast.core.errors import InputError, unknown_name
from layercast.core.picture import Array
from layercast.protection import find_scheme
from layercast.sender.clips import ClipSender
from layercast.sims.clips import x264
from layercast.sims.clips.experiment import CODECS
from layercast.sims.clips.footage import Footage
from layercast.sims.subject import Setup


class ClipLoader:
    def __init__(self, path: Path, video: ClipFlags) -> None:
        if not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is not a file or a folder, and the clip must be read more than once")
        self._path, self._video = path, video
        self.footage = Footage.of(path.name, video.open(path, CodecFlags())[0])
        self._regions: dict[object, Array | None] = {}

    def setup(self, video: ClipFlags, sending: SendFlags, coding: CodecFlags, rate: float | None) -> Setup:
        if replace(video, bitrate=self._video.bitrate, gop=self._video.gop) != self._video:
            raise InputError("frames, frame_rate and scale must be the same for every rival")
        if coding.codec not in CODECS:
            raise unknown_name("codec for a clip", coding.codec, CODECS)
        if is_baseline := coding.codec == "x264":
            x264.check_format(self.footage.format)
            refuse_for_clips(coding, ("codec", "regions", "box"), " or the native codec")
        clip, options = video.open(self._path, replace(coding, codec="native"))
        if (name := repr((coding.regions, coding.box, coding.priority))) not in self._regions:
            self._regions[name] = (
                _labels(clip, options.get("priority")) if coding.regions or coding.box else None
            )
        regions = self._regions[name]
        # Plug-ins and traces are loaded here, since a worker may not have their files.
        keywords = clip_sending(sending) | {"scheme": find_scheme(sending.scheme)}
        keywords |= {"expect": parse_channel(sending.expect)} if sending.expect else {}
        options["bitrate"] = video.bits_a_second()
        ClipSender(clip, **options, scheme=keywords["scheme"])  # It refuses what a clip cannot have.
        is_told = regions is not None and not is_baseline
        return Setup(keywords, options | {"codec": coding.codec, "regions": is_told}, regions, rate)


def _labels(clip: Clip, priority: Iterable[int] | None) -> Array | None:
    """(frames, H, W), in as few bits as hold them."""
    maps = [group.frames[0].regions for group in groups_of(clip, 1, priority)]
    if maps[0] is None:
        return None
    labels = np.array(maps)
    return labels.astype(np.min_scalar_type(labels.max()))
