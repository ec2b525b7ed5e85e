"""Arithmetic coding: codewords, weights and symbols."""

from pathlib import Path

import numpy as np

TABLES = Path(__file__).parents[3] / "layercast" / "codec" / "tables"
RISING = [65536 * 64**s // (64**s + 63**s) for s in range(705)]


class CutShortError(Exception):
    """The next bit depends on bytes that are missing."""


def held(value, low, high):
    return max(low, min(value, high))


class Model:
    """One file's weights, as named tables. A context is a table's name and an index into it."""

    def __init__(self, file, rate, shapes):
        flat = np.load(TABLES / file).astype(np.int64) * 1024
        *parts, rest = np.split(flat, np.cumsum([np.prod(shape) for shape in shapes.values()]))
        assert rest.size == 0
        self.tables = {name: part.reshape(shapes[name]) for name, part in zip(shapes, parts, strict=True)}
        self.rate = rate


class Codeword:
    def __init__(self, data, model):
        self.data, self.model = iter(data), model
        self.range, self.value, self.stopped = 1 << 32, 0, False
        self.doubt = 0  # The most that missing bytes could add to `value`.
        for _ in range(4):
            self.take_byte()

    def take_byte(self):
        byte = next(self.data, None)
        self.value = self.value << 8 | (byte or 0)
        self.doubt = self.doubt << 8 | (255 if byte is None else 0)

    def bit(self, p):
        bound = self.range * p >> 16
        self.stopped |= self.value < bound <= self.value + self.doubt
        if self.stopped:
            raise CutShortError
        bit = int(self.value < bound)
        if bit:
            self.range = bound
        else:
            self.range -= bound
            self.value -= bound
        while self.range < 1 << 24:
            self.range <<= 8
            self.take_byte()
        return bit

    def modelled(self, *contexts):
        weights = [(self.model.tables[name], tuple(map(int, index))) for name, *index in contexts]
        s = held(sum(table.item(index) for table, index in weights) >> 14, -704, 704)
        p = RISING[s] if s >= 0 else 65536 - RISING[-s]
        bit = self.bit(p)
        for table, index in weights:
            table[index] += ((65536 * bit - p) * self.model.rate + 512) >> 10
        return bit

    def flag(self, name, *index):
        return self.modelled((name, *(index or [0])))

    def number(self, *table):
        n = 0
        while n < 40 and self.flag(*table, min(n, 11)):
            n += 1
        value = 1
        for _ in range(n):
            value = value << 1 | self.bit(32768)
        return value - 1

    def signed(self, table):
        value = self.number(table)
        return -value if value and self.below(2) else value

    def below(self, n):
        low, high = 0, n
        while high - low > 1:
            middle = (low + high) // 2
            if self.bit(65536 * (high - middle) // (high - low)):
                low = middle
            else:
                high = middle
        return low
