"""What the parity across packets must repair: packets that never come, and those their inner code fails."""

import numpy as np

from layercast.core.channel import BitErrors, Condition, PacketLoss
from layercast.core.errors import InputError
from layercast.protection.allocator.odds import chain, reach
from layercast.protection.inner import ByteCode, InnerCode, RadioCode


def packet_loss(inner: InnerCode, condition: Condition) -> PacketLoss:
    if isinstance(inner, RadioCode) != (condition.radio is not None):
        raise InputError("these packets and this channel do not go together: only one of them is for a modem")
    if isinstance(inner, RadioCode):
        from layercast.protection import soft

        return soft.packet_loss(inner.mode, inner.packet_size, condition)
    if condition.bits is None:
        return condition.loss
    code = inner if isinstance(inner, ByteCode) else ByteCode(inner.frame_size, 0)
    return condition.loss.joined(PacketLoss.independent(1 - _survival(code, condition.bits)))


def _survival(code: ByteCode, bits: BitErrors) -> float:
    """A word bears so many bad bytes anywhere, just as a lane with that much parity bears lost packets."""
    bearable = code.strength // 2
    chains = np.array([[chain(_bad_bytes(bits, code.words))]])
    word = reach([(code.word_size - bearable, bearable, 0)], chains, np.ones(1))[0, -1]
    return float(word**code.words)


def _bad_bytes(bits: BitErrors, stride: int) -> PacketLoss:
    """The two-state chain with the right chances for one byte of a word, and for two in a row."""
    to_good = 1 - bits.rate if bits.burst_length == 1 else 1 / bits.burst_length
    to_bad = bits.rate * to_good / (1 - bits.rate)
    lasts = (1 - to_bad) ** 7
    sound = (1 - bits.rate) * lasts
    sound_again = (1 - bits.rate + bits.rate * (1 - to_bad - to_good) ** (8 * stride - 7)) * lasts
    if not 0 < sound < 1:
        return PacketLoss.independent(1 - sound)
    return PacketLoss(to_bad=1 - sound_again, to_good=min(sound * (1 - sound_again) / (1 - sound), 1.0))
