"""Writing LLVM vector code, and offering it to kernels as a function."""

from collections.abc import Callable, Sequence
from inspect import Parameter, Signature, signature
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = ir.IntType(64)
LANE = ir.IntType(32)


class Vectors:
    """An IR builder with a few steps on vectors."""

    def __init__(self, context: Any, builder: Any, sizes: dict[Any, Any]) -> None:
        """`sizes` are those of the arrays whose bounds are checked, by their pointers."""
        self.ir, self._context, self._sizes = builder, context, sizes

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
        if array in self._sizes:
            for end in (index, self.ir.add(index, WORD(lanes - 1))):
                cgutils.do_boundscheck(self._context, self.ir, end, self._sizes[array])
        vector = ir.VectorType(array.type.pointee, lanes)
        return self.ir.bitcast(self.ir.gep(array, [index]), vector.as_pointer())


def operation(write: Callable[..., Any]) -> Callable[..., int]:
    """Turn `write(vectors, *arguments)` into a function of those arguments, for use in kernels.

    Arrays arrive as pointers to their first element, and integers as words. The result is a word.
    """

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        arguments, sizes = list(values), {}
        for place, kind in enumerate(call.args):
            if isinstance(kind, types.Array):
                array = context.make_array(kind)(context, builder, values[place])
                arguments[place] = array.data
                sizes[arguments[place]] = array.nitems
        return write(Vectors(context, builder, sizes if config.BOUNDSCHECK else {}), *arguments) or WORD(0)

    def typed(_: Any, *kinds: Any) -> Any:
        return types.int64(
            *(types.int64 if isinstance(kind, types.Integer) else kind for kind in kinds)
        ), generate

    names = signature(write).parameters
    typed.__signature__ = Signature([Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in names])  # type: ignore[attr-defined]
    typed.__name__, typed.__doc__ = write.__name__, write.__doc__
    function: Callable[..., int] = intrinsic(typed)
    return function
