"""What a receiver is told about the regions before their outline."""

from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.symbols import NUMBER_CONTEXTS, Symbols
from layercast.codec.header import Header
from layercast.codec.options import MAX_OUTLINE_LEVELS
from layercast.codec.outline.contexts import TABLE_FLAGS, TABLE_NUMBERS
from layercast.codec.outline.stages import Depth
from layercast.codec.regions.labels import LABEL_RANGE
from layercast.core.errors import FormatError
from layercast.core.layer import MAX_CHAINS
from layercast.core.limits import check_region_count
from layercast.core.picture import Array

OUTLINE_CHAIN, FIRST_PICTURE_CHAIN = 1, 2
HIDDEN = 0
ROUGH_MEAN_STEPS = 8
ROUGH_TURN = 2

CONSECUTIVE, NEW_CLASS, ROUGH_MEAN, OWN_AXES = range(TABLE_FLAGS, TABLE_FLAGS + 4)
COUNT, FIRST_LABEL, LABEL_GAP, CHAIN, TURN = (TABLE_NUMBERS + kind * NUMBER_CONTEXTS for kind in range(5))


class RegionTable(NamedTuple):
    labels: Array
    chains: Array
    """Each region's chain, or HIDDEN. Where regions meet, the higher chain owns a coefficient."""

    classes: Array
    """Each region's class, numbered in order of appearance. Filters stop between classes."""

    means: Array
    """Each class's mean colour."""

    rotations: Array
    """Each class's colour axes."""

    depth: Depth
    root_stages: int
    """How many outline stages the root chain holds. The last of them settles who owns what."""

    @property
    def sheets(self) -> Array:
        """Each class's chain, with projections: that of its first region."""
        return np.asarray(self.chains[np.unique(self.classes, return_index=True)[1]])


_NOTHING = np.zeros(0, np.int64)
_UNREAD = RegionTable(_NOTHING, _NOTHING, _NOTHING, _NOTHING, _NOTHING, Depth(0, 1), 1)


def rough_means(header: Header, means: Array) -> Array:
    """The nearest colours that cost only a few bits."""
    spacing = (header.peak + 1) // ROUGH_MEAN_STEPS
    return np.asarray(means // spacing * spacing + spacing // 2)


def code_labels(symbols: Symbols, labels: Array = _NOTHING) -> Array:
    count = symbols.number(COUNT, len(labels) - 1) + 1
    check_region_count(count, FormatError)
    steps = np.diff(np.resize(labels, count), prepend=0).tolist()
    steps[0] = symbols.signed(FIRST_LABEL, steps[0])
    consecutive = symbols.flag(CONSECUTIVE, all(gap == 1 for gap in steps[1:]))
    steps[1:] = [1 if consecutive else symbols.number(LABEL_GAP, gap) for gap in steps[1:]]
    return np.asarray(np.cumsum(steps).clip(LABEL_RANGE.min, LABEL_RANGE.max))


def code_table(symbols: Symbols, header: Header, table: RegionTable = _UNREAD) -> RegionTable:
    """Write `table`, or with none given read one."""
    labels = code_labels(symbols, table.labels)
    coarsest = symbols.below(MAX_OUTLINE_LEVELS, table.depth.coarsest)
    stages = symbols.below(coarsest + 2, table.depth.stages - 1) + 1
    root_stages = symbols.below(stages, table.root_stages - 1) + 1
    chains, chain = [], FIRST_PICTURE_CHAIN
    for wanted in np.resize(table.chains, len(labels)).tolist():
        chain = (chain + symbols.signed(CHAIN, wanted - chain)) % MAX_CHAINS
        chains.append(chain if chain >= FIRST_PICTURE_CHAIN else HIDDEN)
    classes, count = [0] * len(labels), 1
    if symbols.below(2, bool(table.classes.any())):
        for region, wanted in enumerate(np.resize(table.classes, len(labels))[1:].tolist(), 1):
            classes[region] = (
                count if symbols.flag(NEW_CLASS, wanted == count) else symbols.below(count, wanted)
            )
            count = max(count, classes[region] + 1)
    means, rotations = [list(header.mean)], [list(header.rotation)]
    if count > 1:
        means = [
            _code_mean(symbols, header, mean) for mean in np.resize(table.means, (count, header.channels))
        ]
        rotations = [_code_rotation(symbols, header, turn) for turn in np.resize(table.rotations, (count, 3))]
    return RegionTable(
        labels,
        np.array(chains, np.uint8),
        np.array(classes, np.uint16),
        np.array(means),
        np.array(rotations),
        Depth(coarsest, stages),
        root_stages,
    )


def _code_rotation(symbols: Symbols, header: Header, rotation: Array) -> list[int]:
    if not (header.has_fitted_axes and symbols.flag(OWN_AXES, (rotation != header.rotation).any())):
        return list(header.rotation)
    return [symbols.signed(TURN, part // ROUGH_TURN) * ROUGH_TURN for part in rotation]


def _code_mean(symbols: Symbols, header: Header, mean: Array) -> list[int]:
    is_rough = symbols.flag(ROUGH_MEAN, (rough_means(header, mean) == mean).all())
    spacing = (header.peak + 1) // ROUGH_MEAN_STEPS if is_rough else 1
    return [
        symbols.below((header.peak + 1) // spacing, sample // spacing) * spacing + spacing // 2
        for sample in mean
    ]
