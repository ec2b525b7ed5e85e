"""Scores what arrived against the picture that was sent. Each outcome is decoded only once."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from layercast.codec import StreamDecoder
from layercast.core.errors import Error
from layercast.core.picture import Array, Picture
from layercast.core.stream import Piece
from layercast.sims.scores import MID_GREY, as_seen, decibels
from layercast.sims.similarity import similarities
from layercast.sims.subject import Measures

MOST_REGIONS = 32
"""Past this many, only the largest are scored."""


class Judge:
    def __init__(self, original: Array, regions: Array | None = None) -> None:
        self._original, self._regions = _planes(original), regions
        self._outcomes: dict[bytes, Measures] = {}

    def measures(self, pieces: Sequence[Piece], plugins: Sequence[Any] = ()) -> Measures:
        digest = hashlib.sha256()
        for offset, data in pieces:
            digest.update(b"%d %d " % (offset, len(data)) + data)
        if (outcome := digest.digest()) not in self._outcomes:
            picture = decoded(pieces, plugins)
            scores = self._blank if picture is None else self._score(picture)
            self._outcomes[outcome] = {**scores, "delivered_bytes": sum(len(data) for _, data in pieces)}
        return self._outcomes[outcome]

    @cached_property
    def _blank(self) -> Measures:
        return self._score(None)

    def _score(self, picture: Picture | None) -> Measures:
        shown = np.full_like(self._original, MID_GREY) if picture is None else _planes(picture.pixels)
        if shown.shape != self._original.shape:
            raise Error(f"the decoder gave (colours, H, W) = {shown.shape}, not {self._original.shape}")
        errors = np.square(self._original - shown).sum(axis=0)
        error = float(errors.mean(dtype=np.float64)) / len(shown)
        measures = {"error": error, "mean_psnr": decibels(error), "outage": float(picture is None)}
        measures |= similarities(self._original, shown)
        overlaps = []
        for label, inside in self._masks.items():
            measures[f"region_error/{label}"] = float(errors[inside].mean(dtype=np.float64)) / len(shown)
            if label != 0:
                drawn = np.zeros_like(inside) if picture is None else picture.regions == label
                overlaps.append(np.count_nonzero(drawn & inside) / np.count_nonzero(drawn | inside))
        return measures | ({"outline_iou": float(np.mean(overlaps))} if overlaps else {})

    @cached_property
    def _masks(self) -> dict[int, Array]:
        if self._regions is None:
            return {}
        labels, areas = np.unique(self._regions, return_counts=True)
        largest = labels[np.argsort(-areas, kind="stable")[:MOST_REGIONS]]
        return {int(label): self._regions == label for label in largest}


def decoded(pieces: Sequence[Piece], plugins: Sequence[Any]) -> Picture | None:
    """As a receiver would show them, except that a decoder which fails is an error, and not an outage."""
    decoder = StreamDecoder(plugins)
    decoder.update(pieces)
    return decoder.picture()


def _planes(pixels: Array) -> Array:
    return as_seen(np.ascontiguousarray(pixels)).reshape(*pixels.shape[:2], -1).transpose(2, 0, 1).copy()
