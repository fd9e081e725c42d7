"""Scoring semantic roles as CoNLL-2005 does (Carreras and Màrquez 2005).

A role is right if its label and all its pieces are: `C-` continues the last role with that label.
The predicate's own words are not scored, and auxiliaries are left out.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from spacy.scorer import PRFScore

from ..treebank.propbank import AUXILIARIES, Proposition

_Sentences = Iterable[Sequence[Proposition]]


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


def score_propositions(predicted: _Sentences, gold: _Sentences) -> dict[str, Any]:
    """The `roles`, the `predicates`, and the share of the gold predicates with the right sense."""
    roles, predicates, senses = PRFScore(), PRFScore(), PRFScore()
    for pair in zip(predicted, gold, strict=True):
        ours, theirs = ([one for one in own if one.sense not in AUXILIARIES] for own in pair)
        roles.score_set(_roles(ours), _roles(theirs))
        predicates.score_set({one.predicate for one in ours}, {one.predicate for one in theirs})
        senses.score_set({one[:2] for one in ours}, {one[:2] for one in theirs})
    return {"roles": roles.to_dict(), "predicates": predicates.to_dict(), "senses": senses.recall}
