"""Writing LLVM vector code, and offering it to kernels as a function."""

from collections.abc import Callable, Sequence
from inspect import Parameter, Signature, signature
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WORD = ir.IntType(64)
LANE = ir.IntType(32)


class Vectors:
    """An IR builder with a few steps on vectors."""

    def __init__(self, builder: Any) -> None:
        self.ir = builder

    def offset(self, base: Any, stride: Any, count: int) -> Any:
        return self.ir.add(base, self.ir.mul(stride, WORD(count)))

    def load(self, array: Any, index: Any, lanes: int) -> Any:
        return self.ir.load(self._address(array, index, lanes), align=1)

    def store(self, array: Any, index: Any, vector: Any) -> None:
        self.ir.store(vector, self._address(array, index, vector.type.count), align=1)

    def pick(self, first: Any, second: Any, lanes: Sequence[int]) -> Any:
        """Those lanes of the two vectors laid end to end."""
        return self.ir.shuffle_vector(first, second, ir.VectorType(LANE, len(lanes))(list(lanes)))

    def repeat(self, value: Any, like: Any) -> Any:
        """A vector of `like`'s type with `value` in every lane."""
        if value.type != like.type.element:
            value = self.ir.trunc(value, like.type.element)
        blank = like.type(None)
        return self.pick(self.ir.insert_element(blank, value, LANE(0)), blank, [0] * like.type.count)

    def _address(self, array: Any, index: Any, lanes: int) -> Any:
        vector = ir.VectorType(array.type.pointee, lanes)
        return self.ir.bitcast(self.ir.gep(array, [index]), vector.as_pointer())


def operation(write: Callable[..., Any]) -> Callable[..., int]:
    """Turn `write(vectors, *arguments)` into a function of those arguments, for use in kernels.

    Arrays arrive as pointers to their first element, and integers as words. The result is a word.
    """

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(call.args, values, strict=True)
        ]
        return write(Vectors(builder), *arguments) or WORD(0)

    def typed(_: Any, *kinds: Any) -> Any:
        return types.int64(
            *(types.int64 if isinstance(kind, types.Integer) else kind for kind in kinds)
        ), generate

    names = signature(write).parameters
    typed.__signature__ = Signature([Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in names])  # type: ignore[attr-defined]
    typed.__name__, typed.__doc__ = write.__name__, write.__doc__
    function: Callable[..., int] = intrinsic(typed)
    return function
