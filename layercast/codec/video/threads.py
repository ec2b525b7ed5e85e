"""Work on several frames at once. Kernels release the GIL, so threads use every core."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def side_by_side(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    if len(items := list(items)) < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(min(len(items), cpu_count() or 1)) as pool:
        return list(pool.map(work, items))
