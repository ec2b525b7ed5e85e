"""Decorators for hot loops.

Numba checks no bounds, so whoever calls a kernel checks shapes and indices first. Its disk cache
notices edits to a kernel's own file only: after editing a step that other files use, run `make clean`.
"""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

word = cast(Callable[[Any], int], np.int64)
"""Widens an array's element in a kernel. Numba's `int` keeps it narrow, and unsigned if it was."""


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # No cache folder is writable.
        with suppress(OSError, RuntimeError):
            _borrow_cache()
            dispatcher.enable_caching()
    return cast(Function, dispatcher)


@cache
def _borrow_cache() -> None:
    """A private folder until this process ends, so that those which it starts need not compile again."""
    folder = tempfile.mkdtemp(prefix="layercast-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = folder


def is_cache_lasting() -> bool:
    return _borrow_cache.cache_info().misses == 0


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates no arrays, and so skips reference counting in its loops."""
    return _compile(function, _nrt=False)


def step(function: Function) -> Function:
    """A piece of a kernel, inlined into it. It allocates no arrays, and Python cannot call it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))
