"""Packets back to clips: groups put in order, and lost ones concealed."""

from layercast.receiver.clips.receiving import receive_clip

__all__ = ["receive_clip"]
