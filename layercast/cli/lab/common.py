"""The flags for workers, the progress bar and the table of scores."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from cyclopts import Parameter
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table

from layercast.cli.terminal.console import messages, status_line
from layercast.cli.terminal.tables import table
from layercast.sims.estimates import Estimate
from layercast.sims.sweep.runner import Run
from layercast.sims.sweep.tasks import Done
from layercast.sims.wording import figure, interval

Workers = Annotated[
    int | None,
    Parameter(
        metavar="N", help="Processes to use. If not given: one for each core, once the work proves long."
    ),
]
Precision = Annotated[
    float | None,
    Parameter(
        metavar="DB", help="Stop short of --trials once the interval of psnr reaches no further than this."
    ),
]


def with_progress(run: Run) -> Iterator[Done]:
    """A bar on a terminal, and a line now and then elsewhere."""
    if not messages.is_terminal:
        with status_line() as show:
            for done in run:
                yield done
                show(f"{run.trials_done:,} of {run.trials_planned:,} trials")
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=messages, transient=True, redirect_stdout=False) as progress:
        bar = progress.add_task("trials", total=None)
        for done in run:
            yield done
            progress.update(bar, completed=run.trials_done, total=run.trials_planned)


def scores_table(
    headings: Sequence[str], rows: Sequence[tuple[Sequence[object], Mapping[str, Estimate]]]
) -> Table:
    """The main scores, after some columns of words."""
    others = ("mean_psnr", "outage")
    cells = (
        (
            *words,
            figure("psnr", scores["psnr"].value),
            interval("psnr", scores["psnr"]),
            *(figure(name, scores[name].value) for name in others),
        )
        for words, scores in rows
    )
    return table((*headings, "psnr", "95% interval", *others), cells, left=len(headings) - 1)
