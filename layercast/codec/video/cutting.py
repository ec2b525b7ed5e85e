"""A group's stream with a lower resolution or frame rate. Bytes are only left out: nothing is coded again."""

from dataclasses import replace

import numpy as np

from layercast.codec.video.header import Section
from layercast.codec.video.parts import Parts
from layercast.codec.video.strands import Shelves
from layercast.codec.video.weave import decode_weave


def cut_parts(parts: Parts, scale: int, every: int) -> Parts:
    header, smaller = parts.header, parts.header.reduced(scale, every)
    if smaller == header:
        return parts
    shelves = Shelves(header)
    stays = [
        strand.resolution < smaller.resolutions and strand.tier in (None, *smaller.tiers)
        for strand in shelves.strands()
    ]
    # Only a decoder can tell whose each byte is.
    turns = decode_weave(shelves, header.planes, parts.coefficients)
    kept = np.repeat(np.array([stays[turn.strand] for turn in turns], bool), [turn.size for turn in turns])
    coefficients = np.frombuffer(parts.coefficients, np.uint8)[: len(kept)][kept].tobytes()
    numbers = [*range(1 + len(smaller.tiers)), len(header.sections) - 1]
    sections = [Section(int(kept[:offset].sum()), size) for offset, size in header.sections]
    smaller = replace(
        smaller,
        gains=header.gains[:: int(every)],
        planes=tuple(count for count, stay in zip(header.planes, stays, strict=True) if stay),
        sections=tuple(sections[number] for number in numbers),
    )
    return Parts(smaller, coefficients, [parts.sections[number] for number in numbers])
