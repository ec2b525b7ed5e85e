"""Joins codec and protection, and paces packets onto a link."""

from layercast.sender.options import SendOptions
from layercast.sender.sender import Sender

__all__ = ["SendOptions", "Sender"]
