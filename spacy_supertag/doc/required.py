"""A question about trees is never answered with nothing because the trees are missing."""

from spacy.tokens import Doc, Span

from ..errors import NonConstituentError
from .records import tree_around


def require_trees(where: Doc | Span) -> None:
    """Raise `NonConstituentError` unless every word has a tree. Empty text needs none."""
    span, covered = where[:], 0
    for token in span:
        if token.idx < covered or token.text.isspace():  # a bare Vocab knows no `is_space`
            continue
        if (stored := tree_around(token)) is None:
            text = span.doc[token.i : min(token.i + 10, span.end)].text
            raise NonConstituentError(
                f"The trees are missing: {text[:60]!r} has not been parsed. Run a pipeline with a "
                "pcfg_parser, such as spacy_supertag.load(). A saved Doc keeps its trees only "
                "with its user data: DocBin(store_user_data=True)."
            )
        covered = stored.end
