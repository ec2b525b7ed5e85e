"""What browsers are shown. Any thread may post to the board, or wait for it to change."""

from collections.abc import Mapping
from secrets import token_hex
from threading import Condition
from typing import Any, NamedTuple

from layercast.receiver.view.stills import Still

KEPT = 16
PINNED = 0
"""The number under which stills of no showing are found."""


class Showing(NamedTuple):
    """One transmission: ready for JSON, and the pictures to which that refers."""

    facts: Mapping[str, Any]
    stills: Mapping[str, Still]


class Board:
    """Holds facts about the whole process, and the `KEPT` showings that changed last."""

    def __init__(self, **facts: Any) -> None:
        self._facts = facts
        self._showings: dict[int, Showing] = {}
        self._pinned: dict[str, Still] = {}
        self._version = token_hex(4)  # Not a count, which a page could take for an earlier process's.
        self._changed = Condition()

    def set(self, **facts: Any) -> None:
        with self._changed:
            if any(self._facts.get(name) != value for name, value in facts.items()):
                self._facts = self._facts | facts
                self._announce()

    def pin(self, name: str, still: Still) -> None:
        self._pinned[name] = still

    def post(self, number: int, facts: Mapping[str, Any], stills: Mapping[str, Still]) -> None:
        """Add or replace a showing. The highest number is the newest."""
        with self._changed:
            self._showings.pop(number, None)
            self._showings[number] = Showing({**facts, "number": number}, dict(stills))
            if len(self._showings) > KEPT:
                del self._showings[next(iter(self._showings))]
            self._announce()

    def withdraw_blanks(self) -> None:
        """Take down the showings that have no picture."""
        with self._changed:
            for number in [number for number in self._showings if not self._showings[number].stills]:
                del self._showings[number]

    def notice(self, after: str = "", chosen: int | None = None, patience: float = 0) -> dict[str, Any]:
        """The chosen or newest showing, and a list of all. It waits while the version is still `after`."""
        with self._changed:
            self._changed.wait_for(lambda: self._version != after, patience)
            numbers = sorted(self._showings, reverse=True)
            shown = chosen if chosen in self._showings else next(iter(numbers), None)
            return self._facts | {
                "version": self._version,
                "showing": None if shown is None else self._showings[shown].facts,
                "showings": [self._summary(number) for number in numbers],
            }

    def still(self, number: int, name: str) -> Still | None:
        if number == PINNED:
            return self._pinned.get(name)
        with self._changed:
            return self._showings[number].stills.get(name) if number in self._showings else None

    def _summary(self, number: int) -> dict[str, Any]:
        facts = self._showings[number].facts
        picture = facts["panes"][0]["picture"]
        return {"number": number, "title": facts["title"], "caption": facts["caption"], "picture": picture}

    def _announce(self) -> None:
        self._version = token_hex(4)
        self._changed.notify_all()
