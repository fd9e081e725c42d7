import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Doubles, Floats, Ints

class Events:
    def __init__(
        self,
        keys: NDArray[np.uint32],
        levels: NDArray[np.uint8],
        level_counts: Doubles,
        collective: bool,
        generic_weight: float,
        unseen: float,
        violation: float,
    ) -> None: ...

def arc_parts(sizes: Ints) -> Ints: ...
def log_odds(
    terms: NDArray[np.uint32],
    sizes: Ints,
    arcs: Floats,
    events: Events | None,
    arc_weight: float,
    event_weight: float,
) -> list[float]: ...
