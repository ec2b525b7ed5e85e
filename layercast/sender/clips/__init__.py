"""Clips as packets: one transmission for each group of frames."""

from layercast.sender.clips.sender import ClipSender, Ration, send_clip

__all__ = ["ClipSender", "Ration", "send_clip"]
