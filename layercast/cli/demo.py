"""`layercast demo`."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from cyclopts import Parameter
from rich.table import Table
from rich.text import Text

from layercast.channel import parse_channel
from layercast.cli.clips.demo import ClipDemo
from layercast.cli.flags.clips import ClipFlags, refuse_given
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import Json, Switch, as_arguments, check_apart, check_at_least, parse_rate
from layercast.cli.flags.sending import SendFlags
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import NOTE, finish, messages, say
from layercast.cli.terminal.stopping import run_until_stopped, unless_stopped
from layercast.cli.terminal.tables import table
from layercast.cli.terminal.viewing import ViewAt, announce, is_attended, keep_serving
from layercast.codec.catalogue import options_of
from layercast.codec.options import Outline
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
from layercast.sims.demo.processes import LinkName, run_processes
from layercast.sims.demo.studio import Studio
from layercast.sims.demo.subject import REGIONS, Subject, is_worth_cutting

SECONDS = 6
TYPICAL_SEED = 2  # The first whose draw of the default channel loses about the stated tenth.
FILE_NAMES = "original.png", "received.png", "contact-sheet.png", "capture.kiss"
COLOURS = {"send": "green", "channel": "yellow", "receive": "cyan"}


class Files(NamedTuple):
    original: Path
    received: Path
    sheet: Path
    capture: Path


@dataclass(frozen=True)
class DemoCodecFlags(CodecFlags):
    outline: Outline = "exact"
    """As fine as pays, or exact. On a photograph only the coarsest pays, and would never sharpen."""


@uses_kernels
def demo(
    source: Annotated[Path | None, Parameter(name="IN")] = None,
    /,
    *,
    out: Annotated[Path, Parameter(metavar="DIR")] = Path("demo-output"),
    link: LinkName = "udp",
    no_view: Switch = False,
    view_at: ViewAt = None,
    channel: Annotated[str, Parameter(metavar="CHANNEL")] = "burst:loss=0.1,length=4",
    seed: int = TYPICAL_SEED,
    rate: Annotated[str | None, Parameter(metavar="BITS")] = None,
    sending: SendFlags = SendFlags(),
    coding: DemoCodecFlags = DemoCodecFlags(),
    video: ClipFlags = ClipFlags(),
    as_json: Json = False,
) -> None:
    """
    Args:
        source: A picture or a clip; if not given, a photograph that scikit-image ships. A picture is
            cut into five regions unless --regions or --box says otherwise.
        out: The folder for original.png, received.png, contact-sheet.png and capture.kiss.
        link: How the three processes are joined, on loopback. For mqtt the demo starts a broker.
        no_view: Serve no page. With one, a demo on a terminal goes on until Ctrl-C.
        channel: What the link does to packets.
        seed: The seed of the channel.
        rate: Bits a second, such as 9600 or 128k. If not given, the transmission takes about six seconds.
    """
    check_at_least("--seed", seed, 0)
    if no_view and view_at is not None:
        raise InputError("give --no-view or --view-at, not both")
    files = Files(*(out / name for name in FILE_NAMES))
    model, bits_a_second, address = parse_channel(channel), parse_rate(rate), Address.parse(view_at or "")
    sending = replace(sending, expect=sending.expect or channel)
    if source is not None and video.is_clip(source):
        show = ClipDemo(source, video, sending, coding, channel, seed, rate)
        show.run(out, link, None if no_view else address, _show_line, as_json)
        return
    refuse_given("needs a clip", **vars(video))
    if source is not None:
        check_apart(source, files.received)
    original = _sample_photograph() if source is None else read_image(source)
    if "regions" not in options_of(coding.codec):
        coding = replace(coding, outline="auto")
    elif coding.regions is None and not coding.box and is_worth_cutting(original):
        coding = replace(coding, regions=str(REGIONS))
    subject = Subject(
        "astronaut" if source is None else printable(source.name), original, coding.keywords(original, source)
    )

    # Planning first refuses bad options before any file is touched, and compiles for the sender too.
    comparison = Comparison(original, subject.coding, sending.keywords(original))
    if obstacle := comparison.senders["unequal"].obstacle:
        raise InputError(obstacle)
    if comparison.senders["unequal"].plugins:
        raise InputError("the demo shows built-in codecs and schemes only: try a plug-in with `simulate`")
    plan = comparison.senders["unequal"].plan
    bits_a_second = bits_a_second or _watchable_rate(8 * plan.packets * plan.packet_size)
    speed = f"{bits_a_second / 1000:g} kbit/s"
    setting = f"{plan.packets:,} packets of {plan.packet_size} bytes at {speed}, over {channel}"
    options = [*as_arguments(sending), *as_arguments(coding)]
    expected = [f"--expect={channel}"] if sending.expect == channel else []
    processes = partial(
        run_processes,
        link,
        send=[f"--rate={bits_a_second}", *options, "--", str(files.original)],
        channel=[f"--model={channel}", f"--seed={seed}"],
        receive=[f"--output={files.received}", f"--record={files.capture}", *expected],
        on_line=_show_line,
        meanwhile=comparison.add_rivals,
    )

    studio = (
        None
        if no_view
        else Studio(subject, Plans(subject, comparison, sending.keywords), channel, bits_a_second, seed)
    )
    with nullcontext() if studio is None else _page(studio, address):
        _prepare(files, source, original)
        say(f"starting three processes on {link} loopback: {setting}")
        reports = run_until_stopped(partial(unless_stopped, processes))

        say("passing equal and no protection through the same losses")
        recorded = split_capture(read_file(files.capture))
        story = comparison.story(recorded, model, seed, 8 * plan.packet_size / bits_a_second)
        _write_sheet(files.sheet, original, story, f"{setting}; protection: {plan.scheme}")
        schemes = comparison.describe(story)
        scores = _table(schemes, comparison.milestones)
        finish(
            {"files": files._asdict(), "schemes": schemes, **reports},
            as_json,
            *("", "PSNR in dB on the same losses, by packets sent:", scores, ""),
            f"Look at {files.sheet}; original.png and received.png are beside it.",
        )


@contextmanager
def _page(studio: Studio, address: Address) -> Iterator[None]:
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


def _show_line(process: str, line: str) -> None:
    if not line.startswith(NOTE):  # The demo has read the same input, and given those notices itself.
        messages.print(Text.assemble((f"{process:>7} | ", COLOURS[process]), printable(line)), soft_wrap=True)


def _write_sheet(path: Path, original: Array, story: Story, subtitle: str) -> None:
    from layercast.sims.demo.contact_sheet import contact_sheet  # Matplotlib is slow to load.

    write_file(path, contact_sheet(original, story, subtitle))


def _table(schemes: dict[str, Any], milestones: list[int]) -> Table:
    rows = []
    for name, rival in schemes.items():
        cells = [
            "no picture" if psnr is None else f"{psnr:.2f}" for psnr in rival["psnr_by_packets"].values()
        ]
        rows.append([name if name == rival["scheme"] else f"{name} ({rival['scheme']})", *cells])
    return table(["protection", *(f"{sent:,}" for sent in milestones)], rows)
