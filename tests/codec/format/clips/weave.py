"""The strands of bands, and the turns in which they read the weave."""

from contextlib import suppress
from itertools import product
from types import SimpleNamespace

import numpy as np

from .. import contexts
from ..arithmetic import Codeword, CutShortError, Model
from ..bands import ABSENT, Band
from ..bit_planes import sweep

UNWEIGHTED = SimpleNamespace(visual=False, lossless=False, transform=0, step=1)


def make_strands(header):
    """Each strand's bands, by frame, level, plane and orientation."""
    coarse = [(header.levels, 0), *product(range(header.levels, 2, -1), (1, 2, 3))]
    resolutions = [coarse, list(product([2], (1, 2, 3))), list(product([1], (1, 2, 3)))]
    return {
        (tier, r): {
            (frame, level, c, o): Band(UNWEIGHTED, (level, c, o), np.zeros(header.grid(c, 0)), 0)
            for frame, (level, o), c in product(tier, resolutions[r], range(len(header.halvings)))
        }
        for tier, r in header.planes
    }


def introduce_relatives(header, bands):
    for (frame, level, c, o), band in bands.items():
        band.siblings = [bands.get((frame, level, c, other), ABSENT) for other in (1, 2, 3) if other != o][:2]
        band.parent = bands.get((frame, level + 1, c, o), ABSENT)
        names = [(frame, level, 1, o)] if c == 2 else []
        if c and o and header.chroma != "422":
            names.append((frame, level + (header.chroma != "444"), 0, o))
        if frame:
            distance = frame & -frame
            slower = [other for other in header.references(frame) if other & 2 * distance]
            names += [(other, level, c, o) for other in (frame - 2 * distance, *slower)]
        band.colours = [*(bands[name] for name in names if name in bands), ABSENT, ABSENT][:2]


def read_bands(header):
    """Every band by name, with as many bits as have arrived."""
    strands, codes, weave = make_strands(header), {}, iter(header.weave)
    bands = {name: band for strand in strands.values() for name, band in strand.items()}
    introduce_relatives(header, bands)
    for plane, pass_number, strand in product(range(29, -1, -1), range(5), strands):
        if plane >= header.planes[strand]:
            continue
        if strand not in codes:
            table = "video_base.npy" if 0 in strand[0] else "video_differences.npy"
            codes[strand] = Codeword(weave, Model(table, 250, contexts.SHAPES))
        numbered = list(strands[strand].values())
        with suppress(CutShortError):
            for number in range(len(numbered)):
                sweep(codes[strand], numbered, number, plane, pass_number)
        if codes[strand].doubt:
            break
    return bands
