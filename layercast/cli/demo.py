"""`layercast demo`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter
from rich.text import Text

from layercast.channel import parse_channel
from layercast.cli.clips.demo import ClipDemo
from layercast.cli.flags.clips import ClipFlags, refuse_given
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import Json, Switch, check_at_least, parse_rate
from layercast.cli.flags.sending import SendFlags
from layercast.cli.pictures.demo import PictureDemo
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import NOTE, messages
from layercast.cli.terminal.viewing import ViewAt
from layercast.codec.options import Outline
from layercast.core.errors import InputError
from layercast.core.text import printable
from layercast.receiver.view import Address
from layercast.sims.demo.processes import LinkName

TYPICAL_SEED = 2  # The first whose draw of the default channel loses about the stated tenth.
COLOURS = {"send": "green", "channel": "yellow", "receive": "cyan"}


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
        source: A picture, a clip or a folder of frames; if not given, a photograph that scikit-image ships.
            A picture is cut into five regions unless --regions or --box says otherwise.
        out: The folder for original.png, received.png, contact-sheet.png and capture.kiss.
        link: How the three processes are joined, on loopback. For mqtt the demo starts a broker.
        no_view: Serve no page. With one, a demo on a terminal goes on until Ctrl-C.
        channel: What the link does to packets.
        seed: The seed of the channel.
        rate: Bits a second, such as 9600 or 128k. If not given, a picture takes about six seconds.
            A clip goes at its --bitrate.
    """
    check_at_least("--seed", seed, 0)
    if no_view and view_at is not None:
        raise InputError("give --no-view or --view-at, not both")
    parse_channel(channel)  # A bad one is refused before any work, as is a missing broker.
    if link == "mqtt":
        from layercast.sims.demo.broker import import_broker  # It loads asyncio.

        import_broker()
    bits_a_second, address = parse_rate(rate), None if no_view else Address.parse(view_at or "")
    sending = replace(sending, expect=sending.expect or channel)
    show: ClipDemo | PictureDemo
    if source is not None and (source.is_dir() or video.is_clip(source)):
        show = ClipDemo(source, video, sending, coding, channel, seed, rate)
    else:
        refuse_given("needs a clip", **vars(video))
        show = PictureDemo(source, sending, coding, channel, seed, bits_a_second)
    show.run(out, link, address, _show_line, as_json)


def _show_line(process: str, line: str) -> None:
    if not line.startswith(NOTE):  # The demo has read the same input, and given those notices itself.
        messages.print(Text.assemble((f"{process:>7} | ", COLOURS[process]), printable(line)), soft_wrap=True)
