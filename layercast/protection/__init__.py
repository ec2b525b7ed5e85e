"""Layers to packets and back: codes, schemes, their allocator, and the packet format."""

from layercast.protection.allocator.remedy import remedy
from layercast.protection.allocator.setting import most_bytes
from layercast.protection.codes.reed_solomon import ReedSolomon
from layercast.protection.collector import Collector
from layercast.protection.counts import Counts
from layercast.protection.key import Key, KeyedBudget
from layercast.protection.packet import MAX_PACKET_SIZE, Packet
from layercast.protection.plugged import PluggedScheme, has_own_packets
from layercast.protection.schemes import find_scheme, quickest_like
from layercast.protection.transmission import Transmission
from layercast.protection.warming import warm_up

__all__ = [
    "MAX_PACKET_SIZE",
    "Collector",
    "Counts",
    "Key",
    "KeyedBudget",
    "Packet",
    "PluggedScheme",
    "ReedSolomon",
    "Transmission",
    "find_scheme",
    "has_own_packets",
    "most_bytes",
    "quickest_like",
    "remedy",
    "warm_up",
]
