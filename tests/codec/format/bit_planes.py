"""Bit planes: the sweeps of one chain."""

from contextlib import suppress

from . import contexts
from .arithmetic import Codeword, CutShortError, Model
from .bands import Band, band_names, introduce_relatives


def read_bit_planes(data, header, chain_map, chain):
    """The chain's bands by name, with as many bits as have arrived."""
    bands = {name: Band(header, name, chain_map, chain) for name in band_names(header)}
    introduce_relatives(bands)
    numbered = list(bands.values())
    sweeps = [
        (plane, pass_number, number)
        for plane in range(header.planes - 1, -1, -1)
        for pass_number in range(5)
        for number, band in enumerate(numbered)
        if plane >= band.lowest
    ]
    if header.by_resolution:
        stages = [header.levels + 1 - band.level if band.o else 0 for band in numbered]
        reach, data = int.from_bytes(data[:2]), data[2:]
        kept = [sweep for n, sweep in enumerate(sweeps) if n < reach or stages[sweep[2]] == header.levels]
        sweeps = sorted(kept, key=lambda sweep: stages[sweep[2]])
    code = Codeword(data, Model("bit_planes.npy", 250, contexts.SHAPES))
    with suppress(CutShortError):
        for plane, pass_number, number in sweeps:
            sweep(code, numbered, number, plane, pass_number)
    return bands


def sweep(code, numbered, number, plane, pass_number):
    band = numbered[number]
    if not band.awake and pass_number == 4 and band.owned:
        band.awake = code.flag("BAND_WAKES", band.kind, number > 0 and numbered[number - 1].awake)
    if band.awake:
        for block in sorted(band.blocks):
            read_block(code, band, block, plane, pass_number)


def find_candidates(band, block, plane, pass_number):
    cells = [cell for cell in band.blocks[block] if band.last_plane.get(cell) != plane]
    if pass_number == 3:
        return [cell for cell in cells if cell in band.sign]
    least = min((26, 11, 3)[pass_number] << plane, 2**32 - 1) if pass_number < 3 else 0
    return [cell for cell in cells if cell not in band.sign and band.activity[cell] >= least]


def read_block(code, band, block, plane, pass_number):
    candidates = find_candidates(band, block, plane, pass_number)
    owed = pass_number == 4 and bool(candidates)
    if owed and not code.modelled(*contexts.block(band, *block, plane, len(candidates))):
        return
    while candidates:
        remaining = len(candidates) if owed else 0
        y, x = candidates.pop(0)
        if pass_number == 3:
            if code.modelled(*contexts.refinement(band, y, x, plane)):
                band.gain(y, x, plane)
            band.last_plane[y, x] = plane
        elif code.modelled(*contexts.significance(band, y, x, plane, pass_number, remaining)):
            band.sign[y, x] = 1 + code.modelled(*contexts.sign(band, y, x))
            band.gain(y, x, plane)
            band.last_plane[y, x] = plane
            candidates, owed = find_candidates(band, block, plane, pass_number), False
        else:
            band.last_plane[y, x] = plane
