"""Clips to streams and back, by motion-compensated temporal lifting over groups of frames."""

from layercast.codec.video.decoder import decode_group, find_place
from layercast.codec.video.encoder import GroupEncoder
from layercast.codec.video.files import cut_clip, decode_clip, describe_clip, encode_clip
from layercast.codec.video.groups import Group, Place, groups_of
from layercast.codec.video.options import VideoOptions
from layercast.codec.video.warming import warm_up

__all__ = [
    "Group",
    "GroupEncoder",
    "Place",
    "VideoOptions",
    "cut_clip",
    "decode_clip",
    "decode_group",
    "describe_clip",
    "encode_clip",
    "find_place",
    "groups_of",
    "warm_up",
]
