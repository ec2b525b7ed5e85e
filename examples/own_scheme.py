"""A scheme of your own: `layercast send photo.png --to sent.kiss --scheme examples/own_scheme.py:Thrice`.

It sends every slice of the stream three times, each time behind its offset and a checksum.
"""

from types import SimpleNamespace
from zlib import crc32

from layercast.core.channel import harden


class Thrice:
    def allocate(self, stream, budget, conditions, goal):
        width = budget.packet_size - 8
        capacity = max(budget.packets // 3, 1) * width

        def packets(stream):
            data = stream.data[:capacity]
            slices = [start.to_bytes(4) + data[start : start + width] for start in range(0, len(data), width)]
            return [crc32(each).to_bytes(4) + each for each in slices * 3][: budget.packets]

        return SimpleNamespace(capacity=capacity, packets=packets)

    def collector(self):
        slices = {}

        def feed(frame):
            packet = harden(frame)
            if sound := packet[:4] == crc32(packet[4:]).to_bytes(4):
                slices[int.from_bytes(packet[4:8])] = packet[8:]
            return sound

        return SimpleNamespace(feed=feed, pieces=slices.items)
