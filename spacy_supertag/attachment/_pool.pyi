from ..util.arrays import Doubles, Ints

def ranked(
    scores: Doubles, choices: Ints, weights: Doubles, sources: Ints, names: list[int], least: float
) -> list[list[tuple[float, int]]]: ...
