"""The files in which a receiver keeps its clips: one for each, never a blend. They grow as groups arrive."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from threading import Lock

from layercast.codec.catalogue import Kind
from layercast.codec.video import Place, decode_group
from layercast.core.clip import ClipFormat, VideoFrame
from layercast.core.limits import STREAMS
from layercast.media.clips import clip_writer
from layercast.receiver.clips.projector import Projector
from layercast.receiver.clips.receiving import place_of
from layercast.receiver.clips.reel import Arrival, Reel, clip_name, clip_of
from layercast.receiver.outputs import Outputs
from layercast.receiver.receiver import Reception


@dataclass(eq=False)
class Recording:
    clip: str
    path: Path
    width: int
    height: int
    frame_rate: str
    frames: int = 0
    concealed: int = 0


Show = Callable[[Recording, ClipFormat, list[VideoFrame], Reception], None]
"""Is given each group's frames as they are written."""


class _Track:
    def __init__(self, place: Place, live: bool, scale: int, is_piped: bool) -> None:
        self.reel = Reel(place, live)
        self.projector = Projector(partial(decode_group, scale=scale), is_played=live and is_piped)
        self.recording: Recording | None = None
        self.files = ExitStack()
        self.write: Callable[[VideoFrame], None] | None = None

    def keep(self, frames: Iterable[VideoFrame]) -> None:
        if self.write is None or self.recording is None:
            return
        for frame in frames:
            self.write(frame)
        self.recording.frames, self.recording.concealed = self.projector.frames, self.projector.concealed


class Recorder:
    """Any threads may call it. Past the limit on streams, it closes the clip that has been quiet longest."""

    def __init__(self, outputs: Outputs, live: bool, scale: int = 1, show: Show | None = None) -> None:
        self.saved: list[Recording] = []
        self._outputs, self._live, self._scale, self._show = outputs, live, scale, show
        self._tracks: dict[tuple[object, ...], _Track] = {}
        self._uses: Counter[str] = Counter()
        self._lock = Lock()

    def or_else(self, draw: Callable[[Reception], None]) -> Callable[[Reception], None]:
        """Takes groups of frames whenever they have grown, and passes other streams on."""
        return lambda reception: (self._take if reception.kind == Kind.GROUP else draw)(reception)

    def _take(self, reception: Reception) -> None:
        if (place := place_of(reception)) is None:
            return
        with self._lock:
            is_piped = self._outputs.is_piped and not self.saved
            track = self._tracks.pop(clip_of(place), None) or _Track(place, self._live, self._scale, is_piped)
            self._tracks[clip_of(place)] = track
            if len(self._tracks) > STREAMS.value:
                self._close(self._tracks.pop(next(iter(self._tracks))), to_the_end=False)
            track.reel.add(Arrival(place, reception))
            self._record(track, track.reel.due())
            if track.projector.is_over:
                track.files.close()

    def close(self, to_the_end: bool) -> None:
        """Write what has been waiting and, if `to_the_end`, conceal the last groups that never came."""
        with self._lock, ExitStack() as stack:
            while self._tracks:
                stack.callback(self._close, self._tracks.popitem()[1], to_the_end)

    def _close(self, track: _Track, to_the_end: bool) -> None:
        with track.files:
            self._record(track, track.reel.due(ending=True))
            track.keep(track.projector.ending() if to_the_end else ())

    def _record(self, track: _Track, groups: Iterable[Arrival]) -> None:
        for arrival in groups:
            if track.projector.is_over or not (shot := track.projector.project(arrival)):
                continue
            format = track.projector.format
            assert format
            recording = track.recording or self._open(track, arrival.place, format)
            track.keep(chain(*shot))
            if self._show:
                self._show(recording, format, shot.frames, arrival.reception)

    def _open(self, track: _Track, place: Place, format: ClipFormat) -> Recording:
        self._uses[name := clip_name(place)] += 1
        name += f"-{self._uses[name]}" * (self._uses[name] > 1)
        path, regions = self._outputs.for_clip(name, is_first=not self.saved)
        track.write = track.files.enter_context(clip_writer(path, format, regions, growing=True))
        track.recording = Recording(name, path, format.width, format.height, str(format.frame_rate))
        self.saved.append(track.recording)
        return track.recording
