from ...treebank._flat import LabelTable
from ...treebank.spelling import Hashes
from ...util.arrays import Ints

PREDICATE_FEATURES: int
ARGUMENT_FEATURES: int
CUES: int

class Paths:
    def __init__(self, rows: Ints, table: LabelTable, hashes: Hashes, lemmas: Hashes) -> None: ...
    @property
    def word_labels(self) -> Ints: ...
    def predicates(self, words: Ints) -> tuple[Ints, Hashes, Hashes]: ...
    def arguments(self, words: Ints) -> tuple[Ints, Hashes]: ...
