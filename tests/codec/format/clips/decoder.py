"""A stream of kind 2, or any prefix past its header."""

import numpy as np

from ..synthesis import undo_level
from .header import Header
from .motion import read_fields
from .painting import add_prediction, take_back
from .regions import Regions
from .weave import UNWEIGHTED, read_bands


class Group:
    """`planes` has each plane's frames, and `labels` each frame's regions if there are any."""

    def __init__(self, data):
        self.header = header = Header(data)
        self.fields, self.bands = read_fields(header), read_bands(header)
        self.regions, spacing = Regions(header), 2**header.dropped_levels
        self.maps = np.array([self.regions.maps[frame][::spacing, ::spacing] for frame in header.shown])
        self.labels = np.take(self.regions.labels, self.maps) if header.has_regions else None
        self.planes = [self.samples(plane) for plane in range(len(header.halvings))]

    def coefficients(self, frame, level, plane, o):
        header = self.header
        values = np.zeros(header.grid(plane, level))
        for cell, value in self.bands[frame, level, plane, o].values(lossless=False):
            values[cell] = value / header.gains[frame]
        pictured = {0: header.middle, header.middle: 0}.get(frame, frame)
        return values / self.regions.emphasis(pictured, *(level + each for each in header.halvings[plane]))

    def synthesise(self, frame, plane):
        header = self.header
        low = self.coefficients(frame, header.levels, plane, 0)
        for level in range(header.levels, header.dropped_levels, -1):
            details = [self.coefficients(frame, level, plane, o) for o in (1, 2, 3)]
            one_class = np.zeros(header.grid(plane, level - 1), int)
            low = undo_level(low, details, one_class, one_class[::2, ::2], UNWEIGHTED)
        skipped = sum(
            side > 1 for level in range(header.dropped_levels) for side in header.grid(plane, level)
        )
        return low / np.sqrt(2) ** skipped

    def samples(self, plane):
        header = self.header
        values = {frame: self.synthesise(frame, plane) for frame in header.frames}
        spacings = [2 ** (header.dropped_levels + halved) for halved in header.halvings[plane]]
        for tier in header.tiers:
            for step in (take_back, add_prediction):
                for frame in filter(self.fields.get, tier):
                    references = [values[other] for other in header.references(frame)]
                    step(values[frame], references, spacings, self.fields[frame])
            if header.middle in tier:
                values[0], values[header.middle] = values[header.middle], values[0]
        down, across = header.halvings[plane]
        is_shown = self.regions.codes[self.maps[:, :: 2**down, :: 2**across]] > 0
        scaled = (np.array(list(values.values())) * is_shown + 128) * 2 ** (header.bits - 8)
        return np.clip(np.rint(scaled), 0, 2**header.bits - 1)
