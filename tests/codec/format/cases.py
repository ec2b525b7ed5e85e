"""Maps and pictures that between them reach the parts of the page.

Each comes with a check on what its stream holds, so that a change in the encoder cannot quietly empty it.
"""

import numpy as np

from .scenes import islands, painted, patchwork, shore, speckled, tiles


def loops_enter_late(outline):
    return len(outline.history[0]) < len(outline.history[-1])


def arcs(outline):
    return sum(not curve.is_loop for curve in outline.curves)


def long_arc(outline):
    return outline.curves[0].exponent >= 8


def needs_correction(outline):
    return (outline.corrected != outline.map(outline.coarsest)).any()


MAPS = {
    "one region": (np.full((5, 6), 3), lambda o: o.count == 1),
    "junctions": (patchwork(37, 45, 7), lambda o: arcs(o) > 5),
    "more than 48 open junctions": (tiles(20, 20, 5, 200, seed=1), lambda o: arcs(o) > 200),
    "holes and late loops": (islands(66, 130), loops_enter_late),
    "long borders": (patchwork(520, 12, 4, seed=2, patches=7), lambda o: o.coarsest == 4),
    "specks of three regions": (speckled(patchwork(20, 21, 3), 0.1), needs_correction),
    "specks of four regions": (speckled(patchwork(20, 21, 4), 0.2), needs_correction),
    "specks of scattered labels": (speckled(patchwork(30, 31, 7), 0.2) ** 2 - 4, needs_correction),
    "a very long arc": (shore(10, 1100), long_arc),
    "a tiny loop": (np.pad(np.ones((2, 2), int), 1), lambda o: len(o.curves) == 1),
    "one row": (patchwork(1, 40, 3), lambda o: o.count > 1),
}


def case(labels, reaches, channels=3, dtype=np.uint8, **options):
    """The labels paint the picture. They are also its regions if the options say how to split them."""
    return (
        painted(labels, channels, dtype),
        {"regions": labels if "split" in options else None, **options},
        reaches,
    )


def own_axes(picture):
    return len(set(map(tuple, picture.table.rotations))) > 1


def maps_lag(picture):
    return picture.stages - picture.root > 1


def hides(picture):
    return min(picture.table.chains) < 2


def is_masked(picture):
    return picture.header.transform == 1


def shares_sheets(picture):
    return picture.header.transform == 2 and len(picture.table.means) > len(set(picture.table.chains)) > 1


SMALL, SIX, RINGS = patchwork(13, 18, 3), patchwork(33, 41, 6), islands(30, 37)
SPLIT = {"split": "always", "outline": "exact"}
PICTURES = {
    "colour": case(SIX, lambda p: any(p.header.rotation), size=700),
    "grey and alpha, visual": case(SIX, lambda p: p.header.visual, 2, size=400, weighting="visual"),
    "colour and alpha, visual, by resolution": case(
        SIX, lambda p: p.header.by_resolution, 4, size=600, weighting="visual", order="resolution", levels=3
    ),
    "16 bits": case(SMALL, lambda p: p.header.planes > 16, 1, np.uint16, size=500),
    "no levels": case(SMALL, lambda p: p.header.levels == 0, size=200, levels=0),
    "one column": case(patchwork(150, 1, 3), lambda p: p.header.levels > 4, size=200, levels=6),
    "lossless": case(SMALL, lambda p: p.header.levels == 3, 4, lossless=True, levels=3),
    "lossless, visual, by resolution": case(
        SMALL,
        lambda p: p.header.by_resolution,
        lossless=True,
        weighting="visual",
        order="resolution",
        levels=2,
    ),
    "lossless specks in 16 bits": case(
        speckled(SMALL, 0.2),
        lambda p: len(p.table.means) == 3,
        2,
        np.uint16,
        lossless=True,
        levels=2,
        **SPLIT,
    ),
    "lossless rings": case(RINGS, maps_lag, 1, lossless=True, outline_levels=4, levels=3, **SPLIT),
    "classes with their own axes": case(speckled(SIX, 0.05), own_axes, size=900, **SPLIT),
    "maps that lag": case(RINGS, maps_lag, size=500, outline_levels=4, levels=4, **SPLIT),
    "maps that lag, by resolution": case(
        RINGS, maps_lag, size=500, outline_levels=4, levels=3, order="resolution", **SPLIT
    ),
    "an outline that stops early": case(
        islands(66, 130),
        lambda p: p.stages < p.outline.coarsest + 2,
        size=90,
        outline_levels=5,
        split="always",
    ),
    "several chains in one class": case(
        SIX * 3 + 1,
        lambda p: len(set(p.table.chains)) > 2 and len(p.table.means) == 1,
        size=2300,
        split="never",
        priority={1: 16, 4: 4, 7: 0.25},
    ),
    "hidden regions": case(SIX, hides, size=500, priority={1: 0, 3: 0, 4: 4}, **SPLIT),
    "a chain with no coarse cells": case(
        RINGS, lambda p: len(set(p.table.chains)) == 3, size=600, levels=5, priority={1: 8, 2: 0.2}, **SPLIT
    ),
    "masked, with no regions": case(SIX, is_masked, 1, size=300, levels=5, transform="masked"),
    "masked specks": case(speckled(SIX, 0.1), is_masked, size=900, transform="masked", **SPLIT),
    "masked and lossless": case(
        speckled(SMALL, 0.3), is_masked, 1, np.uint16, lossless=True, levels=2, transform="masked", **SPLIT
    ),
    "projections": case(SIX, shares_sheets, size=600, transform="projections", **SPLIT),
    "lossless projections, by resolution": case(
        SMALL,
        lambda p: p.header.transform == 2,
        1,
        lossless=True,
        order="resolution",
        transform="projections",
        **SPLIT,
    ),
    "projections beneath hidden regions": case(
        RINGS,
        lambda p: p.header.transform == 2 and hides(p),
        size=400,
        priority={0: 0, 1: 4},
        transform="projections",
        **SPLIT,
    ),
}
