"""CSV in which text stays text, and a row is one line."""

import csv
import io
from collections.abc import Iterable

from layercast.core.text import printable

FORMULA_MARKS = ("=", "+", "-", "@")


def csv_line(cells: Iterable[object]) -> bytes:
    """All text is quoted, so that a spreadsheet set to another separator cannot cut a formula out of it."""
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerow(map(_inert, cells))
    return line.getvalue().encode()


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return "'" + text if text.lstrip().startswith(FORMULA_MARKS) else text
