"""Whole streams of either kind, and their prefixes."""

import struct
from contextlib import suppress

import numpy as np

from .arithmetic import Codeword, CutShortError, held
from .bands import band_names
from .bit_planes import read_bit_planes
from .headers import Header, Table, read_chains, read_depth, read_labels, read_table
from .outlines import Outline, outline_model
from .synthesis import undo_colour, undo_level


class Outlines:
    """A stream of kind 1, decoded into `regions`."""

    def __init__(self, data):
        kind, chains = read_chains(data)
        assert kind == 1
        width, height = struct.unpack(">2H", chains[0][:4])
        code = Codeword(chains[0][4:], outline_model())
        try:
            labels = read_labels(code)
        except CutShortError:
            labels = [0]
        coarsest = held(max(width, height).bit_length() - 6, 0, 7)
        self.outline = Outline(width, height, len(labels), coarsest)
        self.outline.read(code, range(coarsest + 2))
        self.regions = np.take(labels, self.outline.map(coarsest + 1))


class Picture:
    """A stream of kind 0, decoded into `pixels` and `regions`."""

    def __init__(self, data):
        kind, chains = read_chains(data)
        assert kind == 0
        self.header = header = Header(chains[0])
        # One region, unless a whole table says otherwise.
        self.labels, self.table = [0], Table([2], [0], [header.mean], [header.rotation])
        self.outline, self.stages, self.root = Outline(header.width, header.height, 1, 0), 1, 1
        if header.has_regions:
            with suppress(CutShortError):
                self.read_regions(chains)
        else:
            chains = {2: header.rest}
        self.regions = np.take(self.labels, self.outline.map(self.stages - 1)) if header.has_regions else None
        in_sheets = header.transform == 2 and len(self.table.means) > 1
        self.pixels = self.colour(*(self.read_sheets if in_sheets else self.read_one_grid)(chains))

    def read_regions(self, chains):
        header, model = self.header, outline_model()
        code = Codeword(header.rest, model)
        labels = read_labels(code)
        coarsest, stages, root = read_depth(code)
        self.table = read_table(code, len(labels), header)
        self.labels, self.stages, self.root = labels, stages, root
        self.outline = Outline(header.width, header.height, len(labels), coarsest)
        self.outline.read(code, range(self.root))
        self.outline.read(Codeword(chains[1], model), range(self.root, self.stages))

    def read_one_grid(self, chains):
        """Each pixel's components and class."""
        chain_map = np.take(self.table.chains, self.outline.map(self.root - 1))
        chain_map[chain_map < 2] = -1
        self.coefficients = self.read_coefficients(chains, chain_map)
        maps = [self.map_of_level(level) for level in range(self.header.levels + 1)]
        classes = [np.take(self.table.classes, regions) for regions in maps]
        components = self.synthesise(self.coefficients, classes)
        components[np.take(self.table.chains, maps[0]) < 2] = 0
        return components, classes[0]

    def read_sheets(self, chains):
        """The same, with projections."""
        header, table = self.header, self.table
        classes = np.take(table.classes, self.outline.map(self.stages - 1))
        sheets = np.take([table.chains[table.classes.index(k)] for k in range(len(table.means))], classes)
        one_class = [0 * classes[:: 2**level, :: 2**level] for level in range(header.levels + 1)]
        components = np.zeros((*classes.shape, header.channels), np.float32)
        for chain in chains.keys() - {0, 1}:
            coefficients = self.read_coefficients({chain: chains[chain]}, np.full(classes.shape, chain))
            components[sheets == chain] = self.synthesise(coefficients, one_class)[sheets == chain]
        return components, classes

    def read_coefficients(self, chains, chain_map):
        header = self.header
        grids = [chain_map[:: 2**level, :: 2**level].shape for level in range(header.levels + 1)]
        arrays = {(level, c, o): np.zeros(grids[level], np.float32) for level, c, o in band_names(header)}
        for chain in chains.keys() - {0, 1}:
            for name, band in read_bit_planes(chains[chain], header, chain_map, chain).items():
                for cell, value in band.values(header.lossless):
                    arrays[name][cell] = value
        return arrays

    def map_of_level(self, level):
        lag = level if self.header.by_resolution else (level + 1) // 2
        return self.outline.map(max(self.stages - lag, self.root) - 1, 2**level)

    def synthesise(self, coefficients, classes):
        header, planes = self.header, []
        for c in range(header.channels):
            plane = coefficients[header.levels, c, 0]
            for level in range(header.levels, 0, -1):
                details = [coefficients[level, c, o] for o in (1, 2, 3)]
                plane = undo_level(plane, details, classes[level - 1], classes[level], header)
            planes.append(plane)
        return np.stack(planes, axis=-1)

    def colour(self, pixels, classes):
        header, table = self.header, self.table
        if header.colour:
            for k, rotation in enumerate(table.rotations):
                inside = classes == k
                pixels[inside, :3] = undo_colour(pixels[inside, :3], rotation, header.lossless)
        pixels = np.clip(np.rint(pixels + np.array(table.means)[classes]), 0, header.range - 1).astype(int)
        return pixels[..., 0] if header.channels == 1 else pixels
