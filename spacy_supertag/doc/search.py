"""`search`, `find` and `complements`: parts of the stored trees, as labelled spans."""

import warnings
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import islice

from spacy.tokens import Doc, Span, Token

from ..query.lemmas import completed
from ..query.matches import Match, Sentence
from ..query.tregex.pattern import Each, compiled
from ..treebank.gaps import Gaps
from ..treebank.labels import is_verb, split_label
from ..treebank.tree import Tree, labelled, warn_of_pattern, word_spans
from .located import Located, located_around, located_in
from .required import require_trees
from .tags import anchor


class _DocSentence(Sentence):
    def __init__(self, located: Located) -> None:
        super().__init__(located.tree)
        self._located = located

    @cached_property
    def lemmas(self) -> Sequence[str]:
        """The Doc's own. Those that it lacks, as of merged words, come from the tree."""
        spans = (self._located.span(i, i + 1) for i in range(len(self.words)))
        own = [
            span[0].lemma_ if span and span[0].text == word else ""
            for span, word in zip(spans, self.words, strict=True)
        ]
        return completed(own, self.tree)

    def offsets(self, first: int, past: int) -> tuple[int, int] | None:
        span = self._located.span(first, past)
        return (span.start_char, span.end_char) if span else None

    def locate(self, first: int, past: int, label: str) -> Span | None:
        return self._located.span(first, past, label)


def search(
    where: Span | Doc,
    pattern: str,
    *,
    full: bool | None = None,
    each: Each = "names",
    limit: int | None = None,
) -> list[Match]:
    """The first `limit` matches whose node lies in `where`. The pattern sees the whole sentence.

    Without `full`, it sees function tags and empty categories only if it names one.
    """
    span, query = where[:], compiled(pattern, each)
    require_trees(span)
    if full is None:
        full = bool(query.needs_full_tree)
    elif not full and query.needs_full_tree:
        warnings.warn(
            f"The pattern asks for {query.needs_full_tree}, but the plain tree has no function "
            "tags or empty categories. Use search(pattern, full=True).",
            stacklevel=2,
        )
    found = (one for tree in located_in(span) for one in query.search(_DocSentence(tree), full))
    return list(islice((match for match in found if _is_within(match.span, span)), limit))


def find(span: Span | Doc, category: str | None = None, function: str | None = None) -> list[Span]:
    span, found = span[:], []
    require_trees(span)
    for located in located_in(span):
        wanted = set(map(id, labelled(located.tree, category, function)))
        for node, first, past in word_spans(located.tree):
            if id(node) in wanted and past > first:
                part = located.span(first, past, split_label(node.label).unindexed)
                found += [part] if part is not None and _is_within(part, span) else []
    if not found:
        warn_of_pattern(category, function)
    return found


@lru_cache(maxsize=4)  # a sentence's tokens ask one after another
def _read(text: str) -> tuple[list[Tree], dict[int, int], Gaps]:
    tree = Tree.from_string(text)
    leaves = tree.leaves()
    return leaves, {id(leaf): i for i, leaf in enumerate(leaves)}, Gaps(tree)


def complements(token: Token) -> list[Span]:
    require_trees(token.doc[token.i : token.i + 1])
    located = located_around(token)
    number = None if located is None else located.word_at(anchor(token))
    if located is None or number is None:
        return []
    (leaves, numbers, gaps), found = _read(located.stored.text), []
    for node in gaps.complements(leaves[number]) if is_verb(leaves[number].label) else ():
        if filler := gaps.filler(node):
            words = [numbers[id(leaf)] for leaf in filler.leaves()]
            found.append(located.span(words[0], words[-1] + 1, split_label(node.label).unindexed))
    return [span for span in found if span is not None]


def _is_within(part: Span | None, span: Span) -> bool:
    return part is not None and span.start <= part.start and part.end <= span.end
