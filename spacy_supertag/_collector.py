"""Keeping Python's cycle collector out of work that makes many objects and no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    was_enabled = gc.isenabled()
    if was_enabled:  # else another thread may enable it now, and no one would again
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
