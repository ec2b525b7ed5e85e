"""The table of regions and their outline as layers: the coarse part in the root chain, the rest beside it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.range_coder import codeword, settled_size
from layercast.codec.entropy.symbols import Symbols
from layercast.codec.header import Header
from layercast.codec.outline.contexts import new_model
from layercast.codec.outline.fitting import Tracing
from layercast.codec.outline.stages import Depth, Outline, outline_encoder
from layercast.codec.regions.chains import Chains
from layercast.codec.regions.partition import largest_in_cells
from layercast.codec.regions.table import HIDDEN, OUTLINE_CHAIN, RegionTable, code_table
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.picture import Array

MISSED_WEIGHT = 0.08
"""The share of a priority's pixels that may fall to lower chains, times how much more they matter."""

MISSED_BY_DESCRIPTORS = 0.05
"""Past this share, parts are too thin or small for descriptors, and only the exact outline will do."""

OWNED_LEVEL = 2
LEAST_CONTRAST = 16
"""In grey levels. An outline that was asked for is worth sending even between like colours."""


class SentOutline(NamedTuple):
    outline: Outline
    root: list[Layer]
    fine: list[Layer]


def send_outline(pixels: Array, header: Header, table: RegionTable, tracing: Tracing) -> SentOutline:
    """A misplaced pixel is charged the mean squared contrast across the borders."""
    outline, model = Outline(tracing.frame, table.depth, tracing), new_model()
    chains = {
        ROOT_CHAIN: range(table.root_stages),
        OUTLINE_CHAIN: range(table.root_stages, table.depth.stages),
    }
    parts = []
    for chain, stages in chains.items():
        symbols, ends = Symbols(outline_encoder(tracing.frame), model), [0]
        if chain == ROOT_CHAIN:
            code_table(symbols, header, table)
        for _ in stages:
            outline.code_stage(symbols)
            ends.append(settled_size(symbols.coder))
        data = codeword(symbols.coder)
        parts += [(chain, data[start:end]) for start, end in pairwise(ends)]
    sent = SentOutline(outline, [], [])
    price = _contrast(pixels, header, tracing.exact) / tracing.exact.size
    misplaced = [
        int(np.count_nonzero(outline.regions(stage) != tracing.exact)) for stage in range(table.depth.stages)
    ]
    for stage, (chain, data) in enumerate(parts):
        gain = price * max(misplaced[stage - 1] - misplaced[stage], 0) if stage else 0.0
        if data:
            layer = Layer(data, ((len(data), gain),), table.depth.label(stage), chain)
            (sent.root if chain == ROOT_CHAIN else sent.fine).append(layer)
    return sent


def stages_to_own(tracing: Tracing, chains: Chains) -> int:
    """How many stages it takes for each priority to get the coefficients that cover its regions."""
    exact = tracing.coarsest + 2
    if (chains.of_region == HIDDEN).any():
        return exact
    weights = np.zeros(chains.of_region.max() + 1)
    weights[[strand.chain for strand in chains.strands]] = [strand.weight for strand in chains.strands]
    distinct, ranks = np.unique(weights[chains.of_region], return_inverse=True)
    if len(distinct) == 1:
        return 1
    outline = Outline(tracing.frame, Depth(tracing.coarsest, exact), tracing)
    symbols, rank_of = Symbols(outline_encoder(tracing.frame), new_model()), ranks.astype(np.uint8)
    for stage in range(exact - 1):
        outline.code_stage(symbols)
        missed = _missed_shares(rank_of[tracing.exact], rank_of[outline.regions(stage)])
        if (missed * (distinct / distinct[0] - 1)).max() <= MISSED_WEIGHT:
            return stage + 1
    return exact if missed.max() > MISSED_BY_DESCRIPTORS else exact - 1


def _missed_shares(wanted: Array, drawn: Array) -> Array:
    """For each rank, the share of its pixels whose cell at OWNED_LEVEL would go to a lower one."""
    for _ in range(OWNED_LEVEL):
        drawn = largest_in_cells(drawn)
    rows, columns = (np.arange(side) >> OWNED_LEVEL for side in wanted.shape)
    areas = np.bincount(wanted.reshape(-1))
    return np.bincount(wanted[drawn[np.ix_(rows, columns)] < wanted], minlength=len(areas)) / areas


def _contrast(pixels: Array, header: Header, regions: Array) -> float:
    across, down = regions[:, 1:] != regions[:, :-1], regions[1:] != regions[:-1]
    near = np.concatenate([pixels[:, :-1][across], pixels[:-1][down]])
    far = np.concatenate([pixels[:, 1:][across], pixels[1:][down]])
    steps = (far - near.astype(float)) * 255 / header.peak
    return max(float((steps**2).sum()) / max(steps.size, 1), LEAST_CONTRAST**2)
