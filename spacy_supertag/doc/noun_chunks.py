"""Noun chunks from Universal Dependencies. spaCy's English ones would miss every object."""

from collections.abc import Callable, Iterator
from typing import Any

from spacy.tokens import Doc, Span, Token

from .schemes import scheme_of

_NOMINAL = frozenset({"NOUN", "PROPN", "PRON"})
_BEFORE = frozenset({"det", "amod", "compound", "nummod", "nmod:poss", "nmod:desc"})
_AFTER = frozenset({"flat", "goeswith"})
_FUNCTION_WORDS = frozenset({"case", "cc", "mark", "punct", "fixed", "expl"})


def _is(token: Token, relations: frozenset[str]) -> bool:
    return token.dep_ in relations or token.dep_.partition(":")[0] in relations


def _chunk(head: Token) -> tuple[int, int]:
    start, end = head.i, head.i + 1
    for child in head.lefts:
        if _is(child, _BEFORE):
            inside = (t for t in child.subtree if not t.is_space and not _is(t, _FUNCTION_WORDS))
            start = min(start, next(inside).i)
    for child in head.rights:
        if _is(child, _AFTER) and all(t.is_space or t.is_punct for t in head.doc[end : child.i]):
            end = child.i + 1
    return start, end


def noun_chunks(doclike: Doc | Span) -> Iterator[tuple[int, int, int]]:
    doc = doclike.doc
    if not doc.has_annotation("DEP"):
        raise ValueError("[E029] Noun chunks need a dependency parse, and this Doc has none.")
    heads = (
        token
        for token in doclike
        if token.pos_ in _NOMINAL and not _is(token, _BEFORE | _AFTER | _FUNCTION_WORDS)
    )
    label, reached = doc.vocab.strings.add("NP"), 0
    # Where two overlap, the outer one counts.
    for start, end in sorted(map(_chunk, heads), key=lambda chunk: (chunk[0], -chunk[1])):
        if start >= reached:
            reached = end
            yield start, end, label


class NounChunks:
    """A Doc in spaCy's own English scheme is left to the iterator that was there before."""

    def __init__(self, previous: Callable[[Doc | Span], Any] | None) -> None:
        self.previous = previous

    def __call__(self, doclike: Doc | Span) -> Iterator[tuple[int, int, int]]:
        if self.previous and scheme_of(doclike.doc) == "spacy":
            return iter(self.previous(doclike))
        return noun_chunks(doclike)


def use_universal_noun_chunks(vocab: Any) -> None:
    # spaCy's chunkers for other languages already read Universal Dependencies.
    rules = vocab.get_noun_chunks
    if not rules or (vocab.lang == "en" and not isinstance(rules, NounChunks)):
        vocab.get_noun_chunks = NounChunks(rules)
