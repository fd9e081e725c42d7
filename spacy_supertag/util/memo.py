"""A function's results by argument, for loops over words.

`lru_cache` relinks a list at each hit, which for a large cache costs more than the look-up.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar

_Key = TypeVar("_Key", bound=Hashable)
_Value = TypeVar("_Value")


class Memo(dict[_Key, _Value]):
    """It forgets everything when it has `most` results."""

    def __init__(self, function: Callable[[_Key], _Value], most: int = 32768) -> None:
        self._function, self._most = function, most

    def __missing__(self, key: _Key) -> _Value:
        if len(self) >= self._most:
            self.clear()
        value = self[key] = self._function(key)
        return value
