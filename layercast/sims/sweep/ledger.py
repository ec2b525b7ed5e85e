"""results.csv: a row for each batch, appended as it finishes. A sweep resumes from it."""

import csv
import json
import logging
import os
from codecs import BOM_UTF8
from collections.abc import Iterable
from pathlib import Path

from layercast.core.errors import Error, InputError
from layercast.core.files import cause, read_file, write_file
from layercast.sims.estimates import estimate
from layercast.sims.sweep.results import Batch
from layercast.sims.sweep.sheets import csv_line
from layercast.sims.sweep.study import Study
from layercast.sims.tally import Sums, Tally

FILE_NAME = "results.csv"
SCORES = ("psnr", "mean_psnr", "outage")
COLUMNS = (
    *("picture", "rival", "budget", "channel", "plan", "expect", "settings", "seed", "version"),
    *("first_trial", "trials", *SCORES, "key", "sums", "facts"),
)
LONGEST_CELL = 1 << 26

log = logging.getLogger(__name__)


class Ledger:
    """Opens the folder's file for more rows, or starts one."""

    def __init__(self, folder: Path, study: Study) -> None:
        self._path, self._study = folder / FILE_NAME, study
        self._places = {
            key: (picture, point)
            for point in study.points
            for picture, key in zip(study.pictures, point.keys, strict=True)
        }
        if not self._path.exists() or self._path.stat().st_size == 0:
            write_file(self._path, csv_line(COLUMNS))
        self.batches = read_batches(folder)
        if not (data := read_file(self._path)).endswith(b"\n"):
            # A row that was cut off goes. One that an editor left without its line break stays.
            whole, line_break, last = data.rpartition(b"\n")
            write_file(self._path, data + b"\n" if not line_break or _batch(last) else whole + b"\n")

    def append(self, batches: Iterable[Batch]) -> None:
        try:
            with self._path.open("ab") as file:
                file.write(b"".join(map(self._row, batches)))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise Error(f"cannot write {self._path}: {cause(error)}") from error

    def _row(self, batch: Batch) -> bytes:
        picture, point = self._places[batch.key]
        scores = estimate([(batch.tally, {})])
        row = {
            "picture": picture,
            **point.describe(),
            "seed": self._study.effort.seed,
            "version": self._study.version,
            "first_trial": batch.trials.start,
            "trials": len(batch.trials),
            **{name: round(scores[name].value, 4) for name in SCORES},
            "key": batch.key,
            "sums": json.dumps(batch.tally.sums, separators=(",", ":")),
            "facts": json.dumps(batch.facts, separators=(",", ":")),
        }
        return csv_line(row[name] for name in COLUMNS)


def read_batches(folder: Path) -> list[Batch]:
    path = folder / FILE_NAME
    heading, *lines = read_file(path).removeprefix(BOM_UTF8).splitlines() or [b""]
    if _cells(heading) != list(COLUMNS):
        raise InputError(f"{path} does not have a sweep's columns: move it away, or choose another folder")
    batches = [_batch(line) for line in lines if line.strip()]
    if damaged := batches.count(None):
        log.warning("%s: %d of its rows are cut off or damaged, and do not count", path, damaged)
    return [batch for batch in batches if batch]


def _cells(line: bytes) -> list[str]:
    csv.field_size_limit(LONGEST_CELL)
    try:
        return next(csv.reader([line.decode(errors="replace")], strict=True))
    except csv.Error:
        return []


def _batch(line: bytes) -> Batch | None:
    try:
        row = dict(zip(COLUMNS, _cells(line), strict=True))
        first, trials, facts = int(row["first_trial"]), int(row["trials"]), json.loads(row["facts"])
        sums = {name: Sums(*map(int, each)) for name, each in json.loads(row["sums"]).items()}
        is_sound = sums["error"].trials == trials > 0 and (first > 0 or "ends" in facts)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
    return Batch(row["key"], range(first, first + trials), Tally(sums), facts) if is_sound else None
