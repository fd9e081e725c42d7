"""Keeping Python's cycle collector out of work that makes many objects and no cycles."""

import gc


class collector_paused:
    """A class, since a generator's context manager costs as much as parsing a word."""

    def __enter__(self) -> None:
        self._was_enabled = gc.isenabled()
        if self._was_enabled:  # else another thread may enable it now, and no one would again
            gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._was_enabled:
            gc.enable()
