from functools import cache

import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.core.scheme import Budget
from layercast.core.stream import SEGMENTED, Span, Stream
from layercast.protection import Collector, Transmission, find_scheme, most_bytes


@cache
def made_up_stream(size, seed=0, segmented=False):
    """Random bytes whose distortion falls as a power of their length, as a photograph's does."""
    data = bytearray(np.random.default_rng(seed).bytes(size))
    data[3] = SEGMENTED if segmented else 0
    lengths = np.append(0, np.geomspace(1, size, 200))
    spans = (Span("head", 0, 0, 4), Span("body", 0, 4, size))
    return Stream(bytes(data), spans, lengths, 3000 * (1 + lengths / 20) ** -0.7)


class Sent:
    """A made-up stream under a scheme, with no codec."""

    def __init__(self, scheme, expect="loss:0.2", packets=32, size=64, goal="progress", budget=None, **made):
        budget = budget or Budget(size, packets)
        self.model = parse_channel(expect)
        self.stream = made_up_stream(made.pop("length", most_bytes(budget)), **made)
        self.allocation = find_scheme(scheme).allocate(self.stream, budget, self.model.conditions(), goal)
        self.layout, self.plan = self.allocation.layout, self.allocation.forecast(self.stream)
        self.packets = self.allocation.packets(self.stream)

    def extra(self, count, skip=0):
        return self.allocation.extra(self.stream, count, skip)

    def collect(self, frames):
        """A collector that was fed these frames. Whatever it holds is checked against the stream."""
        collector = Collector(Transmission)
        for frame in frames:
            collector.feed(frame)
        for offset, data in collector.pieces():
            assert data == self.stream.data[offset : offset + len(data)]
        return collector

    def prefix(self, frames):
        pieces = self.collect(frames).pieces()
        return len(pieces[0].data) if pieces else 0

    def without(self, lost):
        return [packet for position, packet in enumerate(self.packets) if position not in lost]

    def through_channel(self, rng):
        run = self.model.start(rng)
        return [arrival.frame for arrival in run.carry(self.packets) + run.flush()]


@pytest.fixture
def send():
    return Sent


@pytest.fixture
def make_stream():
    return made_up_stream


@pytest.fixture(params=["none", "equal", "layered", "window", "columns"])
def scheme(request):
    return request.param
