"""A packet to a frame that names its own mode, and back."""

import math
from functools import cache, lru_cache

import numpy as np

from layercast.core.channel import STEPS_PER_NAT, Frame, SoftFrame
from layercast.core.errors import InputError
from layercast.core.modes import MAX_PACKET_SIZE, MIN_PACKET_SIZE, MODES, WORD_SIZE, Mode
from layercast.core.picture import Array
from layercast.protection.soft import convolutional, ldpc

HARD_RATIO = 4 * STEPS_PER_NAT
"""The trust put in a bit that came with none: one in 56 is wrong."""

LEAST_SOFT_EVIDENCE = -6.0
LEAST_HARD_EVIDENCE = 8.0
"""Nats in favour of a prefix. Bytes need more, since they are most often plain packets."""

_PREFIX_BITS = 2 * 8 * WORD_SIZE


def wrap(packet: bytes, mode: Mode) -> bytes:
    if not MIN_PACKET_SIZE <= len(packet) <= MAX_PACKET_SIZE:
        raise InputError(
            f"an inner code takes packets of {MIN_PACKET_SIZE} to {MAX_PACKET_SIZE} bytes, not {len(packet)}"
        )
    bits = np.unpackbits(np.frombuffer(packet, np.uint8))
    body = np.zeros(8 * mode.body_size(len(packet)), np.uint8)
    if mode.code.family == "ldpc":
        coded = ldpc.encode(bits, len(body))
    else:
        coded = convolutional.encode(bits, mode.code.rate)
    body[_places(len(body))[: len(coded)]] = coded
    return mode.prefix + np.packbits(body).tobytes()


def unwrap(frame: Frame) -> bytes | None:
    """The likeliest packet; None if the frame has no prefix or does not decode. Check its checksum."""
    if isinstance(frame, SoftFrame):
        ratios, least_evidence = frame.ratios, LEAST_SOFT_EVIDENCE
    else:
        ones = np.unpackbits(np.frombuffer(frame, np.uint8)).view(np.int8)
        ratios, least_evidence = HARD_RATIO - 2 * HARD_RATIO * ones, LEAST_HARD_EVIDENCE
    if ratios.dtype != np.int8 or ratios.ndim != 1 or len(ratios) % 8:
        return None
    if (mode := _likeliest_mode(ratios, least_evidence)) is None:
        return None
    body, data_bits = ratios[8 * len(mode.prefix) :], 8 * mode.largest_packet(len(ratios) // 8)
    coded = body[_places(len(body))]
    if mode.code.family == "ldpc":
        bits = ldpc.decode(coded, data_bits)
    else:
        bits = convolutional.decode(coded, data_bits, mode.code.rate)
    return None if bits is None else np.packbits(bits).tobytes()


def warm_up() -> None:
    for mode in (MODES[0], MODES[-1]):
        unwrap(wrap(bytes(MIN_PACKET_SIZE), mode))


def _likeliest_mode(ratios: Array, least_evidence: float) -> Mode | None:
    """Prefixes differ in length, so each is weighed against the chance that its bits are random."""
    modes, expected = _candidates(len(ratios) // 8)
    if not modes:
        return None
    evidence = _evidence_of_bit()[expected * ratios[:_PREFIX_BITS]].sum(axis=1)
    return modes[evidence.argmax()] if evidence.max() >= least_evidence else None


@cache
def _evidence_of_bit() -> Array:
    """log(2 P) for a bit whose ratio, towards the expected value, is the index; negative ones wrap round."""
    ratios = np.arange(512)
    return np.asarray(
        np.log(2) - np.logaddexp(0, -np.where(ratios < 256, ratios, ratios - 512) / STEPS_PER_NAT)
    )


@lru_cache(maxsize=64)
def _candidates(frame_size: int) -> tuple[list[Mode], Array]:
    """The modes that make frames of this size, and their prefixes as signs, padded with zeros."""
    modes = [mode for mode in MODES if mode.packet_size(frame_size)]
    expected = np.zeros((len(modes), _PREFIX_BITS), np.intp)
    for signs, mode in zip(expected, modes, strict=True):
        signs[: 8 * len(mode.prefix)] = np.where(np.unpackbits(np.frombuffer(mode.prefix, np.uint8)), -1, 1)
    return modes, expected


@lru_cache(maxsize=16)
def _places(body_bits: int) -> Array:
    """Where each coded bit goes: in steps of the golden section, so that neighbours land far apart."""
    stride = 382 * body_bits // 1000
    while math.gcd(stride, body_bits) != 1:
        stride += 1
    return np.arange(body_bits) * stride % body_bits
