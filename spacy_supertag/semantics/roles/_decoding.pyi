from enum import IntEnum

from ...util.arrays import Floats, Ints

class Kind(IntEnum):
    MODIFIER = 0
    CORE = 1
    REFERENCE = 2
    CONTINUATION = 3

def best_roles(
    probabilities: Floats, owners: Ints, words: Ints, labels: Ints, cost: float
) -> Ints: ...
def listed_roles(labels: Ints, owners: Ints, words: Ints, predicates: Ints) -> Ints: ...
