"""A sweep's folder as one HTML page, and plots for a paper."""

import re
from contextlib import suppress
from pathlib import Path

from layercast.core.errors import Error
from layercast.core.files import make_folder, write_file
from layercast.sims.report.page import page
from layercast.sims.report.sections import PLOT_NAMES, sections
from layercast.sims.report.style import rendered
from layercast.sims.sweep.ledger import read_batches
from layercast.sims.sweep.results import Results
from layercast.sims.sweep.study import Study
from layercast.sims.sweep.summary import summarise

__all__ = ["write_report"]


def write_report(folder: Path) -> tuple[Path, list[Path]]:
    """The page, and the files of the plots."""
    study = Study.load(folder)
    if not (summaries := summarise(study, Results(read_batches(folder)))):
        raise Error(f"no point in {folder} is finished: run the sweep again to go on with it")
    make_folder(folder / "plots")
    images: dict[str, list[bytes]] = {}
    files = []
    for heading, name, figure in sections(study, summaries):
        versions = {kind: rendered(figure, kind) for kind in ("png", "pdf")}
        for kind, data in versions.items():
            files.append(folder / "plots" / f"{name}.{kind}")
            write_file(files[-1], data)
        images.setdefault(heading, []).append(versions["png"])
    _remove_older(folder / "plots", files)
    write_file(folder / "report.html", page(folder, study, summaries, images).encode())
    return folder / "report.html", files


def _remove_older(folder: Path, current: list[Path]) -> None:
    """Plots left by an earlier report would pass for this sweep's. Files of other names stay."""
    for file in set(folder.iterdir()).difference(current):
        if re.fullmatch(rf"({'|'.join(PLOT_NAMES)})-\d+\.(png|pdf)", file.name):
            with suppress(OSError):
                file.unlink()
