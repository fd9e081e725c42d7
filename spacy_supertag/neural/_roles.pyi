import numpy as np
from numpy.typing import NDArray

from ..kernels._gemm import Dense
from ..util.arrays import Floats, Ints

class Embeddings:
    def __init__(self, integers: NDArray[np.int8], steps: Floats, gain: float) -> None: ...

class SenseNetwork:
    def __init__(
        self, layer: Dense, features: Embeddings, senses: Floats, weights: Floats, gain: float
    ) -> None: ...
    def score(
        self,
        vectors: Floats,
        words: Ints,
        features: Ints,
        owners: Ints,
        senses: Ints,
        weights: Ints,
    ) -> Floats: ...

class RoleNetwork:
    def __init__(
        self, words: Dense, predicate: Dense, hidden: Dense, roles: Dense, features: Embeddings
    ) -> None: ...
    def score(
        self,
        vectors: Floats,
        predicates: Ints,
        owners: Ints,
        words: Ints,
        sense_features: Ints,
        features: Ints,
    ) -> Floats: ...
