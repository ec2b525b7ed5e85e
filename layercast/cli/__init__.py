"""The layercast command. A command's module loads only when it runs, which keeps `--help` quick.

So each summary stands in COMMANDS, and a command's docstring holds only the help for its arguments.
"""

import atexit
import gc
import json
import sys
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Parameter

from layercast.cli.terminal.console import announcing, say
from layercast.core.errors import Error, InputError

DONE, FAILED, BAD_INPUT = 0, 1, 2

COMMANDS = {
    "demo": "Send a photograph or a clip over a noisy link, and compare protections on a live page.",
    "encode": "Compress a picture or a clip into a stream, of which any prefix decodes.",
    "decode": "Turn a stream, or the start of one, into a picture or a clip.",
    "cut": "Take a lower bit rate, resolution or frame rate from a clip's stream.",
    "fill": "Give a picture's hidden pixels colours that cost any wavelet coder few bytes.",
    "info": "Describe a stream, or a capture and its protection plan.",
    "send": "Send a picture or a clip over a link, as protected packets.",
    "channel": "Pass packets from one link to another through a channel model.",
    "receive": "Collect packets, and rebuild pictures and clips as they arrive.",
    "simulate": "Score pictures or clips over many trials of a channel.",
    "sweep": "Compare codecs, schemes and budgets over many channels, from a scenario.",
    "report": "Turn a sweep's results into one HTML page, and plots as PNG and PDF.",
}


def main(arguments: Sequence[str] | None = None) -> int:
    atexit.register(gc.freeze)  # Or Python spends up to a second on its way out, collecting Numba's objects.
    tokens = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with announcing():
            _app()(tokens, print_error=False, exit_on_error=False)
    except (
        Error,
        CycloptsError,
        KeyboardInterrupt,
        MemoryError,
        BrokenPipeError,
        BaseExceptionGroup,
    ) as raised:
        message, status = _explain(raised)
        say(f"layercast: {message}")
        if "--json" in tokens and not isinstance(raised, BrokenPipeError):
            print(json.dumps({"error": message, **getattr(raised, "report", {})}))
        return status
    return DONE


def _app() -> App:
    app = App(
        name="layercast",
        help="Progressive, region-based picture delivery over slow, noisy links.",
        version=_version,
        default_parameter=Parameter(negative=()),
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for place, (name, summary) in enumerate(COMMANDS.items()):
        app.command(f"layercast.cli.{name}:{name}", name=name, help=summary, sort_key=place)
    return app


def _version() -> str:
    from importlib.metadata import version

    return version("layercast")


def _explain(raised: BaseException) -> tuple[str, int]:
    """A one-line message and an exit status. Anything unforeseen is a bug, and keeps its traceback."""
    match raised:
        case BaseExceptionGroup():  # trio wraps whatever a task raises.
            return _explain(raised.exceptions[0])
        case CycloptsError():
            return " ".join(str(raised).split()), BAD_INPUT
        case InputError():
            return str(raised), BAD_INPUT
        case Error():
            return str(raised), FAILED
        case KeyboardInterrupt():
            return "interrupted", FAILED
        case MemoryError():
            return "out of memory", FAILED
        case BrokenPipeError():
            return "standard output was closed", FAILED
    raise raised
