"""What the commands that serve a page share."""

import os
import sys
import webbrowser
from threading import Thread
from typing import Annotated

import trio
from cyclopts import Parameter

from layercast.cli.terminal.console import say
from layercast.cli.terminal.stopping import run_until_stopped

ViewAt = Annotated[
    str | None,
    Parameter(metavar="HOST:PORT", help="Where the page is served. If not given: a free port on loopback."),
]


def is_attended() -> bool:
    """Whether someone is at a terminal, and no program waits for this one to end."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def announce(url: str) -> None:
    say(f"the page is at {url}")
    # Without a screen, webbrowser would start a text browser in this very terminal.
    has_screen = sys.platform in ("darwin", "win32") or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY")))
    if is_attended() and has_screen:
        Thread(target=webbrowser.open, args=[url], daemon=True).start()


def keep_serving(url: str) -> None:
    """Until Ctrl-C, which is then no failure."""

    async def wait(stop: trio.Event) -> None:
        say(f"the page stays at {url} until Ctrl-C")
        await stop.wait()

    run_until_stopped(wait)
