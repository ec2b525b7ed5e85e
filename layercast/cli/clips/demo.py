"""What `demo` does with a clip."""

import logging
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from layercast.channel import parse_channel
from layercast.cli.clips.subjects import ClipLoader
from layercast.cli.flags.clips import ClipFlags
from layercast.cli.flags.codec import CodecFlags
from layercast.cli.flags.common import as_arguments, check_apart, parse_rate
from layercast.cli.flags.sending import SendFlags
from layercast.cli.terminal.console import finish, say
from layercast.cli.terminal.stopping import run_until_stopped, unless_stopped
from layercast.cli.terminal.tables import table
from layercast.cli.terminal.viewing import announce, is_attended, keep_serving
from layercast.core.clip import Clip
from layercast.core.errors import InputError
from layercast.core.files import make_folder, write_file
from layercast.media import write_image
from layercast.media.clips import read_clip, to_rgb, write_clip
from layercast.receiver.view import Address, Board, serving
from layercast.sims.clips.footage import Footage
from layercast.sims.demo.clip_rivals import Rival, playing
from layercast.sims.demo.processes import LinkName, OnLine, run_processes

USUAL_FRAMES, LARGEST_SIDE = 128, 640
FILE_NAMES = (
    "original.y4m",
    "received.y4m",
    "original.png",
    "received.png",
    "contact-sheet.png",
    "capture.kiss",
)

_log = logging.getLogger(__name__)


class Files(NamedTuple):
    original: Path
    received: Path
    original_frame: Path
    received_frame: Path
    sheet: Path
    capture: Path


@dataclass(frozen=True)
class ClipDemo:
    source: Path
    video: ClipFlags
    sending: SendFlags
    coding: CodecFlags
    channel: str
    seed: int
    rate: str | None

    def run(self, out: Path, link: LinkName, address: Address | None, on_line: OnLine, as_json: bool) -> None:
        files = Files(*(out / name for name in FILE_NAMES))
        check_apart(self.source, files.received)
        if self.coding.codec != "native":
            raise InputError("the demo sends clips with the native codec: compare x264 with `simulate`")
        video = self._modest_flags()
        loader = ClipLoader(self.source, video)
        footage = loader.footage
        size = f"{footage.format.width}x{footage.format.height}"
        say(f"coding {len(footage.frames):,} frames of {size} for three kinds of protection")
        rivals = self._rivals(loader, video)
        sender = rivals["unequal"].experiment.sender
        setting = (
            f"{sender.bitrate / 1000:g} kbit/s in packets of {sender.packet_size} bytes, over {self.channel}"
        )
        board = Board(mode="clips", phase="sending", setting=setting)
        with ExitStack() as stack:
            url = None if address is None else stack.enter_context(serving(board, address))
            self._prepare(files, footage)

            def play(url: str) -> None:
                stack.enter_context(playing(board, rivals, footage.format, sender.coding.gop))
                announce(url)

            if url and not is_attended():
                play(url)
            say(f"starting three processes on {link} loopback: {setting}")
            counted = replace(video, frames=len(footage.frames))  # So the receiver knows how many to expect.
            options = [each for flags in (counted, self.sending, self.coding) for each in as_arguments(flags)]
            processes = partial(
                run_processes,
                link,
                send=[*options, *[f"--rate={self.rate}"] * bool(self.rate), "--", str(self.source)],
                channel=self.channel,
                seed=self.seed,
                is_expected=self.sending.expect == self.channel,
                output=files.received,
                capture=files.capture,
                on_line=on_line,
                meanwhile=lambda: None,
            )
            reports = run_until_stopped(partial(unless_stopped, processes))
            board.set(phase="done")
            _report(files, footage, rivals, reports, setting, as_json)
            if url and is_attended():  # Only now, or the browser would take the live coder's processor time.
                play(url)
                keep_serving(url)

    def _modest_flags(self) -> ClipFlags:
        """Unless the user says otherwise, a long or large clip is cut down to what is coded in seconds."""
        video, side = self.video, LARGEST_SIDE
        if self.source.is_file() or self.source.is_dir():
            side = max(read_clip(self.source, frame_rate=video.frame_rate, frames=1).format.shapes[0])
        scale, frames = video.scale or -(-side // LARGEST_SIDE), video.frames or USUAL_FRAMES
        return replace(video, frames=frames, scale=scale, bitrate=video.bitrate or self.rate)

    def _rivals(self, loader: ClipLoader, video: ClipFlags) -> dict[str, Rival]:
        bench, model, rivals = loader.footage.open(), parse_channel(self.channel), {}
        for name, scheme in {"unequal": self.sending.scheme, "equal": "equal", "none": "none"}.items():
            setup = loader.setup(
                video, replace(self.sending, scheme=scheme), self.coding, parse_rate(self.rate)
            )
            experiment = bench.experiment(setup)
            if name == "unequal" and (obstacle := experiment.senders[0].obstacle):
                raise InputError(obstacle)
            rivals[name] = Rival.of(experiment, model, self.seed)
        return rivals

    def _prepare(self, files: Files, footage: Footage) -> None:
        make_folder(files.original.parent)
        for stale in files[1:]:
            stale.unlink(missing_ok=True)
        if self.source.resolve() != files.original.resolve():
            write_clip(files.original, Clip(footage.format, footage.frames))


def _report(
    files: Files,
    footage: Footage,
    rivals: Mapping[str, Rival],
    reports: dict[str, Any],
    setting: str,
    as_json: bool,
) -> None:
    from layercast.sims.demo.clip_sheet import clip_sheet  # Matplotlib is slow to load.

    received, middle = list(read_clip(files.received).frames), len(footage.frames) // 2
    write_image(files.original_frame, to_rgb(footage.frames[middle], footage.format))
    write_image(files.received_frame, to_rgb(received[middle], footage.format))
    write_file(files.sheet, clip_sheet(rivals, footage.format, setting))
    schemes = {
        name: _scores(each.measures["mean_psnr"], each.screening.concealed) for name, each in rivals.items()
    }
    psnr = rivals["unequal"].experiment.judge.measures(received)["mean_psnr"]
    live = _scores(psnr, reports["receive"]["clips"][0]["concealed"])
    named = {**schemes, "unequal, as the processes sent it": live}
    rows = [(name, f"{each['mean_psnr']:.2f}", each["concealed"]) for name, each in named.items()]
    if (sent := reports["send"]["frames_sent"]) < len(received) - rivals["unequal"].screening.concealed:
        _log.warning(
            f"coding live, the sender had time for only {sent:,} of the frames: try a larger --scale"
        )
    finish(
        {"files": files._asdict(), "schemes": schemes, "live": live, **reports},
        as_json,
        *("", table(("protection", "mean luma PSNR, dB", "frames concealed"), rows), ""),
        f"Look at {files.sheet}; original.y4m and received.y4m are beside it.",
    )


def _scores(psnr: float, concealed: int) -> dict[str, float]:
    return {"mean_psnr": psnr, "concealed": concealed}
