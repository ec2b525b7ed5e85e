"""The strands' bit planes as one string of bytes, from which any strand can be pulled out.

Rules:
- Each strand has a range coder and a model of its own, and they take turns: a pass each.
- The bytes lie in the order in which a decoder reads them, so they need no tags or lengths.
- A prefix therefore decodes, and the stream without a strand is the same bytes less that strand's.
"""

from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import NamedTuple

import numpy as np

from layercast.codec import tables
from layercast.codec.entropy.model import Model
from layercast.codec.entropy.range_coder import (
    DOUBT,
    LIMIT,
    POSITION,
    VALUE,
    WORD_BYTES,
    Coder,
    codeword,
    new_decoder,
    new_encoder,
)
from layercast.codec.subbands.chain import LEARNING_RATE
from layercast.codec.subbands.encoding import MOST_BYTES_FOR_A_COEFFICIENT
from layercast.codec.subbands.layout import BLOCK_CELLS
from layercast.codec.subbands.planes import PASSES, code_sweeps
from layercast.codec.subbands.progress import CURSOR_SIZE, Progress
from layercast.codec.video.strands import Shelves, Strand
from layercast.core.picture import Array


class Turn(NamedTuple):
    strand: int
    plane: int
    number: int
    """Of the pass."""

    size: int = 0
    gain: float = 0.0


class _StrandCoder:
    def __init__(self, shelves: Shelves, strand: Strand, planes: int, coder: Coder) -> None:
        self.coder, self.read, self._store, self._bands = coder, 0, shelves.store, strand.bands
        table = "video_base" if strand.tier is None else "video_differences"
        self._model, count = Model(tables.starting_weights(table), LEARNING_RATE), len(strand.bands)
        plane, number, band = np.indices((planes, PASSES, count)).reshape(3, -1)
        self.progress = Progress(
            0,
            np.stack([band, planes - 1 - plane, number], axis=1),
            bounds=strand.bounds,
            band_tops=np.zeros(count, np.int64),
            awake_bands=np.zeros(count, bool),
            cursor=np.zeros(CURSOR_SIZE, np.int64),
            ends=np.zeros(len(band), np.int64),
            gains=np.zeros(len(band)),
        )
        self.sweeps = slice(0, 0)

    def take_turn(self) -> bool:
        """False if the bytes ran out."""
        self.sweeps = slice(self.sweeps.stop, self.sweeps.stop + len(self._bands))
        return code_sweeps(self.coder, self._model, self._store, self._bands, self.progress, self.sweeps.stop)


class WeaveEncoder:
    """Codes only as far as it is asked to. `tops` and `errors` are by frame, plane and band."""

    def __init__(self, shelves: Shelves, tops: Array, errors: Array) -> None:
        strands, self.turns = shelves.strands(), list[Turn]()
        self.planes = tuple(int(tops[*strand.sources.T].max()) for strand in strands)
        self._errors = [errors[*strand.sources.T] for strand in strands]
        self._coders = []
        for strand, planes in zip(strands, self.planes, strict=True):
            cells = BLOCK_CELLS * (strand.bounds[:, 1] @ strand.bounds[:, 3])
            coder = new_encoder(MOST_BYTES_FOR_A_COEFFICIENT * int(cells))
            self._coders.append(_StrandCoder(shelves, strand, planes, coder))
            self._coders[-1].progress.band_tops[:] = tops[*strand.sources.T]
        self._waiting, self._size = _turns(self.planes), 0

    def encode(self, size: int | None) -> bytes:
        """At least `size` bytes, if there are so many."""
        while (size is None or self._size < size) and (turn := next(self._waiting, None)):
            strand = self._coders[turn.strand]
            strand.take_turn()
            before, strand.read = strand.read, int(strand.coder.registers[POSITION]) + WORD_BYTES
            gain = float(strand.progress.gains[strand.sweeps] @ self._errors[turn.strand])
            self.turns.append(turn._replace(size=strand.read - before, gain=gain))
            self._size += strand.read - before
        words = [BytesIO(codeword(each.coder).ljust(each.read, b"\0")) for each in self._coders]
        return b"".join(words[turn.strand].read(turn.size) for turn in self.turns)


def decode_weave(shelves: Shelves, planes: Sequence[int], data: bytes) -> list[Turn]:
    """Fill the shelves, and tell whose each byte was."""
    buffer = np.frombuffer(data, np.uint8).copy()
    coders = [
        _StrandCoder(shelves, strand, count, Coder(new_decoder().registers, buffer))
        for strand, count in zip(shelves.strands(), planes, strict=True)
    ]
    turns, position = [], 0
    for turn in _turns(planes):
        strand, start = coders[turn.strand], position
        registers = strand.coder.registers
        if strand.sweeps.stop == 0:
            position += WORD_BYTES
            registers[[VALUE, DOUBT, LIMIT]] = int.from_bytes(data[start:position]), 0, len(data)
        if position <= len(data):
            registers[POSITION] = position
            strand.take_turn()
            position = int(registers[POSITION])
        turns.append(turn._replace(size=min(position, len(data)) - start))
        if position > len(data):
            break
    return turns


def _turns(planes: Sequence[int]) -> Iterator[Turn]:
    for plane in reversed(range(max(planes))):
        for number in range(PASSES):
            for strand, count in enumerate(planes):
                if plane < count:
                    yield Turn(strand, plane, number)
