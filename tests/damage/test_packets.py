from io import BytesIO

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import layercast as lc
from layercast.codec.video.files import GROUP_PREAMBLE
from layercast.codec.video.numbers import read_number
from layercast.core.stream import Stream
from layercast.links.framing import KissFraming, split_capture
from layercast.protection.packet import Kind, read_packet, write_packet

FIELDS = {
    "kind": st.sampled_from(Kind),
    "lanes": st.integers(1, 3) | st.integers(1, 255),
    "position": st.integers(0, 30) | st.integers(0, 1023),
    "last": st.integers(0, 30) | st.integers(0, 255),
}


def receive(frames):
    """No packets may raise anything, not even a refusal."""
    receiver = lc.Receiver(max_streams=len(frames) + 1)
    for frame in frames:
        receiver.feed(frame)
    for reception in receiver.receptions:
        picture, plan = reception.picture(), reception.plan
        assert picture is None or picture.pixels.shape[:2] == picture.regions.shape
        assert plan is None or reception.usable_bytes <= plan.source_bytes
    counts = receiver.counts
    assert counts.received + counts.rejected + counts.duplicates == len(frames)
    if clip := lc.receive_clip(frames):
        assert all(
            tuple(plane.shape for plane in frame.planes) == clip.format.shapes for frame in clip.frames
        )


@given(st.data(), st.integers(1, 700))
def test_a_damaged_capture_is_counted(samples, damaged, data, chunk):
    capture, framing = data.draw(damaged(data.draw(samples("*.kiss"))[:9000])), KissFraming()
    frames = [
        frame for at in range(0, len(capture), chunk) for frame in framing.split(capture[at : at + chunk])
    ]
    frames += framing.split(b"")
    assert len(frames) == len(split_capture(capture))
    receive(frames)


@given(st.data())
def test_packets_with_a_valid_checksum_and_senseless_contents(samples, damaged, data):
    names = st.sampled_from(
        ["packets-window", "packets-layered", "packets-columns", "packets-lanes", "clip-packets"]
    )
    frames = split_capture(data.draw(samples(f"{data.draw(names)}.kiss")))[:60]
    for number in data.draw(
        st.sets(st.integers(0, 2) | st.integers(0, len(frames) - 1), min_size=1, max_size=4)
    ):
        packet, size = read_packet(frames[number]), len(frames[number])
        payload = data.draw(damaged(packet.payload)).ljust(len(packet.payload))[: len(packet.payload)]
        changes = data.draw(st.fixed_dictionaries({}, optional=FIELDS | {"payload": st.just(payload)}))
        frames[number] = write_packet(packet._replace(**changes), size)
    receive(frames)


class Given:
    """A source whose stream is any bytes."""

    shape = (37, 50)

    def __init__(self, data):
        self._data = data

    def stream(self, size):
        return Stream(self._data[:size], (), np.array([0, len(self._data) + 1]), np.array([1000.0, 1.0]))


@given(st.data())
def test_sound_packets_that_carry_a_damaged_stream(samples, damaged, data):
    stream = data.draw(samples("picture-*.lyc") | samples("clip-*.lyc").map(first_group))
    source = Given(data.draw(damaged(stream, spared=2)))
    receive(list(lc.Sender(source, packets=8, scheme="none", expect="clean")))


def first_group(clip):
    file = BytesIO(clip[4:])
    return GROUP_PREAMBLE + file.read(read_number(file))
