"""What a run sets out to measure. It is saved beside the results, so that they can be read without it."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from layercast.core.documents import parse_json
from layercast.core.errors import InputError, check_count
from layercast.core.files import read_file, write_file

FILE_NAME = "sweep.json"


@dataclass(frozen=True)
class Effort:
    """How many trials to make of each picture, and which."""

    trials: int = 100
    precision: float | None = None
    """A point stops short of `trials` once the interval of its `psnr` reaches no further than this, in dB."""

    seed: int = 0
    timed_trials: int = 20
    """So many of the first trials are also scored along the way."""

    def __post_init__(self) -> None:
        for name, least in (("trials", 1), ("seed", 0), ("timed_trials", 0)):
            check_count(name, getattr(self, name), least)
        if self.precision is not None and not (type(self.precision) in (int, float) and self.precision > 0):
            raise InputError(f"precision must be a number of dB above zero, not {self.precision!r}")


@dataclass(frozen=True)
class Point:
    """One rival with one budget on one channel, over all the pictures."""

    rival: str
    budget: str
    channel: str
    expect: str | None
    """The channel that a fixed plan is made for."""

    settings: str
    keys: tuple[str, ...]
    """Under which each picture's results are kept."""

    @property
    def plan(self) -> str:
        return "remade" if self.expect is None else "fixed"

    @property
    def planning(self) -> str:
        return "made again at each point" if self.expect is None else f"fixed, for {self.expect}"

    def describe(self) -> dict[str, str]:
        names = {"rival": self.rival, "budget": self.budget, "channel": self.channel}
        return names | {"plan": self.plan, "expect": self.expect or self.channel, "settings": self.settings}


@dataclass(frozen=True)
class Study:
    title: str
    description: str
    pictures: tuple[str, ...]
    points: tuple[Point, ...]
    effort: Effort
    version: str
    failures: dict[str, str] = field(default_factory=dict)
    """By key, why a picture could not be tried."""

    def save(self, folder: Path) -> None:
        write_file(folder / FILE_NAME, json.dumps(asdict(self), indent=1).encode())

    @classmethod
    def load(cls, folder: Path) -> Self:
        if not (path := folder / FILE_NAME).is_file():
            raise InputError(f"{folder} holds no {FILE_NAME}: name the folder that a sweep wrote to")
        try:
            saved = parse_json(read_file(path), path)
            points = tuple(Point(**each | {"keys": tuple(each["keys"])}) for each in saved["points"])
            effort = Effort(**saved["effort"])
            return cls(**saved | {"pictures": tuple(saved["pictures"]), "points": points, "effort": effort})
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(f"{path} is damaged: run the sweep again to rewrite it") from error
