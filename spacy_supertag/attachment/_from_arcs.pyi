from collections.abc import Sequence

from .from_arcs import ArcReading
from .readings import Rivals

def roots_of(heads: list[int]) -> list[int]: ...

class Reader:
    def __init__(self, reading: ArcReading, tags: Sequence[str]) -> None: ...
    def read(self, rivals: Rivals) -> None: ...
