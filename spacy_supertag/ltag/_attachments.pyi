from .._arrays import Doubles, Ints
from .._spelling import Hashes
from ._counts import Counts

class Attachments(Counts):
    def walk(
        self,
        trees: bytes,
        words: Hashes,
        emissions: Doubles,
        heads: Ints,
        sites: Ints,
        weight: float,
    ) -> float: ...
