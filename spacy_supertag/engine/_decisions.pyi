from collections.abc import Sequence

from ..util.arrays import Floats, Ints

def named_candidates(
    ids: Ints, probabilities: Floats, names: Sequence[str]
) -> list[tuple[str | float, ...]]: ...
def best_allowed(
    scores: Floats, columns: Ints, penalties: Floats | None, tags: Ints, usual: Ints
) -> Ints: ...
def put_first(decisions: Ints, ids: Ints, shares: Floats) -> None: ...
