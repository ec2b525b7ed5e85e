"""What commands print. Results go to standard output, and everything else to standard error."""

import json
import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rich.console import Console, RenderableType
from rich.live import Live
from rich.text import Text

from layercast.core.errors import Error
from layercast.core.text import printable

NOTE = "note: "
SECONDS_BETWEEN_LINES = 1.0

# Names from users are text, never markup.
messages = Console(stderr=True, markup=False, emoji=False, highlight=False)
results = Console(markup=False, emoji=False, highlight=False)


class NothingToShowError(Error):
    """A failure that still has figures for `--json`."""

    def __init__(self, message: str, report: Mapping[str, Any]) -> None:
        super().__init__(message)
        self.report = report


def say(message: str) -> None:
    messages.print(printable(message), soft_wrap=True)


def finish(report: Mapping[str, Any], as_json: bool, *shown: RenderableType) -> None:
    """Print a command's result, for a program or for a person."""
    if as_json:
        print(json.dumps(report, default=str), flush=True)
        return
    for part in shown:
        results.print(printable(part) if isinstance(part, str) else part, soft_wrap=isinstance(part, str))


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that changes in place on a terminal, and is printed now and then elsewhere."""
    if messages.is_terminal:
        with Live(console=messages, transient=True, refresh_per_second=10, redirect_stdout=False) as live:
            yield lambda text: live.update(Text(printable(text)))
        return
    last_printed = time.monotonic()

    def show(text: str) -> None:
        nonlocal last_printed
        if time.monotonic() - last_printed >= SECONDS_BETWEEN_LINES:
            last_printed = time.monotonic()
            say(text)

    yield show


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            say(NOTE + message)


@contextmanager
def announcing() -> Iterator[None]:
    """Print each of the library's notices once."""
    logger, handler = logging.getLogger("layercast"), _Notices()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
