from enum import IntFlag

from ..treebank._flat import LabelTable
from ..util.arrays import Ints

ARC_HEAD: int
CHILDREN: int
COLUMNS: int
COMPLEMENT: int
FIRST_CHILD: int
KIND: int
LAST_CHILD: int
LEFT_CHILD: int
LINKS: int
NEXT: int
NOTHING: int
PHRASE: int
PREVIOUS: int
RELATION: int
RIGHT_CHILD: int
SELF: int
SHAPE: int
TAG: int
TOP: int
TREE_HEAD: int
UD_HEAD: int
UNKNOWN: int
WORD: int

class Kind(IntFlag):
    SUBJECT = 1
    OBJECT = 2
    CASE = 4
    COPULA = 8
    MARKER = 16
    AUXILIARY = 32
    PASSIVE = 64
    NAME_PART = 128
    CONJUNCT = 256
    OF_CLAUSE = 512
    COORDINATOR = 1024
    PUNCTUATION = 2048
    VERB = 4096
    GERUND = 8192
    PREPOSITION = 16384
    POSSESSIVE = 32768
    BE = 65536
    PROPER_NOUN = 131072
    MOVED = 262144
    MODIFIER = 524288
    SITE = 1048576
    EXISTENTIAL = 2097152
    OPEN = 4194304

def read_trees(
    rows: Ints, table: LabelTable, labels: Ints, rank_of_be: int, words: Ints, links: Ints
) -> tuple[Ints, Ints, Ints, Ints]: ...
def read_arcs(heads: Ints, words: Ints, links: Ints) -> None: ...
def read_neighbours(lengths: Ints, guide: int, words: Ints, links: Ints) -> None: ...
