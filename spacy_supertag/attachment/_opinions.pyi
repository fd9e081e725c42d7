from ..util.arrays import Doubles, Ints
from .resolver import Parses, Question

def shared_head(parses: Parses, word: int) -> int: ...
def options(
    parses: Parses, questions: list[Question], odds: dict[int, dict[int, float]]
) -> tuple[Doubles, Ints, Ints, list[int]]: ...
def ranked(
    scores: Doubles, choices: Ints, weights: Doubles, sources: Ints, names: list[int], least: float
) -> list[list[tuple[float, int]]]: ...
