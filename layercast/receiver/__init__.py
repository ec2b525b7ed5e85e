"""Collects packets and rebuilds pictures."""

from layercast.protection import Counts
from layercast.receiver.receiver import Receiver, Reception

__all__ = ["Counts", "Receiver", "Reception"]
