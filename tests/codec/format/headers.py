"""The stream's chains, a picture's header and its table of regions."""

import io
import struct
from collections import defaultdict
from dataclasses import dataclass

WINDOW = 256


def read_chains(data):
    """The kind, and each chain's bytes, of a stream without holes."""
    assert data[:3] == b"LY\x01"
    kind, chains = data[3] & 127, defaultdict(bytes)
    if not data[3] & 128:
        chains[0] = data[4:]
        return kind, chains
    windows = defaultdict(int)
    for start in range(0, len(data), WINDOW):
        window, tags = data[max(start, 4) : start + WINDOW], defaultdict(list)
        while len(window) > 2:
            tag, length = window[:2]
            tags[tag >> 4].append(tag)
            chains[tag >> 4] += window[2 : 2 + length]
            window = window[2 + length :]
        # The rest of each tag serves only after a hole, so it is just checked.
        whole = start + WINDOW <= len(data)
        assert not (whole and any(window))
        for chain, (*earlier, last) in tags.items():
            windows[chain] += 1
            assert all(tag & 15 == 8 + windows[chain] % 8 for tag in earlier)
            assert last & 7 == windows[chain] % 8
            assert not (whole and last & 8)
    return kind, chains


class Header:
    def __init__(self, chain):
        source = io.BytesIO(chain)
        self.width, self.height, bits, wavelets, self.planes, code = struct.unpack(">2H4B", source.read(8))
        self.transform, self.levels = wavelets >> 4, wavelets & 15
        self.channels = (bits & 3) + 1
        self.deep, self.lossless, self.by_resolution, self.visual, self.has_regions = (
            bool(bits >> n & 1) for n in range(2, 7)
        )
        self.range = 65536 if self.deep else 256
        self.colour = self.channels >= 3
        self.step = 2 ** (code / 16 - 1)
        self.rotation = struct.unpack("3b", source.read(3)) if self.colour else None
        mean = struct.Struct(f">{self.channels}{'H' if self.deep else 'B'}")
        self.mean = mean.unpack(source.read(mean.size))
        self.rest = source.read()


@dataclass
class Table:
    chains: list  # For each region.
    classes: list  # For each region.
    means: list  # For each class.
    rotations: list  # For each class.


def read_labels(code):
    count = code.number("COUNT") + 1
    labels = [code.signed("FIRST_LABEL")]
    consecutive = code.flag("CONSECUTIVE")
    while len(labels) < count:
        labels.append(labels[-1] + (1 if consecutive else code.number("LABEL_GAP")))
    return labels


def read_depth(code):
    coarsest = code.below(8)
    stages = code.below(coarsest + 2) + 1
    return coarsest, stages, code.below(stages) + 1


def read_table(code, count, header):
    """What follows the labels and the depth."""
    chains, chain = [], 2
    for _ in range(count):
        chain = (chain + code.signed("CHAIN")) % 16
        chains.append(chain)
    classes = [0] * count
    if code.below(2):
        for region in range(1, count):
            so_far = max(classes) + 1
            classes[region] = so_far if code.flag("NEW_CLASS") else code.below(so_far)
    total = max(classes) + 1
    means, rotations = [header.mean] * total, [header.rotation] * total
    if total > 1:
        for k in range(total):
            spacing = header.range // 8 if code.flag("ROUGH_MEAN") else 1
            means[k] = [code.below(header.range // spacing) * spacing + spacing // 2 for _ in header.mean]
    if total > 1 and header.colour and not header.lossless:
        for k in range(total):
            if code.flag("OWN_AXES"):
                rotations[k] = [2 * code.signed("TURN") for _ in range(3)]
    return Table(chains, classes, means, rotations)
