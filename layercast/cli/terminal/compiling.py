"""The notice that explains a slow first run."""

import logging
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from numba.core import event

from layercast.core.kernel import is_cache_lasting

log = logging.getLogger(__name__)

Parameters = ParamSpec("Parameters")


class _Notice(event.Listener):  # type: ignore[misc]
    """Numba raises this event only for a kernel that is not in its cache."""

    def on_start(self, _: object) -> None:
        remedy = "no cache can be written, so set NUMBA_CACHE_DIR to a folder that can"
        outlook = "later runs reuse them" if is_cache_lasting() else remedy
        log.warning(f"compiling kernels, which takes up to a minute; {outlook}")

    def on_end(self, _: object) -> None:
        pass


def uses_kernels(command: Callable[Parameters, None]) -> Callable[Parameters, None]:
    @wraps(command)
    def run(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> None:
        with event.install_listener("numba:compile", _Notice()):
            command(*arguments, **keywords)

    return run
