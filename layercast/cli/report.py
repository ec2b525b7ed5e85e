"""`layercast report`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from layercast.cli.flags.common import Json
from layercast.cli.terminal.console import finish
from layercast.sims.report import write_report


def report(folder: Annotated[Path, Parameter(name="DIR")], /, *, as_json: Json = False) -> None:
    """
    Args:
        folder: Where a sweep wrote its results. The report goes there too.
    """
    page, plots = write_report(folder)
    finish({"page": page, "plots": plots}, as_json, f"wrote {page}, and its plots in {plots[0].parent}")
