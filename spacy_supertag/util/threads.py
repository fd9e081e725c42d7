"""Two pieces of work at once. They gain where they run compiled code without the GIL."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def side_by_side(first: Callable[[], _Result], second: Callable[[], _Result]) -> list[_Result]:
    with ThreadPoolExecutor(1) as other_thread:
        pending = other_thread.submit(second)
        return [first(), pending.result()]
