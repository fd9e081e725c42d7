from ..treebank.spelling import Hashes
from ..util.arrays import Doubles, Ints
from ._attachments import Attachments

class Search:
    def __init__(
        self,
        model: Attachments,
        offsets: Ints,
        trees: bytes,
        words: Hashes,
        emissions: Doubles,
        bonuses: Doubles,
        priors: Doubles,
        beam: float,
        most: int,
    ) -> None: ...
    def best_derivation(self) -> tuple[float, list[tuple[int, int, int]]] | None: ...
    def fragments(self, cost: float) -> list[tuple[int, int, int]]: ...
