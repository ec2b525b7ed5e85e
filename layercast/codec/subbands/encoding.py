"""Coefficients to chains of layers, coding no more than the budget can hold."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.range_coder import new_encoder, settled_size
from layercast.codec.header import Header
from layercast.codec.subbands.analysis import Coefficients, layout_of
from layercast.codec.subbands.chain import BAND, ChainCoder, depth_of, schedule, stage_of
from layercast.codec.subbands.planes import PASSES
from layercast.codec.subbands.slicing import slice_layers
from layercast.codec.subbands.store import Ownership, new_store
from layercast.codec.subbands.survey import survey
from layercast.codec.subbands.weights import band_weight
from layercast.core.layer import Layer

MOST_BYTES_FOR_A_COEFFICIENT = 6


class Strand(NamedTuple):
    """A chain of picture layers, before it is coded."""

    chain: int
    weight: float
    name: str


class Sheet(NamedTuple):
    """A whole frame of coefficients, and the chains that share it out."""

    coefficients: Coefficients
    ownership: Ownership
    strands: Sequence[Strand]


class Subbands(NamedTuple):
    stages: list[list[list[Layer]]]
    """Each chain's layers, for each stage. In order of quality there is one stage."""

    distortion: float
    """The weighted mean squared error before any of them."""

    is_whole: bool
    """Whether they reach the lowest plane."""


def encode_subbands(header: Header, sheets: Sequence[Sheet], size: int | None) -> Subbands:
    """Layers that together hold a little more than `size` bytes, or all there is."""
    layout = layout_of(header)
    most = MOST_BYTES_FOR_A_COEFFICIENT * layout.size
    limit = most if size is None else min(size, most)
    strands = [strand for sheet in sheets for strand in sheet.strands]
    places = [number for number, sheet in enumerate(sheets) for _ in sheet.strands]
    stores = [new_store(layout, sheet.ownership, *sheet.coefficients) for sheet in sheets]
    energies, tops = np.sum([survey(layout, store) for store in stores], axis=0)

    def start(strand: Strand, place: int, reach: int | None) -> ChainCoder:
        chain = ChainCoder(header, stores[place], strand.chain, new_encoder(limit), reach)
        chain.progress.band_tops[:] = tops[:, strand.chain]
        return chain

    chains = [start(strand, place, None) for strand, place in zip(strands, places, strict=True)]
    reaches = _advance_together(chains, strands, limit)
    is_whole = all(reach == len(schedule(header)) for reach in reaches)
    if header.by_resolution:  # That was a rehearsal, to find how deep each level should go.
        chains.clear()
        stores = [new_store(layout, sheet.ownership, *sheet.coefficients) for sheet in sheets]
        chains = list(map(start, strands, places, reaches))
        for chain in chains:
            chain.advance(
                int(np.searchsorted(stage_of(header, chain.progress.sweeps[:, BAND]), header.levels))
            )
        _advance_together(chains, strands, limit)
    # These take squared integers to a mean squared error on a scale of 255.
    errors = np.array([band_weight(header, band).error for band in layout.bands])
    errors *= (255 / header.peak) ** 2 / (header.height * header.width * header.channels)
    sliced = [
        slice_layers(header, chain, strand.name, errors * strand.weight)
        for chain, strand in zip(chains, strands, strict=True)
    ]
    stages = range(header.levels + 1 if header.by_resolution else 1)
    distortion = sum(strand.weight * errors @ energies[:, strand.chain] for strand in strands)
    return Subbands([[each[stage] for each in sliced] for stage in stages], float(distortion), is_whole)


def _advance_together(chains: list[ChainCoder], strands: Sequence[Strand], limit: int) -> list[int]:
    """Take the chains' passes in falling order of worth until `limit` is passed.

    Returns how many sweeps of each chain lie within the limit.
    """
    if len(chains) == 1:
        chains[0].advance()
        return [chains[0].sweeps_done]
    reaches = [0] * len(chains)
    for number, stop in _passes_by_worth(chains, strands):
        before = sum(settled_size(chain.coder) for chain in chains) - settled_size(chains[number].coder)
        chains[number].advance(stop)
        done = chains[number].progress.ends[: chains[number].sweeps_done]
        reaches[number] = int(np.searchsorted(done, limit - before, side="right"))
        if before + settled_size(chains[number].coder) >= limit:
            break
    return reaches


def _passes_by_worth(chains: list[ChainCoder], strands: Sequence[Strand]) -> list[tuple[int, int]]:
    """A chain, and the sweep at which its pass ends. A bit is worth four times as much in the plane above."""
    passes = []
    for number, (chain, strand) in enumerate(zip(chains, strands, strict=True)):
        depths = depth_of(chain.progress.sweeps[chain.sweeps_done :])
        for last in np.flatnonzero(np.diff(depths, append=-1)).tolist():
            worth = 2 * depths[last] / PASSES + np.log2(strand.weight)
            passes.append((-worth, number, chain.sweeps_done + last + 1))
    return [(number, stop) for _, number, stop in sorted(passes)]
