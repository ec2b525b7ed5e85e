"""The shared key. It tags packets so that a receiver can refuse forged ones; it hides nothing."""

import hmac
import logging
from dataclasses import dataclass
from typing import Self

from layercast.core.errors import InputError
from layercast.core.scheme import Budget
from layercast.protection.packet import TAG_SIZE, Packet, Reason, tagged_bytes

SOUND_LENGTH = 16

_log = logging.getLogger(__name__)


class Key:
    def __init__(self, secret: str | bytes) -> None:
        if not isinstance(secret, str | bytes) or not secret:
            raise InputError("a key must be text or bytes, and not empty")
        self._secret = secret.encode(errors="surrogateescape") if isinstance(secret, str) else secret
        if len(self._secret) < SOUND_LENGTH:
            _log.warning(f"a key of under {SOUND_LENGTH} bytes can be guessed from one overheard packet")

    @classmethod
    def optional(cls, secret: str | bytes | None) -> Self | None:
        return None if secret is None else cls(secret)

    def digest(self, data: bytes) -> bytes:
        return hmac.digest(self._secret, data, "sha256")

    def sign(self, packet: Packet) -> Packet:
        return packet._replace(tag=self._tag(packet))

    def objection(self, packet: Packet) -> Reason | None:
        """Why this packet must be refused, or None if a holder of the key made it."""
        if not packet.keyed:
            return Reason.NO_KEY
        return None if hmac.compare_digest(packet.tag, self._tag(packet)) else Reason.WRONG_KEY

    def _tag(self, packet: Packet) -> bytes:
        return self.digest(tagged_bytes(packet))[:TAG_SIZE]


@dataclass(frozen=True)
class KeyedBudget(Budget):
    """A budget out of which every packet pays for a tag."""

    key: Key | None = None


def key_of(budget: Budget) -> Key | None:
    return budget.key if isinstance(budget, KeyedBudget) else None
