"""Notes every modelled bit that the codec writes. Import this before anything from layercast.

It swaps the coder's one modelling step for a version that also takes notes, and keeps the kernels
compiled that way out of the package's own cache.
"""

import importlib.util
import os
import sys
import tempfile
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

MOST_CONTEXTS = 6
UNUSED = 0xFFFF
MOST_BITS = 20_000_000

_CACHE = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = _CACHE.name
_notes, _count = np.zeros((MOST_BITS, 1 + MOST_CONTEXTS), np.uint16), np.zeros(2, np.int64)
_NOTES_AT, _COUNT_AT = _notes.ctypes.data, _count.ctypes.data


def listen_to(size: int) -> None:
    """Note only the bits of models with this many weights."""
    _count[1] = size


def recorded(action: Callable[..., object], *arguments: Any, **options: Any) -> Any:
    """A row for each bit that the call codes: the bit, then its contexts."""
    _count[0] = 0
    action(*arguments, **options)
    return _notes[: _count[0]].copy()


@intrinsic
def _pointer(_: Any, address: Any) -> Any:
    return numba.types.voidptr(address), lambda context, builder, signature, values: builder.inttoptr(
        values[0], context.get_value_type(signature.return_type)
    )


def _listen() -> None:
    # Hold back the codec's own start-up, which would bind the step before it is swapped.
    spec = importlib.util.find_spec("layercast.codec")
    package = sys.modules["layercast.codec"] = importlib.util.module_from_spec(spec)
    from layercast.codec.entropy import model

    plain = model.code_modelled

    @numba.njit(_nrt=True)
    def noting(coder: Any, weights: Any, contexts: Any, bit: int) -> int:
        bit = plain(coder, weights, contexts, bit)
        count = numba.carray(_pointer(_COUNT_AT), 2, np.int64)
        if bit >= 0 and count[0] < MOST_BITS and len(weights.weights) == count[1]:
            row = numba.carray(_pointer(_NOTES_AT), (MOST_BITS, 1 + MOST_CONTEXTS), np.uint16)[count[0]]
            row[0] = bit
            for place in range(MOST_CONTEXTS):
                row[1 + place] = contexts[place] if place < len(contexts) else UNUSED
            count[0] += 1
        return bit

    model.code_modelled = noting
    spec.loader.exec_module(package)


_listen()
