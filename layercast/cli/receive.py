"""`layercast receive`."""

from contextlib import AsyncExitStack
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import trio
from cyclopts import Parameter

from layercast import codec, protection
from layercast.channel import parse_channel
from layercast.cli.compiling import uses_kernels
from layercast.cli.console import NothingToShowError, finish, say, status_line
from layercast.cli.flags import (
    CaptureFlags,
    Json,
    Supervised,
    Timeout,
    check_apart,
    check_scale,
    parse_timeout,
)
from layercast.cli.stopping import run_until_stopped, unless_stopped
from layercast.cli.tables import counts_summary
from layercast.links import FileLink, parse_link
from layercast.receiver import Receiver
from layercast.receiver.gallery import Gallery, Saved
from layercast.receiver.process import collect


@uses_kernels
def receive(
    *,
    sources: Annotated[
        list[str], Parameter(name="--from", metavar="LINK", allow_leading_hyphen=True, json_list=False)
    ],
    output: Annotated[str, Parameter(alias="-o", metavar="FILE|DIR")],
    timeout: Timeout = None,
    scale: int = 1,
    regions_out: Path | None = None,
    record: Path | None = None,
    expect: Annotated[str | None, Parameter(metavar="CHANNEL")] = None,
    capture: CaptureFlags = CaptureFlags(),
    as_json: Json = False,
    supervised: Supervised = False,
) -> None:
    """
    Args:
        sources: A capture file, - for standard input, or udp://HOST:PORT to listen on. Repeat it to merge.
        output: A picture file, or a folder that gets one for each transmission.
        scale: Make pictures 2, 4, 8 ... times smaller each way.
        regions_out: Also write the newest picture's labels, in one channel of a .png or .tif.
        record: Also keep every frame that arrives, in a KISS capture.
        expect: Get ready sooner on a first run, by compiling only the decoders that this channel needs.
    """
    check_scale(scale)
    for other in regions_out, record:
        check_apart(Path(output), other)
    patience = parse_timeout(timeout)
    links = [parse_link(source, capture.framing()) for source in sources]
    warm_up, receiver = partial(_warm_up, _may_flip_bits(expect)), Receiver()

    async def run(stop: trio.Event) -> list[Saved]:
        async with AsyncExitStack() as stack:
            inlets = [await stack.enter_async_context(link.inlet()) for link in links]
            recorder = await stack.enter_async_context(FileLink(str(record)).outlet()) if record else None
            gallery = Gallery(output, scale, regions_out)
            if any(link.live for link in links):
                await unless_stopped(warm_up, stop)
                say(f"ready: listening on {', '.join(inlet.address for inlet in inlets)}")
            show = stack.enter_context(status_line())
            await collect(
                receiver,
                inlets,
                gallery.draw,
                stop=stop,
                timeout=patience,
                record=recorder,
                on_change=lambda: show(counts_summary(receiver.counts)),
            )
        return gallery.saved

    pictures = run_until_stopped(run, supervised)
    report = {**receiver.counts.describe(), "pictures": [asdict(picture) for picture in pictures]}
    if not pictures:
        raise NothingToShowError(f"no picture arrived; {counts_summary(receiver.counts)}", report)
    say(counts_summary(receiver.counts))
    finish(report, as_json, *map(_describe, pictures))


def _may_flip_bits(expect: str | None) -> bool:
    return expect is None or any(each.bits or each.radio for each in parse_channel(expect).conditions())


async def _warm_up(inner_codes: bool) -> None:
    """Load the kernels now, so that the first packets do not pile up behind the compiler."""
    for load in codec.warm_up, partial(protection.warm_up, inner_codes):
        await trio.to_thread.run_sync(load, abandon_on_cancel=True)


def _describe(picture: Saved) -> str:
    state = "complete" if picture.complete else "partial"
    return f"{picture.path}: {picture.width}x{picture.height} from {picture.usable_bytes:,} bytes, {state}"
