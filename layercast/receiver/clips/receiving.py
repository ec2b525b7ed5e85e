"""Packets to a clip, for any radio. No sockets or clocks."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sized
from functools import partial
from itertools import chain

from layercast.codec.catalogue import Kind
from layercast.codec.video import Place, decode_group, find_place
from layercast.core.channel import Frame
from layercast.core.clip import Clip, VideoFrame
from layercast.core.errors import InputError, check_scale
from layercast.receiver.clips.projector import Projector
from layercast.receiver.clips.reel import MOST_GROUPS, Arrival, Reel, clip_of
from layercast.receiver.receiver import Receiver, Reception

_log = logging.getLogger(__name__)


def receive_clip(packets: Iterable[Frame], *, key: str | bytes | None = None, scale: int = 1) -> Clip | None:
    """The first clip that is heard, with lost frames concealed; None if there is none.

    Packets are taken only as frames are asked for. Those of a list may come in any order, while those of an
    iterator are taken to be live, so that a lost group does not hold up the next.
    """
    check_scale(scale)
    if isinstance(packets, bytes | bytearray | str) or not isinstance(packets, Iterable):
        raise InputError(f"packets must be a list or an iterator of packets, not {type(packets).__name__}")
    live, projector = not isinstance(packets, Sized), Projector(partial(decode_group, scale=scale))
    receiver = Receiver(key=key) if live else CaptureReceiver(key=key)
    frames = projected(arrivals(map(receiver.feed, packets), live), projector)
    if (first := next(frames, None)) is None or projector.format is None:
        return None
    return Clip(projector.format, chain([first], frames))


class CaptureReceiver(Receiver):
    """Captures that are merged lie many groups apart. Groups take little room, so more of them are held."""

    def _make_room(self) -> None:
        held = self.receptions
        if len(held) >= MOST_GROUPS or any(each.kind not in (None, Kind.GROUP) for each in held):
            super()._make_room()


def place_of(reception: Reception) -> Place | None:
    """None unless it is a group of frames, and its header has arrived."""
    if reception.kind != Kind.GROUP:
        return None
    try:
        return find_place(reception.pieces()[0].data, whole=True)
    except InputError as error:
        _log.warning(f"frames of a clip cannot be shown: {error}")
        return None


def arrivals(
    grown: Iterable[Reception | None], live: bool, locate: Callable[[Reception], Place | None] = place_of
) -> Iterator[Arrival]:
    """The groups of the first clip, in order. `grown` gives a stream whenever a packet has joined it."""
    reel, followed, is_alone = None, None, True
    for reception in filter(None, grown):
        if (place := locate(reception)) is None:
            continue
        reel, followed = reel or Reel(place, live), followed or clip_of(place)
        if clip_of(place) == followed:
            reel.add(Arrival(place, reception))
            yield from reel.due()
        elif is_alone:
            is_alone = False
            _log.warning("another clip is heard too, and is ignored")
    yield from reel.due(ending=True) if reel else ()


def projected(groups: Iterable[Arrival], projector: Projector) -> Iterator[VideoFrame]:
    for arrival in groups:
        yield from chain(*projector.project(arrival) or ())
    yield from projector.ending()
