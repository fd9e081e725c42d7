from ..util.arrays import Doubles, Ints

class Enumeration:
    def __init__(
        self, items: Ints, edges: Ints, shares: Doubles, wrappings: list[tuple[bytes, bytes]]
    ) -> None: ...
    def best(self, k: int) -> tuple[Doubles, Ints]: ...
