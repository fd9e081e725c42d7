from ..util.arrays import Doubles, Ints

class Tables:
    def __init__(
        self,
        binaries: Ints,
        binary_weights: Doubles,
        chains: Ints,
        chain_weights: Doubles,
        priors: Doubles,
        start: int,
        binary_ids: Ints,
        chain_ids: Ints,
        categories: Ints,
    ) -> None: ...
