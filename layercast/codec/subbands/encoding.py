"""Coefficients to chains of layers, coding no more than the budget can hold."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from layercast.codec.entropy.range_coder import FLUSH_BYTES, codeword, new_encoder, settled_size
from layercast.codec.header import Header
from layercast.codec.subbands.analysis import Coefficients, layout_of
from layercast.codec.subbands.chain import BAND, PASS, PLANE, REACH_BYTES, ChainCoder, depth_of, stage_of
from layercast.codec.subbands.planes import PASSES
from layercast.codec.subbands.store import NOBODY, Ownership, Store, new_store
from layercast.codec.subbands.weights import band_weight
from layercast.core.kernel import lean_kernel, word
from layercast.core.layer import Layer
from layercast.core.picture import Array

MOST_BYTES_FOR_A_COEFFICIENT = 6


class Strand(NamedTuple):
    """A chain of picture layers, before it is coded."""

    chain: int
    weight: float
    name: str


class Subbands(NamedTuple):
    stages: list[list[list[Layer]]]
    """Each chain's layers, for each stage. In order of quality there is one stage."""

    distortion: float
    """The weighted mean squared error before any of them."""


def encode_subbands(
    header: Header,
    coefficients: Coefficients,
    ownership: Ownership,
    strands: Sequence[Strand],
    size: int | None,
) -> Subbands:
    """Layers that together hold a little more than `size` bytes, or all there is."""
    layout = layout_of(header)
    limit = min(MOST_BYTES_FOR_A_COEFFICIENT * layout.size, np.inf if size is None else max(size, 0))
    store = new_store(layout, ownership, *coefficients)
    energies, tops = _survey(header, store)

    def coders(store: Store, reaches: Sequence[int | None]) -> list[ChainCoder]:
        made = [
            ChainCoder(header, store, strand.chain, new_encoder(int(limit)), reach)
            for strand, reach in zip(strands, reaches, strict=True)
        ]
        for coder in made:
            coder.progress.band_tops[:] = tops[:, coder.progress.chain]
        return made

    chains = coders(store, [None] * len(strands))
    reaches = _advance_together(header, chains, strands, limit)
    if header.by_resolution:
        del chains, store
        chains = coders(new_store(layout, ownership, *coefficients), reaches)
        _advance_by_stage(header, chains, strands, limit)
    # The factor that takes squared integers to a mean squared error on a scale of 255.
    errors = np.array([band_weight(header, band).error for band in layout.bands])
    errors *= (255 / header.peak) ** 2 / (header.height * header.width * header.channels)
    stages: defaultdict[int, list[list[Layer]]] = defaultdict(list)
    for coder, strand, reach in zip(chains, strands, reaches, strict=True):
        lead = reach.to_bytes(REACH_BYTES) if header.by_resolution else b""
        own: defaultdict[int, list[Layer]] = defaultdict(list)
        for stage, layer in _layers(header, coder, strand, lead, errors):
            own[stage].append(layer)
        for stage, layers in own.items():
            stages[stage].append(layers)
    distortion = sum(strand.weight * errors @ energies[:, strand.chain] for strand in strands)
    return Subbands(
        [stages[stage] for stage in range(header.levels + 1 if header.by_resolution else 1)],
        float(distortion),
    )


def _advance_together(
    header: Header, chains: list[ChainCoder], strands: Sequence[Strand], limit: float
) -> list[int]:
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


def _advance_by_stage(
    header: Header, chains: list[ChainCoder], strands: Sequence[Strand], limit: float
) -> None:
    """Finish the coarser stages, then share what is left among the finest."""
    for chain in chains:
        chain.advance(int(np.searchsorted(stage_of(header, chain.progress.sweeps[:, BAND]), header.levels)))
    _advance_together(header, chains, strands, limit)


def _passes_by_worth(chains: list[ChainCoder], strands: Sequence[Strand]) -> list[tuple[int, int]]:
    """A chain, and the sweep at which its pass ends. A bit is worth four times as much in the plane above."""
    passes = []
    for number, (chain, strand) in enumerate(zip(chains, strands, strict=True)):
        depths = depth_of(chain.progress.sweeps[chain.sweeps_done :])
        for last in np.flatnonzero(np.diff(depths, append=-1)).tolist():
            worth = 2 * depths[last] / PASSES + np.log2(strand.weight)
            passes.append((-worth, number, chain.sweeps_done + last + 1))
    return [(number, stop) for _, number, stop in sorted(passes)]


def _layers(
    header: Header, coder: ChainCoder, strand: Strand, lead: bytes, errors: Array
) -> Iterator[tuple[int, Layer]]:
    """A layer for each pass that wrote anything, with its stage."""
    progress, data = coder.progress, lead + codeword(coder.coder)
    count = np.count_nonzero(progress.gains[coder.sweeps_done :][:1]) + coder.sweeps_done
    sweeps = progress.sweeps[:count]
    ends = progress.ends[:count] + len(lead) + FLUSH_BYTES
    gains = np.cumsum(progress.gains[:count] * errors[sweeps[:, BAND]] * strand.weight)
    stages = stage_of(header, sweeps[:, BAND]) * header.by_resolution
    start, gain_before, first = 0, 0.0, 0
    for last in np.flatnonzero(np.diff(depth_of(sweeps), append=-1) | np.diff(stages, append=-1)).tolist():
        if ends[last] > start and (gains[last] != gain_before or (start and last == count - 1)):
            knots = dict(
                zip(
                    (ends[first : last + 1] - start).tolist(),
                    (gains[first : last + 1] - gain_before).tolist(),
                    strict=True,
                )
            )
            label = ", ".join(filter(None, [strand.name, _name(header, int(stages[last]), sweeps[last])]))
            yield (
                int(stages[last]),
                Layer(data[start : ends[last]], tuple(knots.items()), label, strand.chain),
            )
            start, gain_before, first = ends[last], gains[last], last + 1


def _name(header: Header, stage: int, sweep: Array) -> str:
    if not header.by_resolution:
        return f"plane {sweep[PLANE]}, pass {sweep[PASS] + 1}"
    return (
        f"level {header.levels + 1 - stage}, plane {sweep[PLANE]}"
        if stage
        else f"coarsest subband, plane {sweep[PLANE]}"
    )


def _survey(header: Header, store: Store) -> tuple[Array, Array]:
    """For each band and chain, the sum of squares, and the bit length of the largest magnitude."""
    layout = layout_of(header)
    energies, unions = (
        np.zeros((len(layout.bands), NOBODY + 1)),
        np.zeros((len(layout.bands), NOBODY + 1), np.int64),
    )
    for number, band in enumerate(layout.bands):
        grid = layout.grids[band.level]
        views = grid.view(store.values, band.origin), grid.view(store.owners, grid.origin)
        _survey_band(*views, energies[number], unions[number])
    return energies, np.frexp(unions)[1]


@lean_kernel
def _survey_band(values: Array, owners: Array, energies: Array, unions: Array) -> None:
    for y in range(len(values)):
        start = 0
        while start < values.shape[1]:
            owner, end = owners[y, start], start + 1
            while end < values.shape[1] and owners[y, np.uintp(end)] == owner:
                end += 1
            run, squares, union = values[y, start:end], 0, 0
            for x in range(len(run)):
                magnitude = word(abs(run[x]))
                squares, union = squares + magnitude * (magnitude + 1), union | magnitude
            energies[owner] += squares
            unions[owner] |= union
            start = end
