"""The comparisons that the page has asked for lately, so that going back to a setting is instant."""

from collections.abc import Callable
from typing import Any

from layercast.core.picture import Array
from layercast.sims.demo.comparison import Comparison
from layercast.sims.demo.order import Outline, region_mask
from layercast.sims.demo.subject import Subject

KEPT = 8

Sending = Callable[[Array], dict[str, Any]]
"""Gives the senders' options for a picture."""


class Plans:
    def __init__(self, subject: Subject, planned: Comparison, sending: Sending) -> None:
        """`planned` is the subject's comparison, with no drawn region."""
        self.expected: str = sending(subject.pixels)["expect"]
        self._sending = sending
        self._kept: dict[tuple[Subject, Outline, str], Comparison] = {(subject, (), self.expected): planned}

    def comparison(self, subject: Subject, outline: Outline, expect: str) -> Comparison:
        key = subject, outline, expect
        self._kept[key] = self._kept.pop(key) if key in self._kept else self._make(*key)
        if len(self._kept) > KEPT:
            del self._kept[next(iter(self._kept))]
        return self._kept[key]

    def _make(self, subject: Subject, outline: Outline, expect: str) -> Comparison:
        sending = self._sending(subject.pixels) | {"expect": expect}
        for key, alike in self._kept.items():
            if key[:2] == (subject, outline):
                return Comparison(subject.pixels, alike.encoder, sending)
        coding = subject.coding_for(region_mask(outline, subject.pixels.shape))
        return Comparison(subject.pixels, coding, sending)
