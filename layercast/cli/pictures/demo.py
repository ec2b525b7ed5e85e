"""What `demo` does with a picture."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rich.table import Table

from layercast.channel import parse_channel
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import as_arguments, check_apart
from layercast.cli.flags.sending import SendFlags
from layercast.cli.terminal.console import finish, say
from layercast.cli.terminal.stopping import run_until_stopped, unless_stopped
from layercast.cli.terminal.tables import table
from layercast.cli.terminal.viewing import announce, is_attended, keep_serving
from layercast.codec.catalogue import options_of
from layercast.core.errors import InputError
from layercast.core.files import make_folder, read_file, write_file
from layercast.core.picture import Array
from layercast.core.text import printable
from layercast.links import split_capture
from layercast.links.udp import UdpLink
from layercast.media import read_image, write_image
from layercast.receiver.view import Address
from layercast.sims.demo.comparison import Comparison, Story
from layercast.sims.demo.plans import Plans
from layercast.sims.demo.processes import LinkName, OnLine, run_processes
from layercast.sims.demo.studio import Studio
from layercast.sims.demo.subject import REGIONS, Subject, is_worth_cutting

SECONDS = 6
FILE_NAMES = "original.png", "received.png", "contact-sheet.png", "capture.kiss"


class Files(NamedTuple):
    original: Path
    received: Path
    sheet: Path
    capture: Path


@dataclass(frozen=True)
class PictureDemo:
    source: Path | None
    sending: SendFlags
    coding: CodecFlags
    channel: str
    seed: int
    rate: float | None

    def run(self, out: Path, link: LinkName, address: Address | None, on_line: OnLine, as_json: bool) -> None:
        files = Files(*(out / name for name in FILE_NAMES))
        if self.source is not None:
            check_apart(self.source, files.received)
        original = _sample_photograph() if self.source is None else read_image(self.source)
        coding = self._coding_for(original)
        name = "astronaut" if self.source is None else printable(self.source.name)
        subject = Subject(name, original, coding.keywords(original, self.source))
        comparison = self._comparison(subject)
        plan = comparison.senders["unequal"].plan
        rate = self.rate or _watchable_rate(8 * plan.packets * plan.packet_size)
        speed = f"{rate / 1000:g} kbit/s"
        setting = f"{plan.packets:,} packets of {plan.packet_size} bytes at {speed}, over {self.channel}"
        options = [*as_arguments(self.sending), *as_arguments(coding)]
        processes = partial(
            run_processes,
            link,
            send=[f"--rate={rate}", *options, "--", str(files.original)],
            channel=self.channel,
            seed=self.seed,
            is_expected=self.sending.expect == self.channel,
            output=files.received,
            capture=files.capture,
            on_line=on_line,
            meanwhile=comparison.add_rivals,
        )
        with nullcontext() if address is None else self._page(subject, comparison, rate, address):
            _prepare(files, self.source, original)
            say(f"starting three processes on {link} loopback: {setting}")
            reports = run_until_stopped(partial(unless_stopped, processes))

            say("passing equal and no protection through the same losses")
            recorded, model = split_capture(read_file(files.capture)), parse_channel(self.channel)
            story = comparison.story(recorded, model, self.seed, 8 * plan.packet_size / rate)
            _write_sheet(files.sheet, original, story, f"{setting}; protection: {plan.scheme}")
            _report(files, comparison, story, reports, as_json)

    def _coding_for(self, original: Array) -> CodecFlags:
        coding = self.coding
        if "regions" not in options_of(coding.codec):
            return replace(coding, outline="auto")
        if coding.regions is None and not coding.box and is_worth_cutting(original):
            return replace(coding, regions=str(REGIONS))
        return coding

    def _comparison(self, subject: Subject) -> Comparison:
        """Planning first refuses bad options before any file is touched, and compiles for the sender too."""
        comparison = Comparison(subject.pixels, subject.coding, self.sending.keywords(subject.pixels))
        if obstacle := comparison.senders["unequal"].obstacle:
            raise InputError(obstacle)
        if comparison.senders["unequal"].plugins:
            raise InputError("the demo shows built-in codecs and schemes only: try a plug-in with `simulate`")
        return comparison

    @contextmanager
    def _page(
        self, subject: Subject, comparison: Comparison, rate: float, address: Address
    ) -> Iterator[None]:
        plans = Plans(subject, comparison, self.sending.keywords)
        studio = Studio(subject, plans, self.channel, rate, self.seed)
        with studio.serving(address) as url:
            announce(url)
            yield
            if is_attended():
                keep_serving(url)
            else:
                studio.finish()


def _prepare(files: Files, source: Path | None, original: Array) -> None:
    make_folder(files.original.parent)
    for stale in files[1:]:
        stale.unlink(missing_ok=True)
    if source is None or source.resolve() != files.original.resolve():
        write_image(files.original, original)


def _sample_photograph() -> Array:
    from skimage.data import astronaut

    return np.asarray(astronaut())


def _watchable_rate(bits: int) -> float:
    return min(float(f"{bits / SECONDS:.2g}"), UdpLink.safe_rate)


def _write_sheet(path: Path, original: Array, story: Story, subtitle: str) -> None:
    from layercast.sims.demo.contact_sheet import contact_sheet  # Matplotlib is slow to load.

    write_file(path, contact_sheet(original, story, subtitle))


def _report(
    files: Files, comparison: Comparison, story: Story, reports: dict[str, Any], as_json: bool
) -> None:
    schemes = comparison.describe(story)
    finish(
        {"files": files._asdict(), "schemes": schemes, **reports},
        as_json,
        *("", "PSNR in dB on the same losses, by packets sent:", _table(schemes, comparison.milestones), ""),
        f"Look at {files.sheet}; original.png and received.png are beside it.",
    )


def _table(schemes: dict[str, Any], milestones: list[int]) -> Table:
    rows = []
    for name, rival in schemes.items():
        cells = [
            "no picture" if psnr is None else f"{psnr:.2f}" for psnr in rival["psnr_by_packets"].values()
        ]
        rows.append([name if name == rival["scheme"] else f"{name} ({rival['scheme']})", *cells])
    return table(["protection", *(f"{sent:,}" for sent in milestones)], rows)
