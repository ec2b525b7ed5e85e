"""`layercast simulate`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter
from rich.console import RenderableType

from layercast.channel import parse_channel
from layercast.cli.flags.common import Json, check_at_least
from layercast.cli.lab.common import Precision, Workers, scores_table, with_progress
from layercast.cli.lab.subjects import TrialFlags, find_sources, load
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import finish
from layercast.cli.terminal.tables import table
from layercast.core.errors import InputError
from layercast.core.files import make_folder
from layercast.media import write_image
from layercast.sims.estimates import series
from layercast.sims.sweep.cells import Cell, Entrant, Source, lay_out
from layercast.sims.sweep.crew import Crew
from layercast.sims.sweep.results import Results
from layercast.sims.sweep.runner import Run
from layercast.sims.sweep.study import Effort
from layercast.sims.sweep.summary import Summary, summarise
from layercast.sims.sweep.tasks import Desk
from layercast.sims.wording import figure, interval

RANKS = {"best": 0, "median": 0.5, "worst": 1}


@uses_kernels
def simulate(
    sources: Annotated[list[Path], Parameter(name="IN")],
    /,
    *,
    channel: Annotated[str, Parameter(metavar="CHANNEL")],
    trials: int = Effort.trials,
    precision: Precision = None,
    timed_trials: int = Effort.timed_trials,
    seed: int = Effort.seed,
    save: Annotated[Path | None, Parameter(metavar="DIR")] = None,
    workers: Workers = None,
    flags: TrialFlags = TrialFlags(),
    as_json: Json = False,
) -> None:
    """
    Args:
        sources: Pictures or folders of them; or clips, for which --codec may also be x264.
        channel: Stages joined with +, such as loss:0..0.5, burst:loss=0.1,length=4 or awgn:snr=7.
        trials: Transmissions of each picture.
        timed_trials: How many of them are also scored along the way.
        seed: The same seed gives the same draws of the channel, whatever the other options.
        save: A folder for the best, median and worst outcome of each picture.
    """
    check_at_least("--workers", workers, 1)
    effort, model = Effort(trials, precision, seed, timed_trials), parse_channel(channel)
    paths = find_sources(sources, flags.video.are_given)
    loaded = zip(paths, (load(path, flags.video) for path in paths), strict=True)
    subjects = [Source(path, subject, [setup_for(flags)]) for path, (subject, setup_for) in loaded]
    entrant = Entrant("", "", "", flags.sending.expect, bound=True)
    study, cells = lay_out(subjects, [entrant], {channel: model}, effort)
    outputs = _outputs(save, paths) if save else []

    (point,), results = study.points, Results()
    with Crew(workers) as crew:
        for done in with_progress(Run(study, cells, results, crew)):
            for key, error in done.failures.items():
                raise type(error)(f"{study.pictures[point.keys.index(key)]}: {error}")
    (whole,) = summarise(study, results)
    for key, files in zip(point.keys, outputs, strict=False):
        _save(cells[key], whole.trials, results, crew.desk, files)

    parts = [Summary.of(replace(point, keys=(key,)), whole.trials, results) for key in point.keys]
    pictures = [
        {"path": path, **part.describe(), "plan": part.facts[0]["plan"]}
        for path, part in zip(paths, parts, strict=True)
    ]
    expect = point.expect or channel
    settings = {"channel": channel, "expect": expect, "seed": seed, "version": study.version}
    finish(
        {**whole.describe(), **settings, "pictures": pictures},
        as_json,
        f"{whole.trials:,} trials over {channel}, planned for {expect}; PSNR in dB",
        _pictures_table(dict(zip(study.pictures, parts, strict=True))),
        *_details(whole),
    )


def _outputs(folder: Path, paths: list[Path]) -> list[dict[str, Path]]:
    """Each picture's files, by rank. Pictures with one name are numbered."""
    make_folder(folder)
    is_distinct = len({path.stem.casefold() for path in paths}) == len(paths)
    stems = [path.stem if is_distinct else f"{number}-{path.stem}" for number, path in enumerate(paths, 1)]
    outputs = [{rank: folder / f"{stem}-{rank}.png" for rank in RANKS} for stem in stems]
    if clashes := {file.resolve() for files in outputs for file in files.values()} & {
        *map(Path.resolve, paths)
    }:
        raise InputError(f"cannot write {min(clashes)}: it is one of the pictures to send")
    return outputs


def _save(cell: Cell, trials: int, results: Results, desk: Desk, files: Mapping[str, Path]) -> None:
    errors = [error for batch in results.batches(cell.key, trials) for error in batch.errors]
    ranked = sorted(range(trials), key=errors.__getitem__)
    for rank, place in RANKS.items():
        trial = ranked[round(place * (trials - 1))]
        write_image(files[rank], desk.experiment(cell).picture(cell.model, cell.generator(trial)))


def _pictures_table(parts: Mapping[str, Summary]) -> RenderableType:
    rows = [
        ((name, part.facts[0]["plan"]["scheme"], part.facts[0]["plan"]["packets"]), part.scores)
        for name, part in parts.items()
    ]
    return scores_table(("picture", "scheme", "packets"), rows)


def _details(whole: Summary) -> Iterator[RenderableType]:
    """Over all the pictures."""
    rows = [
        (name.replace("/", " "), figure(name, score.value), interval(name, score))
        for name, score in whole.ordered_scores.items()
        if "/" not in name or name.startswith("region_")
    ]
    rows += [(name, figure(name, whole.figure(name)), "") for name in ("predicted_psnr", "capacity_psnr")]
    yield from ("", table(("score", "mean", "95% interval"), [row for row in rows if row[1]]))
    if along := series(whole.scores, "psnr_by_share"):
        seconds = whole.figure("seconds") or 0
        rows = [
            (f"{float(share) * seconds:.2f}", figure("psnr", score.value), interval("psnr", score))
            for share, score in along.items()
        ]
        yield from ("", table(("after seconds", "mean_psnr", "95% interval"), rows, left=0))
    spent = ", ".join(f"{amount:,.0f} {use}" for use, amount in whole.spending.items() if amount)
    yield from ("", f"bytes sent: {spent}")
