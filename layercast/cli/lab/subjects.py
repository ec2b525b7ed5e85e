"""What `simulate` and `sweep` send: files as subjects, and flags as setups."""

import glob
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from cyclopts import Parameter

from layercast.channel import parse_channel
from layercast.cli.clips.subjects import ClipLoader
from layercast.cli.flags.clips import ClipFlags, refuse_given
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import parse_rate
from layercast.cli.flags.sending import SendFlags
from layercast.codec import CodecOptions, StreamEncoder, find_text, segment
from layercast.core.errors import InputError
from layercast.core.files import read_file
from layercast.core.picture import Array
from layercast.media import decode_image, find_pictures
from layercast.protection import find_scheme
from layercast.sims.stills import Still
from layercast.sims.subject import Setup, Subject

SAMPLE_PICTURES = ("astronaut.png", "coffee.png", "chelsea.png")
STEM = "{stem}"


@Parameter(name="*")
@dataclass(frozen=True)
class TrialFlags:
    """Their names are also the keys of a scenario."""

    rate: Annotated[str | None, Parameter(metavar="BITS")] = None
    """The link's bits a second, or a modem's symbols, for times. If not given: the preset's, or 9600."""

    sending: SendFlags = SendFlags()
    coding: CodecFlags = CodecFlags()
    video: ClipFlags = ClipFlags()


def find_sources(paths: Iterable[Path], as_clips: bool = False) -> list[Path]:
    """Files, folders, and patterns such as photos/*.jpg. Each comes once. A clip's folder stays whole."""
    matches = [match for path in paths for match in _matches(path)]
    return list(dict.fromkeys(matches if as_clips else find_pictures(matches)))


def sample_pictures() -> list[Path]:
    return [Path(str(files("skimage") / "data" / name)) for name in SAMPLE_PICTURES]


def load(path: Path, video: ClipFlags) -> tuple[Subject, Callable[[TrialFlags], Setup]]:
    """A file's subject, and a function that checks flags against it."""
    if video.is_clip(path):
        clips = ClipLoader(path, video)
        return clips.footage, lambda flags: clips.setup(
            flags.video, flags.sending, _named_for(flags.coding, path), parse_rate(flags.rate)
        )
    contents = read_file(path)
    image = decode_image(contents, path.name)
    codings: dict[str, dict[str, Any]] = {}
    scored: dict[str, Array | None] = {}

    def setup_for(flags: TrialFlags) -> Setup:
        refuse_given("is for clips", **vars(flags.video))
        if (name := repr(flags.coding)) not in codings:
            codings[name] = _coding(_named_for(flags.coding, path), image, path)
            scored[name] = _scored_regions(codings[name]["regions"], image)
        return Setup(_sending(flags.sending, image), codings[name], scored[name], parse_rate(flags.rate))

    return Still(path.name, contents), setup_for


def _matches(path: Path) -> Sequence[Path]:
    if path.exists() or "*" not in str(path):
        return [path]
    if not (found := sorted(glob.glob(glob.escape(str(path)).replace("[*]", "*")))):  # noqa: PTH207
        raise InputError(f"no file matches {path}")
    return list(map(Path, found))


def _sending(flags: SendFlags, image: Array) -> dict[str, Any]:
    """Plug-ins and traces are loaded here, since a worker may not have their files."""
    keywords = flags.keywords(image) | {"scheme": find_scheme(flags.scheme)}
    if flags.expect:
        keywords["expect"] = parse_channel(flags.expect)
    return keywords


def _named_for(flags: CodecFlags, path: Path) -> CodecFlags:
    return replace(flags, regions=flags.regions and flags.regions.replace(STEM, path.stem))


def _coding(flags: CodecFlags, image: Array, path: Path) -> dict[str, Any]:
    options = CodecOptions(**flags.keywords(image, path))
    if isinstance(options.regions, int):
        options = replace(options, regions=segment(image, options.regions))
    if options.priority:
        StreamEncoder(image, options)  # It refuses a priority for a label that is not there.
    return dict(vars(options))


def _scored_regions(regions: object, image: Array) -> Array | None:
    """Those that the user asked for, and not those that the codec finds by itself."""
    if isinstance(regions, np.ndarray):
        return regions
    return find_text(image) if regions == "text" else None
