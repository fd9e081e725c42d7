"""A sentence of a corpus: its tree, its text and its place in a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Span

from ..errors import InputError
from ..loading import load
from ..query.lemmas import AMBIGUOUS, completed
from ..query.matches import Sentence
from ..treebank.labels import EMPTY_TAG
from ..treebank.tree import Tree
from .readers.located import Located


class Place(NamedTuple):
    """`line` is given where `doc_id` is a file, and the offsets where the source is text.

    `record` numbers a record that has no id but its file's name.
    """

    doc_id: str
    line: int | None = None
    start: int | None = None
    end: int | None = None
    record: int | None = None

    def __str__(self) -> str:
        if self.line is not None:
            return f"{self.doc_id}:{self.line}"
        return self.doc_id if self.start is None else f"{self.doc_id}@{self.start}"

    def follows(self, other: Place) -> bool:
        """Whether it goes on with the other's document. Two records may have the same id."""
        if (self.doc_id, self.record) != (other.doc_id, other.record):
            return False
        return self.start is None or other.end is None or 0 < other.end <= self.start


class Analysis(Sentence):
    """One sentence. `span` is there for text and for saved Docs.

    `fields` is all that its file says of it, and `kept` the part of that which `--keep` names.
    """

    def __init__(
        self,
        tree: Tree,
        place: Place,
        text: str | None = None,
        lemmas: list[str] | None = None,
        fields: Mapping[str, Any] = {},
        span: Span | None = None,
        source: Located | None = None,
    ) -> None:
        super().__init__(tree)
        self.place, self.fields, self.span = place, fields, span
        self.kept: dict[str, Any] = {}
        self.model: str | None = None  # whose lemmas it gets if it has none
        self._text, self._lemmas, self._source = text, lemmas, source

    @property
    def has_text(self) -> bool:
        """False for a treebank's tree, whose text is only its words."""
        return self._text is not None

    @cached_property
    def text(self) -> str:
        return " ".join(self.words) if self._text is None else self._text

    @cached_property
    def lemmas(self) -> Sequence[str]:
        own = self._lemmas if len(self._lemmas or ()) == len(self.words) else None
        if own is None and self.model is not None and self.words:
            own = _lemmas_by(self.model, self.tree)
        return completed(own, self.tree)

    def text_of(self, first: int, past: int) -> str:
        if first == past or not self._edges:
            return super().text_of(first, past)
        return self.text[self._edges[first][0] : self._edges[past - 1][1]]

    def around(self, first: int, past: int) -> tuple[str, str]:
        """The text before these words, and after them."""
        if first == past or not self._edges:
            return " ".join([*self.words[:first], ""]), " ".join(["", *self.words[past:]])
        return self.text[: self._edges[first][0]], self.text[self._edges[past - 1][1] :]

    def offsets(self, first: int, past: int) -> tuple[int, int] | None:
        """Where these words stand in the source, if that is known. For a treebank, in `text`."""
        if not self.has_text:
            return super().offsets(first, past)
        if not first < past <= len(self._source_edges):
            return None
        return self._source_edges[first][0], self._source_edges[past - 1][1]

    @cached_property
    def _edges(self) -> list[tuple[int, int]]:
        """Where each word stands in the given text, or nothing if one is not found there."""
        found, at = [], 0
        for word in self.words if self.has_text else ():
            if (at := self.text.find(word, at)) < 0:
                return []
            found.append((at, at := at + len(word)))
        return found

    @cached_property
    def _source_edges(self) -> list[tuple[int, int]]:
        if self.span is not None and self._source is not None:
            words = [word for word in self.span if not word.is_space]
            if len(words) == len(self.words):  # or else tokens were merged after parsing
                return [self._source.in_source(word.idx, word.idx + len(word)) for word in words]
        start, end = self.place.start, self.place.end
        if start is None or end != start + len(self.text):  # markup or more space has gone
            return []
        return [(start + first, start + past) for first, past in self._edges]


@cache
def _lemmatizing(model: str) -> Language:
    return load(model, exclude=["pcfg_parser", "cluster_parser", "pp_resolver", "role_labeler"])


def _lemmas_by(model: str, tree: Tree) -> list[str]:
    nlp, tags = _lemmatizing(model), [leaf.category for leaf in tree.leaves()]
    starts: Any = [True] + [False] * (len(tags) - 1)
    doc = nlp(Doc(nlp.vocab, tree.words(), tags=tags, sent_starts=starts))
    return ["" if word.text in AMBIGUOUS else word.lemma_ for word in doc]  # the tree tells those


def require_full_trees(batch: list[Analysis], asker: str, or_else: str = "") -> None:
    """Refuse a treebank whose clauses show that it was stripped of function tags and gaps."""
    if not batch or batch[0].has_text:
        return
    has_clause = False
    for node in (node for analysis in batch for node in analysis.tree.subtrees()):
        if node.function_tags or node.label == EMPTY_TAG:
            return
        has_clause |= node.label == "S"
    if has_clause:
        cause = (
            f"its trees have no function tags or empty categories, which {asker} needs. "
            f"Give the text instead, to have it parsed{or_else}."
        )
        raise InputError(batch[0].place.doc_id, None, cause)
