"""Flags and whole numbers on top of the binary coder.

Each call takes the value to write and returns the value coded. A decoder ignores the argument.
"""

from typing import Self

from layercast.codec.entropy.model import CERTAIN, Model, code_modelled
from layercast.codec.entropy.range_coder import EVEN_ODDS, STARVED, Coder, code_bit
from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array

NUMBER_CONTEXTS = 12
"""The weights that one kind of number takes."""

MOST_BITS = 40


class StarvedError(Exception):
    """The coder ran out of bytes."""


class Symbols:
    """For the few values that Python codes. Raises StarvedError where a kernel would return STARVED."""

    def __init__(self, coder: Coder, model: Model) -> None:
        self.coder, self.model = coder, model

    def copy(self) -> Self:
        """A decoder that can try ahead without disturbing this one."""
        coder = self.coder._replace(registers=self.coder.registers.copy())
        return type(self)(coder, self.model._replace(weights=self.model.weights.copy()))

    def flag(self, context: int, value: object) -> bool:
        return bool(_fed(_flag(*self.coder, *self.model, context, int(bool(value)))))

    def number(self, contexts: int, value: int) -> int:
        """From 0 up, small values being cheap."""
        return _fed(_number(*self.coder, *self.model, contexts, max(int(value), 0)))

    def signed(self, contexts: int, value: int) -> int:
        magnitude = self.number(contexts, abs(value))
        return -magnitude if magnitude and self.below(2, value < 0) else magnitude

    def below(self, count: int, value: int) -> int:
        """From 0 to `count` - 1, all equally likely."""
        return _fed(_below(*self.coder, int(count), int(value)))


def _fed(value: int) -> int:
    if value == STARVED:
        raise StarvedError
    return value


@step
def code_number(coder: Coder, model: Model, contexts: int, value: int) -> int:
    """An Exp-Golomb code whose length is modelled and whose digits are not."""
    length, more = 0, 1
    while more == 1 and length < MOST_BITS:
        context = contexts + min(length, NUMBER_CONTEXTS - 1)
        more = code_modelled(coder, model, (context,), int(value + 1 >> length + 1 != 0))
        length += more == 1
    if more == STARVED:
        return STARVED
    coded = 1
    for place in range(length - 1, -1, -1):
        digit = code_bit(coder, EVEN_ODDS, value + 1 >> place & 1)
        if digit == STARVED:
            return STARVED
        coded = 2 * coded + digit
    return coded - 1


@step
def code_below(coder: Coder, count: int, value: int) -> int:
    low, high = 0, count
    while high - low > 1:
        middle = (low + high) // 2
        upper = code_bit(coder, CERTAIN * (high - middle) // (high - low), int(value >= middle))
        if upper == STARVED:
            return STARVED
        low, high = (middle, high) if upper else (low, middle)
    return low


# These take plain arrays because Numba is slow to recognise a tuple of them.


@lean_kernel
def _flag(registers: Array, buffer: Array, weights: Array, rate: int, context: int, value: int) -> int:
    return code_modelled(Coder(registers, buffer), Model(weights, rate), (context,), value)


@lean_kernel
def _number(registers: Array, buffer: Array, weights: Array, rate: int, contexts: int, value: int) -> int:
    return code_number(Coder(registers, buffer), Model(weights, rate), contexts, value)


@lean_kernel
def _below(registers: Array, buffer: Array, count: int, value: int) -> int:
    return code_below(Coder(registers, buffer), count, value)
