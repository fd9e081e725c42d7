"""Scoring semantic roles as CoNLL-2005 does (Carreras and Màrquez 2005).

A role is right if its label and all its pieces are: `C-` continues the last role with that label.
The predicate's own words are not scored, and auxiliaries are left out.
"""

from collections.abc import Iterable
from typing import Any

from spacy.scorer import PRFScore

from ..treebank.propbank import AUXILIARIES, Proposition


def _roles(propositions: Iterable[Proposition]) -> set[tuple[Any, ...]]:
    found: list[list[Any]] = []
    for word, _, roles in propositions:
        latest: dict[str, list[Any]] = {}
        for label, start, end in roles:
            base = label.removeprefix("C-")
            if base == label or base not in latest:
                found.append([word, base])
                latest[base] = found[-1]
            latest[base] += start, end
    return set(map(tuple, found))


def score_propositions(
    predicted: Iterable[Proposition], gold: Iterable[Proposition]
) -> dict[str, Any]:
    """The `roles`, the `predicates`, and the share of the gold predicates with the right sense.

    Both count their words through the whole corpus.
    """
    ours, theirs = ([p for p in own if p.sense not in AUXILIARIES] for own in (predicted, gold))
    return {
        "roles": _scores(_roles(ours), _roles(theirs)),
        "predicates": _scores({one.predicate for one in ours}, {one.predicate for one in theirs}),
        "senses": _scores({one[:2] for one in ours}, {one[:2] for one in theirs})["r"],
    }


def _scores(predicted: set[Any], gold: set[Any]) -> dict[str, float]:
    scores = PRFScore()
    scores.score_set(predicted, gold)
    return scores.to_dict() | {"gold": len(gold)}
