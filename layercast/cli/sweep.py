"""`layercast sweep`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter
from rich.console import RenderableType

from layercast.cli.flags.common import Json, check_at_least
from layercast.cli.lab.common import Precision, Workers, scores_table, with_progress
from layercast.cli.lab.scenarios import option_names, prepare
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import NothingToShowError, finish, say
from layercast.core.errors import InputError
from layercast.core.files import make_folder, write_file
from layercast.sims.sweep.crew import Crew
from layercast.sims.sweep.ledger import Ledger
from layercast.sims.sweep.results import Results
from layercast.sims.sweep.runner import Run
from layercast.sims.sweep.samples import FOLDER_NAME, sample_path
from layercast.sims.sweep.scenario import find_scenario, read_scenario
from layercast.sims.sweep.summary import Summary, complaints, summarise, write_summary


@uses_kernels
def sweep(
    name: Annotated[str, Parameter(name="SCENARIO")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o", metavar="DIR")],
    pictures: Annotated[list[Path] | None, Parameter(metavar="PATH", consume_multiple=True)] = None,
    channel: Annotated[list[str] | None, Parameter(metavar="CHANNEL", json_list=False)] = None,
    rival: Annotated[list[str] | None, Parameter(metavar="NAME", json_list=False)] = None,
    trials: int | None = None,
    precision: Precision = None,
    timed_trials: int | None = None,
    seed: int | None = None,
    workers: Workers = None,
    scheduler: Annotated[str | None, Parameter(metavar="ADDRESS")] = None,
    as_json: Json = False,
) -> None:
    """
    Args:
        name: A TOML file, or one of these: loss, decline, bursts, trace, awgn, rayleigh, lora or priority.
        output: The folder for results. A sweep that finds some there goes on from them.
        pictures: Pictures or folders, in place of the scenario's.
        channel: A channel, in place of the scenario's. Repeat it for more.
        rival: Run only this rival. Repeat it for more.
        trials: Transmissions of each picture at each point, in place of the scenario's.
        timed_trials: How many of them are also scored along the way, in place of the scenario's.
        seed: In place of the scenario's.
        scheduler: Run on the workers of this Dask scheduler, such as tcp://HOST:8786.
    """
    check_at_least("--workers", workers, 1)
    if workers and scheduler:
        raise InputError("give --workers or --scheduler, not both")
    scenario = read_scenario(find_scenario(name), list(option_names()))
    given: dict[str, Any] = {
        "trials": trials,
        "precision": precision,
        "timed_trials": timed_trials,
        "seed": seed,
    }
    effort = replace(scenario.effort, **{key: value for key, value in given.items() if value is not None})
    scenario = replace(scenario, effort=effort, variants=scenario.variants_of(rival or ()))
    study, cells = prepare(scenario, pictures or (), channel or ())

    make_folder(output / FOLDER_NAME)
    ledger = Ledger(output, study)
    if kept := sum(len(batch.trials) for batch in ledger.batches if batch.key in cells):
        say(f"going on from {kept:,} trials that are already in {output}")
    study.save(output)
    samples = [point.keys[0] for point in study.points if not sample_path(output, point.keys[0]).exists()]
    with Crew(workers, scheduler) as crew:
        run = Run(study, cells, Results(ledger.batches), crew, samples)
        for done in with_progress(run):
            ledger.append(done.batches)
            for key, sample in done.samples.items():
                write_file(sample_path(output, key), sample)
    study = replace(study, failures={key: str(error) for key, error in run.failures.items()})
    study.save(output)
    summaries, failures = summarise(study, run.results), list(complaints(study))
    write_summary(output, study, summaries)

    report = {
        "points": [each.point.describe() | each.describe() for each in summaries],
        "failures": failures,
        "pictures": study.pictures,
        "new_trials": run.trials_done,
        "seed": effort.seed,
        "version": study.version,
    }
    if not (failures and as_json):
        finish(report, as_json, *_tables(summaries), f"for plots, run: layercast report {output}")
    if failures:
        for line in failures:
            say(line)
        raise NothingToShowError(f"{len(failures)} of {len(study.points)} points failed", report)


def _tables(summaries: Sequence[Summary]) -> Iterator[RenderableType]:
    for (rival, budget), group in groupby(summaries, key=lambda each: (each.point.rival, each.point.budget)):
        rows = list(group)
        yield f"{rival}{', ' * bool(budget)}{budget}; the plan is {rows[0].point.planning}"
        yield scores_table(
            ("channel", "trials"), [((each.point.channel, f"{each.trials:,}"), each.scores) for each in rows]
        )
        yield ""
