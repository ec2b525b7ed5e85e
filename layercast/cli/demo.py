"""`layercast demo`."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from cyclopts import Parameter
from rich.table import Table
from rich.text import Text

from layercast.channel import parse_channel
from layercast.cli.codec_flags import CodecFlags
from layercast.cli.compiling import uses_kernels
from layercast.cli.console import NOTE, finish, messages, printable, say
from layercast.cli.flags import Json, Switch, as_arguments, check_apart, check_at_least, parse_rate
from layercast.cli.send_flags import SendFlags
from layercast.cli.stopping import run_until_stopped, unless_stopped
from layercast.cli.tables import table
from layercast.codec.options import Outline
from layercast.core.files import make_folder, read_file, write_file
from layercast.core.picture import Array
from layercast.links import split_capture
from layercast.links.udp import UdpLink
from layercast.media import read_image, write_image
from layercast.sims.demo.comparison import Comparison, Story
from layercast.sims.demo.processes import run_processes

REGIONS = "5"
LEAST_SIDE_TO_CUT = 16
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
    source: Annotated[Path | None, Parameter(name="IMAGE")] = None,
    /,
    *,
    out: Annotated[Path, Parameter(metavar="DIR")] = Path("demo-output"),
    link: Literal["udp"] = "udp",
    no_view: Switch = False,
    channel: Annotated[str, Parameter(metavar="CHANNEL")] = "burst:loss=0.1,length=4",
    seed: int = TYPICAL_SEED,
    rate: Annotated[str | None, Parameter(metavar="BITS")] = None,
    sending: SendFlags = SendFlags(),
    coding: DemoCodecFlags = DemoCodecFlags(),
    as_json: Json = False,
) -> None:
    """
    Args:
        source: The picture; if not given, a photograph that scikit-image ships. It is cut into five
            regions unless --regions or --box says otherwise.
        out: The folder for original.png, received.png, contact-sheet.png and capture.kiss.
        link: How the three processes are joined, on loopback.
        no_view: Open no viewer. The demo only writes files, so this changes nothing.
        channel: What the link does to packets.
        seed: The seed of the channel.
        rate: Bits a second, such as 9600 or 128k. If not given, the transmission takes about six seconds.
    """
    check_at_least("--seed", seed, 0)
    files = Files(*(out / name for name in FILE_NAMES))
    model, bits_a_second = parse_channel(channel), parse_rate(rate)
    sending = replace(sending, expect=sending.expect or channel)
    if source is not None:
        check_apart(source, files.received)
    original = _sample_photograph() if source is None else read_image(source)
    if coding.regions is None and not coding.box and min(original.shape[:2]) >= LEAST_SIDE_TO_CUT:
        coding = replace(coding, regions=REGIONS)

    # Planning first refuses bad options before any file is touched, and compiles for the sender too.
    comparison = Comparison(original, coding.keywords(original), sending.keywords(original))
    plan = comparison.senders["unequal"].plan
    bits_a_second = bits_a_second or _watchable_rate(8 * plan.packets * plan.packet_size)
    speed = f"{bits_a_second / 1000:g} kbit/s"
    setting = f"{plan.packets:,} packets of {plan.packet_size} bytes at {speed}, over {channel}"

    make_folder(out)
    for stale in files[1:]:
        stale.unlink(missing_ok=True)
    if source is None or source.resolve() != files.original.resolve():
        write_image(files.original, original)
    say(f"starting three processes on {link} loopback: {setting}")
    options = [*as_arguments(sending), *as_arguments(coding)]
    expected = [f"--expect={channel}"] if sending.expect == channel else []
    processes = partial(
        run_processes,
        send=[f"--rate={bits_a_second}", *options, "--", str(files.original)],
        channel=[f"--model={channel}", f"--seed={seed}"],
        receive=[f"--output={files.received}", f"--record={files.capture}", *expected],
        on_line=_show_line,
        meanwhile=comparison.add_rivals,
    )
    reports = run_until_stopped(partial(unless_stopped, processes))

    say("passing equal and no protection through the same losses")
    recorded = split_capture(read_file(files.capture))
    story = comparison.story(recorded, model, seed, 8 * plan.packet_size / bits_a_second)
    _write_sheet(files.sheet, original, story, f"{setting}; protection: {plan.scheme}")
    schemes = comparison.describe(story)
    finish(
        {"files": files._asdict(), "schemes": schemes, **reports},
        as_json,
        *("", "PSNR in dB on the same losses, by packets sent:", _table(schemes, comparison.milestones), ""),
        f"Look at {files.sheet}; original.png and received.png are beside it.",
    )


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
