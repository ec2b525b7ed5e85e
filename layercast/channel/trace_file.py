"""Reading a loss trace as editors, shells and spreadsheets save it. What is ambiguous is refused."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from layercast.core.errors import InputError
from layercast.core.picture import Array

MAX_FILE_SIZE = 64 << 20
_IGNORED = re.compile("[\ufeff\u200b\x1a\"']")  # Invisible marks, and quotes.
_FLAGS = re.compile(r"[01]+|[01]([.,]0*)?(e[-+]?0+)?|true|false")
_VALUE = re.compile(r"[-+]?([\d.,]+(e[-+]?\d+)?|inf|infinity)?|true|false|nan?|n/a|null|none|#\S+")
_COMMENT = re.compile(r"#(?!n/a|div/0!|value!|ref!|num!|name\?).*|^```.*")  # Not a spreadsheet's errors.
_LOSS_HEADING = re.compile(r"(?<![a-z])(lost|loss|drop|dropped|missed|missing)(?![a-z])")
_ARRIVAL_HEADING = re.compile(r"(?<![a-z])(received|delivered|arrived|success|ok|rx|ack|acked)(?![a-z])")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_trace(name: str) -> Array:
    """One flag a packet, true where it was lost."""
    text = _read_text(name)
    # A long recording is most often bare digits, for which the rules of tables would be slow.
    is_bare = re.fullmatch(r"[\r\n]*[01][01\r\n]*", text)
    digits = text.replace("\r", "").replace("\n", "") if is_bare else _digits_of_table(_rows(text))
    return np.asarray(np.frombuffer(digits.encode(), np.uint8) == ord("1"))


def _digits_of_table(rows: list[_Row]) -> str:
    first = next((index for index, row in enumerate(rows) if _is_data(row, len(rows[-1].cells))), len(rows))
    headings, rows = rows[first - 1].cells if first else [], rows[first:]
    if not rows:
        raise InputError("the file holds no 0 (received) or 1 (lost)")
    rows = _loss_column([row for row in rows if row.cells != headings], headings)
    for line, cells in rows:
        if (wrong := next((cell for cell in cells if not _FLAGS.fullmatch(cell)), None)) is not None:
            raise InputError(f"line {line} has {wrong[:20]!r} where 0 (received) or 1 (lost) belongs")
    return "".join(_digits(cell) for row in rows for cell in row.cells)


def _read_text(name: str) -> str:
    try:
        with Path(name).expanduser().open("rb") as file:
            data = file.read(MAX_FILE_SIZE + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', error)}") from error
    if len(data) > MAX_FILE_SIZE:
        raise InputError(f"the file is over the limit of {MAX_FILE_SIZE >> 20} MiB")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"  # Only headings can differ in a legacy code page.
    text = unicodedata.normalize("NFKC", data.decode(encoding, "replace"))
    return _IGNORED.sub("", text).lower()


def _rows(text: str) -> list[_Row]:
    """The lines that hold anything but a comment, cut into cells."""
    lines = [_COMMENT.sub("", line) for line in text.splitlines()]
    body = "\n".join(lines[len(lines) // 2 :])
    mark = next((mark for mark in ";\t|," if mark in body), None)
    if mark == "," and re.fullmatch(r"(\s*[01],00+$)*\s*", body, re.MULTILINE):
        mark = None  # One column, with decimal commas.
    rows = [_Row(number, [cell.strip() for cell in line.split(mark)]) for number, line in enumerate(lines, 1)]
    return [row for row in rows if any(row.cells)]


def _is_data(row: _Row, width: int) -> bool:
    """Not a title or headings. A missing value counts as data, so that it is refused and not skipped."""
    if len(row.cells) == width and any(map(_FLAGS.fullmatch, row.cells)):
        return True
    return all(map(_VALUE.fullmatch, row.cells))


def _loss_column(rows: list[_Row], headings: list[str]) -> list[_Row]:
    """The rows cut down to the cells that record loss: one column of a table, or else all of them."""
    width = len(rows[0].cells)
    headings = headings if len(headings) == width else []
    used = [column for column in range(width) if any(_cell(row, column) for row in rows)]
    named = [column for column, heading in enumerate(headings) if _LOSS_HEADING.search(heading)]
    flagged = [column for column in used if all(_FLAGS.fullmatch(_cell(row, column) or "0") for row in rows)]
    columns = [column for column in named if column in flagged] or named or flagged
    if len(columns) != 1:
        if len(flagged) > 1 and (headings or (flagged != used and len(rows) > 1)):
            raise InputError("several columns hold 0 and 1: head the right one 'lost'")
        return [_Row(line, [cell for cell in cells if cell]) for line, cells in rows]
    if headings and not named and _ARRIVAL_HEADING.search(heading := headings[columns[0]]):
        raise InputError(
            f"the column is headed {heading!r}, but 1 must mean lost: invert it and head it 'lost'"
        )
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(f"line {line} has more columns than the lines before it")
    return [_Row(row.line, [_cell(row, columns[0])]) for row in rows]


def _cell(row: _Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _digits(cell: str) -> str:
    return cell if cell.isdigit() else "1" if cell[0] in "1t" else "0"
