"""Whether PPs have their gold heads, and whether their probabilities can be believed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..attachment.readings import NO_WORD, Phrase
from ..attachment.resolver import Parses

_BINS = 10


class Outcome(NamedTuple):
    is_right: bool
    probability: float


def gold_phrases(gold: Parses) -> dict[int, Phrase]:
    """Those that have a head, by their last preposition. A tree goes before dependencies."""
    phrases = gold.arcs.phrases + gold.trees.phrases
    return {phrase.last: phrase for phrase in phrases if phrase.head != phrase.first}


def is_right(gold: Parses, phrase: Phrase, word: int) -> bool:
    """It overlooks what schemes disagree on: the head of a flat noun phrase, and copulas."""
    if word == NO_WORD:
        return False
    arcs = gold.arcs
    if word == phrase.head or word in gold.trees.extents.get(phrase.head, ()):
        return True
    is_part = arcs.relations[word] in ("flat", "cop") and arcs.heads[word] == phrase.head
    return is_part and arcs.copulas.get(phrase.head) != word


def calibration_error(outcomes: Sequence[Outcome]) -> float:
    """The mean gap between probability and accuracy, over ten equal ranges of probability."""
    right, shares = np.array(outcomes, float).T
    bins = np.minimum(shares * _BINS, _BINS - 1).astype(int)
    return float(abs(np.bincount(bins, right - shares)).sum() / len(outcomes))


def summarise_attachments(outcomes: Sequence[Outcome | None]) -> dict[str, Any]:
    """None stands for a gold PP that was not found."""
    found = [outcome for outcome in outcomes if outcome is not None]
    return {
        "accuracy": sum(outcome.is_right for outcome in found) / len(found) if found else None,
        "found": len(found) / len(outcomes) if outcomes else None,
        "calibration_error": calibration_error(found) if found else None,
        "gold": len(outcomes),
    }
