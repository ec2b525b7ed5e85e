"""One packet: a header that says what its payload is, and a seal that binds it to its stream.

The seal is the stream's id, masked by a CRC-32 of the packet, and then a checksum. Damage that gets past
the checksum still changes the id, so it cannot join the stream. docs/format.md gives the layout.
"""

from binascii import crc32, crc_hqx
from enum import IntEnum, StrEnum
from typing import NamedTuple

from layercast.protection.codes.erasure import MAX_ROWS

MAX_LANES = 255
MAX_PACKET_SIZE = 16_384
MAX_TRANSMISSION_SIZE = 1 << 27
TAG_SIZE = 8

_PLAIN, _GUARDED, _KEYED = 0b01, 0b10, 0b11  # The other value is for later versions.
_SHORT_HEADER, _LONG_HEADER = 3, 5
_SHORT_HEADER_LANES = 3
_SHORT_POSITION_BITS, _LONG_POSITION_BITS = 10, 18
_SMALL_PACKET = 128
_LEAST_SIZE = 12


class Kind(IntEnum):
    SOURCE = 0
    WINDOW_PARITY = 1
    LAYER_PARITY = 2
    COLUMNS = 3


class Reason(StrEnum):
    """Why a frame was rejected."""

    NOT_A_FRAME = "not bytes"
    SIZE = "impossible size"
    CHECKSUM = "bad checksum"
    VERSION = "another format version"
    HEADER = "senseless header"
    MANIFEST = "senseless manifest"
    LIMIT = "over LAYERCAST_MAX_PACKETS"
    NO_KEY = "sent without a key"
    WRONG_KEY = "wrong key or forged"


class Packet(NamedTuple):
    stream_id: int
    guarded: bool
    """Made for a link that flips bits, with a 32-bit checksum."""

    kind: Kind
    lanes: int
    """Packets are dealt in turn to this many lanes, each with a code of its own."""

    position: int
    last: int
    """The last source row that the payload holds or covers; in columns, that of the first block."""

    payload: bytes
    tag: bytes = b""
    """Proof that the sender holds the shared key. A packet with one is guarded too."""

    @property
    def keyed(self) -> bool:
        return bool(self.tag)

    @property
    def row(self) -> int:
        return self.position // self.lanes

    @property
    def lane(self) -> int:
        return self.position % self.lanes


def lanes_for(packets: int) -> int:
    return -(-packets // MAX_ROWS)


def overhead(size: int, lanes: int, guarded: bool, keyed: bool = False) -> int:
    """The bytes of header, tag and seal in a packet of this size."""
    return _header_size(lanes) + TAG_SIZE * keyed + id_size(size, guarded) + len(_checksum(b"", guarded))


def id_size(size: int, guarded: bool) -> int:
    return 3 if guarded or size >= _SMALL_PACKET else 2


def position_limit(lanes: int, width: int) -> int:
    """How many packets with `width` bytes of payload a stream may have, extra ones included."""
    bits = _SHORT_POSITION_BITS if lanes <= _SHORT_HEADER_LANES else _LONG_POSITION_BITS
    return min(1 << bits, MAX_TRANSMISSION_SIZE // width)


def write_packet(packet: Packet, size: int) -> bytes:
    form = _KEYED if packet.keyed else _GUARDED if packet.guarded else _PLAIN
    body = _header(packet, form) + packet.payload + packet.tag
    id_bytes = id_size(size, packet.guarded)
    body += (packet.stream_id ^ _mask(body, id_bytes)).to_bytes(id_bytes)
    return body + _checksum(body, packet.guarded)


def tagged_bytes(packet: Packet) -> bytes:
    """What a tag vouches for: the stream, the place in it, and the payload."""
    return packet.stream_id.to_bytes(id_size(0, guarded=True)) + _header(packet, _KEYED) + packet.payload


def read_packet(data: bytes) -> Packet | Reason:
    if not _LEAST_SIZE <= len(data) <= MAX_PACKET_SIZE:
        return Reason.SIZE
    version, guarded = data[0] >> 6, data[0] >> 6 in (_GUARDED, _KEYED)
    sealed = data[: -4 if guarded else -2]
    if not data.endswith(_checksum(sealed, guarded)):
        return Reason.CHECKSUM
    if version not in (_PLAIN, _GUARDED, _KEYED):
        return Reason.VERSION
    id_bytes = id_size(len(data), guarded)
    body = sealed[:-id_bytes]
    stream_id = int.from_bytes(sealed[-id_bytes:]) ^ _mask(body, id_bytes)
    lanes, position, start = data[0] >> 2 & 3, (data[0] & 3) << 8 | data[1], _SHORT_HEADER
    if lanes == 0:
        lanes, position, start = data[3], data[4] << _SHORT_POSITION_BITS | position, _LONG_HEADER
    payload, tag = (body[start:-TAG_SIZE], body[-TAG_SIZE:]) if version == _KEYED else (body[start:], b"")
    packet = Packet(stream_id, guarded, Kind(data[0] >> 4 & 3), lanes, position, data[2], payload, tag)
    return packet if start == _header_size(lanes) and _makes_sense(packet) else Reason.HEADER


def _makes_sense(packet: Packet) -> bool:
    if len(packet.payload) < 2:
        return False
    claimed = max(packet.position, MAX_ROWS * (packet.lanes - 1))
    if claimed * len(packet.payload) > MAX_TRANSMISSION_SIZE:
        return False
    return packet.kind == Kind.COLUMNS or packet.last + (packet.kind != Kind.SOURCE) <= packet.row


def _header(packet: Packet, form: int) -> bytes:
    short = packet.lanes <= _SHORT_HEADER_LANES
    high, low = divmod(packet.position, 1 << _SHORT_POSITION_BITS)
    flags = form << 4 | packet.kind << 2 | (packet.lanes if short else 0)
    opening = (flags << 18 | low << 8 | packet.last).to_bytes(_SHORT_HEADER)
    return opening if short else opening + bytes([packet.lanes, high])


def _header_size(lanes: int) -> int:
    return _SHORT_HEADER if lanes <= _SHORT_HEADER_LANES else _LONG_HEADER


def _mask(body: bytes, size: int) -> int:
    return crc32(body) % (1 << 8 * size)


def _checksum(data: bytes, guarded: bool) -> bytes:
    return crc32(data).to_bytes(4, "little") if guarded else crc_hqx(data, 0xFFFF).to_bytes(2)
