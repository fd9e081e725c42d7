"""`Doc._.complexity`."""

from collections import Counter

from spacy.tokens import Doc, Span

from ..query.complexity import measures, tally
from .located import located_in
from .required import require_trees


def complexity(where: Doc | Span) -> dict[str, float | None]:
    """The measures over the sentences that have words in a Doc or a span."""
    require_trees(where)
    sums = Counter[str]()
    for located in located_in(where[:]):
        sums.update(tally(located.tree))
    return measures(sums)
