"""A scenario's options, checked as the flags of the same names. Every mistake is found before any work."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from cyclopts import App, CycloptsError, Parameter

from layercast.channel import parse_channel
from layercast.cli.lab.subjects import TrialFlags, find_sources, load, sample_pictures
from layercast.core.errors import InputError
from layercast.sims.sweep.cells import Cell, Entrant, Source, lay_out
from layercast.sims.sweep.scenario import Scenario, Variant
from layercast.sims.sweep.study import Study


def option_names(flags: Any = TrialFlags) -> Iterator[str]:
    for field in fields(flags):
        yield from option_names(field.default) if is_dataclass(field.default) else [field.name]


def prepare(
    scenario: Scenario, pictures: Sequence[Path], channels: Sequence[str]
) -> tuple[Study, dict[str, Cell]]:
    """`pictures` and `channels` come from the command line, and take the place of the scenario's."""
    flags = list(map(_as_flags, scenario.variants))
    as_clips = flags[0].video.are_given
    paths = [path.absolute() for path in find_sources(pictures, as_clips)]
    models = {name: parse_channel(name) for name in channels}
    with chdir(scenario.folder):
        models = models or {name: parse_channel(name) for name in scenario.channels}
        if not models:
            raise InputError('the scenario names no channel: add one, as in channel = "loss:0.1"')
        paths = paths or find_sources((Path(name).expanduser() for name in scenario.pictures), as_clips)
        sources = [_source(path, scenario.variants, flags) for path in paths or sample_pictures()]
    entrants = [
        Entrant(variant.rival, variant.budget, _settings(variant.options), each.sending.expect, variant.bound)
        for variant, each in zip(scenario.variants, flags, strict=True)
    ]
    return lay_out(sources, entrants, models, scenario.effort, scenario.title, scenario.description)


def _source(path: Path, variants: Sequence[Variant], flags: Sequence[TrialFlags]) -> Source:
    (subject, setup_for), setups = load(path, flags[0].video), []
    for variant, each in zip(variants, flags, strict=True):
        with _blaming(f"the rival {variant.rival!r} on {path.name}"):
            setups.append(setup_for(each))
    return Source(path, subject, setups)


def _as_flags(variant: Variant) -> TrialFlags:
    def collect(*, flags: TrialFlags = TrialFlags()) -> TrialFlags:
        return flags

    app = App(default_command=collect, default_parameter=Parameter(negative=()), result_action="return_value")
    tokens = [f"--{key.replace('_', '-')}={value}" for key, value in _pairs(variant.options)]
    with _blaming(f"the rival {variant.rival!r}"):
        parsed: TrialFlags = app(tokens, print_error=False, exit_on_error=False)
    return parsed


def _settings(options: Mapping[str, Any]) -> str:
    return " ".join(f"{key}={value}" for key, value in _pairs(options))


def _pairs(options: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    for key, value in options.items():
        yield from ((key, each) for each in (value if isinstance(value, list) else [value]))


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, CycloptsError) as error:
        raise InputError(f"{place}: {' '.join(str(error).split())}") from error
