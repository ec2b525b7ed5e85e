"""What the page's controls ask for, checked."""

import json
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from PIL import Image, ImageDraw

from layercast.core.channel import ChannelModel
from layercast.core.errors import InputError
from layercast.core.picture import Array

MOST_LOSS = 0.5
LONGEST_BURST = 16
RATES = (1200, 2400, 4800, 9600, 19_200, 64_000, 128_000, 256_000)
MOST_RATE = 1e12
MOST_CORNERS = 1000
MOST_SEED = 2**53

Outline = tuple[tuple[float, float], ...]
"""A polygon's corners, as shares of the picture's width and height."""


@dataclass(frozen=True)
class Order:
    loss: float
    burst: float
    rate: float
    seed: int
    informed: bool
    """Whether the senders plan for this link, or for the one that they expected at the start."""

    region: Outline = ()

    @classmethod
    def nearest(cls, model: ChannelModel, rate: float, seed: int, informed: bool) -> Self:
        """The controls' positions that come closest to a channel."""
        chains = [(each.chance, each.loss) for each in model.conditions()]
        loss = sum(chance * chain.rate for chance, chain in chains)
        twice = sum(chance * (chain.rate**2 + chain.covariance) for chance, chain in chains)
        burst = loss / (loss - twice) if loss > twice else 1
        return cls(min(round(loss, 2), MOST_LOSS), min(round(burst), LONGEST_BURST), rate, seed, informed)

    def changed(self, request: bytes) -> Self:
        """With the fields of a JSON object. Those that it leaves out stay as they are."""
        try:
            changes = json.loads(request)
        except (ValueError, RecursionError):
            changes = None
        if not isinstance(changes, dict):
            raise InputError("the settings must be a JSON object")
        return replace(self, **{name: self._checked(name, value) for name, value in changes.items()})

    @property
    def channel(self) -> str:
        return f"burst:loss={self.loss:g},length={self.burst:g}"

    def _checked(self, name: str, value: Any) -> Any:
        match name:
            case "loss":
                return _within(name, value, 0, MOST_LOSS)
            case "burst":
                return _within(name, value, 1, LONGEST_BURST)
            case "rate":
                return self.rate if value == self.rate else _within(name, value, 1, MOST_RATE)
            case "seed":
                return int(_within(name, value, 0, MOST_SEED))
            case "informed" if isinstance(value, bool):
                return value
            case "region":
                return _outline(value)
        raise InputError(f"there is no such setting: {name!r:.40} = {value!r:.40}")


def parse_moment(text: str) -> float:
    """A share of a race's length."""
    try:
        return _within("the moment", float(text), 0, 1)
    except ValueError:
        raise InputError("the moment must be a number from 0 to 1") from None


def region_mask(outline: Outline, shape: tuple[int, ...]) -> Array | None:
    if not outline:
        return None
    height, width = shape[:2]
    mask = Image.new("L", (width, height))
    ImageDraw.Draw(mask).polygon([(x * (width - 1), y * (height - 1)) for x, y in outline], fill=1)
    return np.asarray(mask, bool)


def _within(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"{name} must be a number from {least:g} to {most:g}")
    return value


def _outline(corners: Any) -> Outline:
    pairs = isinstance(corners, list) and all(isinstance(each, list) and len(each) == 2 for each in corners)
    if not pairs or len(corners) in (1, 2) or len(corners) > MOST_CORNERS:
        raise InputError(f"a region is a list of 3 to {MOST_CORNERS} corners, each [x, y]")
    return tuple((_within("x", x, 0, 1), _within("y", y, 0, 1)) for x, y in corners)
