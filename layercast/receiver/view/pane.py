"""One receiver's part of the page: its picture, its outlines, its packets and its layers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from layercast.core.picture import Array, Picture
from layercast.core.scheme import LayerPlan, Plan
from layercast.core.stream import Piece
from layercast.receiver.receiver import Reception
from layercast.receiver.view.stills import Still, outline_labels, outline_still, picture_still

STRIP_LENGTH = 1024
"""A longer transmission shows its latest packets, which keeps notices small."""

RECEIVED, REPAIRED, LOST, AWAITED = "RPL."


class Pane:
    def __init__(self, name: str) -> None:
        self.name = name
        self.stills: dict[str, Still] = {}
        self._size: tuple[int, ...] | None = None
        self._labels: Array | None = None

    def show(self, picture: Picture) -> None:
        self._size = picture.pixels.shape[1::-1]
        self.stills[self.name] = picture_still(picture.pixels)
        if self._labels is None and not np.ptp(picture.regions):
            return
        labels = outline_labels(picture.regions)
        if self._labels is None or not np.array_equal(labels, self._labels):
            self._labels, self.stills[f"{self.name}-outlines"] = labels, outline_still(labels)

    def describe(self, reception: Reception | None, plan: Plan | None, sent: int = 0) -> dict[str, Any]:
        """`sent` is how many packets are known to have gone. A receiver only knows of those it can count."""
        pieces = () if reception is None else reception.pieces()
        return {
            "name": self.name,
            "size": self._size,
            "picture": self._reference(self.name),
            "outlines": self._reference(f"{self.name}-outlines"),
            "scheme": plan and plan.scheme,
            "packets": _strip(_fates(reception, plan.packets if plan else 0, sent)),
            "layers": [_layer(layer, plan.scheme, pieces) for layer in plan.layers] if plan else [],
        }

    def _reference(self, name: str) -> str | None:
        return f"{name}?version={self.stills[name].version}" if name in self.stills else None


def joined_packets(receptions: Iterable[Reception]) -> dict[str, Any]:
    """One strip for transmissions that follow one another."""
    return _strip("".join(_fates(reception, 0, 0) for reception in receptions))


def _fates(reception: Reception | None, planned: int, sent: int) -> str:
    # Packets may be coming in. Taken in this order, every repaired one lies before the last received.
    repaired, received = (
        ([], []) if reception is None else (reception.repaired_positions, reception.positions)
    )
    sent = max(sent, received[-1] + 1 if received else 0)
    letters = np.full(max(planned, sent), AWAITED, "S1")
    letters[:sent], letters[repaired], letters[received] = LOST, REPAIRED, RECEIVED
    return letters.tobytes().decode()


def _strip(fates: str) -> dict[str, Any]:
    """As in `Counts`, the lost include the repaired."""
    first = max(len(fates.rstrip(AWAITED)) - STRIP_LENGTH, 0)
    return {
        "first": first,
        "fates": fates[first : first + STRIP_LENGTH],
        "total": len(fates),
        "received": fates.count(RECEIVED),
        "repaired": fates.count(REPAIRED),
        "lost": fates.count(LOST) + fates.count(REPAIRED),
    }


def _layer(layer: LayerPlan, scheme: str, pieces: Sequence[Piece]) -> dict[str, Any]:
    """Bytes `in_order` have nothing missing before them; the rest of those that `arrived` lie past a gap."""
    end = layer.start + layer.size
    overlaps = [max(min(offset + len(data), end) - max(offset, layer.start), 0) for offset, data in pieces]
    guarded = end if scheme == "window" else layer.size  # A window's parity covers all before it too.
    return {
        "label": layer.label.rpartition(" .. ")[2],
        "size": layer.size,
        "parity": layer.parity,
        "strength": round(layer.parity / (layer.parity + guarded), 3),
        "inner": layer.inner,
        "in_order": sum(overlaps[:1]),
        "arrived": sum(overlaps),
    }
