from ..treebank.spelling import Hashes
from ..util.arrays import Doubles, Ints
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
