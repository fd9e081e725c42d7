"""LTAG derivations on a Doc."""

from collections.abc import Sequence
from typing import NamedTuple

from spacy.tokens import Span, Token

from ..ltag.derivations import NO_WORD, Derivation
from ..ltag.elementary import elementary
from . import storage
from .batch import Batch
from .records import ELEMENTARY, STEP, token_at, value_at


class DerivationStep(NamedTuple):
    word: Token
    tree: str
    operation: str  # "start", "substitution" or "adjunction"
    head: Token | None
    site: int


def store(batch: Batch, derivations: Sequence[Derivation]) -> None:
    starts, places = batch.characters[:, 0].tolist(), list[tuple[str, int, int]]()
    for steps in derivations:
        first = len(places)
        places += [
            (tree, 0 if head == NO_WORD else starts[first + head] - starts[word], site)
            for word, (tree, head, site) in enumerate(steps, first)
        ]
    batch.store(STEP, places)
    batch.store(ELEMENTARY, [tree for tree, _, _ in places])


def elementary_tree(token: Token) -> str | None:
    return value_at(token.doc, ELEMENTARY, token.idx)


def derivation(span: Span) -> list[DerivationStep] | None:
    steps = []
    for token in span:
        record = storage.around(span.doc, STEP, token.idx)
        if record and (stored := value_at(span.doc, STEP, token.idx)):
            tree, distance, site = stored
            head = token_at(span.doc, record, token.idx + distance) if distance else None
            joining = "adjunction" if elementary(tree).foot else "substitution"
            steps.append(DerivationStep(token, tree, joining if distance else "start", head, site))
    return steps or None
