"""`layercast receive`."""

from contextlib import AsyncExitStack, nullcontext
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import trio
from cyclopts import Parameter

from layercast import codec, protection
from layercast.channel import parse_channel
from layercast.cli.clips.streams import clip_summary
from layercast.cli.flags.common import Json, Plugins, Supervised, Switch, check_apart, check_scale
from layercast.cli.flags.links import SOURCE_HELP, CaptureFlags, KeyFlags, Timeout, parse_timeout
from layercast.cli.terminal.compiling import uses_kernels
from layercast.cli.terminal.console import NothingToShowError, finish, say, status_line
from layercast.cli.terminal.stopping import run_until_stopped, unless_stopped
from layercast.cli.terminal.tables import counts_summary
from layercast.cli.terminal.viewing import ViewAt, announce, is_attended, keep_serving
from layercast.codec import video
from layercast.core.errors import InputError
from layercast.core.text import printable
from layercast.links import FileLink, parse_link
from layercast.receiver import Counts, Receiver
from layercast.receiver.clips.receiving import CaptureReceiver
from layercast.receiver.clips.recorder import Recorder, Recording
from layercast.receiver.gallery import Saved
from layercast.receiver.outputs import Outputs
from layercast.receiver.process import collect
from layercast.receiver.view import Address, Board, Watcher, serving


@uses_kernels
def receive(
    *,
    sources: Annotated[
        list[str],
        Parameter(
            name="--from",
            metavar="LINK",
            help=f"{SOURCE_HELP} Repeat it to merge.",
            allow_leading_hyphen=True,
            json_list=False,
        ),
    ],
    output: Annotated[str, Parameter(alias="-o", metavar="FILE|DIR", allow_leading_hyphen=True)],
    view: Switch = False,
    view_at: ViewAt = None,
    timeout: Timeout = None,
    scale: int = 1,
    regions_out: Path | None = None,
    record: Path | None = None,
    expect: Annotated[str | None, Parameter(metavar="CHANNEL")] = None,
    plugins: Plugins = None,
    keying: KeyFlags = KeyFlags(),
    capture: CaptureFlags = CaptureFlags(),
    as_json: Json = False,
    supervised: Supervised = False,
) -> None:
    """
    Args:
        output: A picture file; a clip file such as out.y4m, or - for standard output; or a folder that gets
            one file for each picture or clip.
        view: Serve a page that shows the pictures as they arrive.
        scale: Make pictures 2, 4, 8 ... times smaller each way.
        regions_out: Also write the newest picture's labels, in one channel of a .png or .tif; or
            the first clip's, in a folder.
        record: Also keep every frame that arrives, in a KISS capture.
        expect: Get ready sooner on a first run, by compiling only the decoders that this channel needs.
    """
    check_scale(scale)
    for other in regions_out, record:
        check_apart(Path(output), other)
    for source in sources:
        check_apart(Path(source), record)
    if output == "-" and as_json:
        raise InputError("-o - and --json both want standard output: give one of them")
    patience = parse_timeout(timeout)
    links = [parse_link(source, capture.framing()) for source in sources]
    address = Address.parse(view_at or "") if view or view_at is not None else None
    live, outputs = any(link.live for link in links), Outputs(output, regions_out)
    warm_up = partial(_warm_up, _may_flip_bits(expect), outputs.is_for_clips)
    receiver = (Receiver if live else CaptureReceiver)(key=keying.key(), plugins=plugins or ())
    board = Board(mode="receive", phase="loading", sources=[])

    async def run(stop: trio.Event) -> tuple[list[Saved], list[Recording], bool]:
        """The pictures, the clips, and whether the inputs came to an end of their own."""
        async with AsyncExitStack() as stack:
            inlets = [
                await unless_stopped(partial(stack.enter_async_context, link.inlet()), stop) for link in links
            ]
            recorder = await stack.enter_async_context(FileLink(str(record)).outlet()) if record else None
            gallery, watcher = outputs.gallery(scale), Watcher(board, scale)
            clips = Recorder(outputs, live, scale, watcher.clips.show if url else None)

            @stack.push_async_callback
            async def close_clips() -> None:
                """Ctrl-C ends a clip where it is, but a parent stops its child only when all was sent."""
                to_the_end = supervised or not stop.is_set()
                await trio.to_thread.run_sync(clips.close, to_the_end, abandon_on_cancel=True)

            board.set(sources=[printable(inlet.address) for inlet in inlets])
            if url:
                announce(url)
            if live:
                await unless_stopped(warm_up, stop)
                say(f"ready: listening on {', '.join(inlet.address for inlet in inlets)}")
            board.set(phase="listening")
            show = stack.enter_context(status_line())

            def on_change() -> None:
                counts = receiver.counts
                show(counts_summary(counts))
                board.set(rejected=counts.reasons)

            await collect(
                receiver,
                inlets,
                clips.or_else(gallery.draw),
                stop=stop,
                timeout=patience,
                record=recorder,
                on_change=on_change,
                preview=clips.or_else(watcher.show) if url else None,
            )
        board.set(phase="ended")
        return gallery.saved, clips.saved, not stop.is_set() and timeout is None

    with nullcontext() if address is None else serving(board, address) as url:
        pictures, clips, ran_out = run_until_stopped(run, supervised)
        _report(receiver.counts, pictures, clips, as_json)
        if url and ran_out and is_attended():  # A capture is read before a browser has even opened.
            keep_serving(url)


def _report(counts: Counts, pictures: list[Saved], clips: list[Recording], as_json: bool) -> None:
    report = {**counts.describe(), "pictures": [*map(asdict, pictures)], "clips": [*map(asdict, clips)]}
    if not pictures and not clips:
        raise NothingToShowError(f"no picture arrived; {counts_summary(counts)}", report)
    say(counts_summary(counts))
    for clip in clips:  # Not on standard output, where the clip itself may be.
        say(f"{clip.path}: {clip_summary(asdict(clip))}, {clip.concealed:,} of them concealed")
    finish(report, as_json, *map(_describe, pictures))


def _may_flip_bits(expect: str | None) -> bool:
    return expect is None or any(each.bits or each.radio for each in parse_channel(expect).conditions())


async def _warm_up(inner_codes: bool, for_clips: bool) -> None:
    """Load the kernels now, so that the first packets do not pile up behind the compiler."""
    for load in video.warm_up if for_clips else codec.warm_up, partial(protection.warm_up, inner_codes):
        await trio.to_thread.run_sync(load, abandon_on_cancel=True)


def _describe(picture: Saved) -> str:
    state = "complete" if picture.complete else "partial"
    return f"{picture.path}: {picture.width}x{picture.height} from {picture.usable_bytes:,} bytes, {state}"
