"""A sentence of a Doc as the rules of `semantics` read it, and their results as texts or spans."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from spacy.tokens import Span, Token

from ..semantics.conjuncts import conjuncts
from ..semantics.predicates import statements_of
from ..semantics.roles.descriptions import MODIFIERS
from ..semantics.sentence import Phrase, Sentence
from ..semantics.statement import Statement
from ..treebank.tree import Tree
from . import roles
from .located import Located, located_around, located_in
from .roles import Role

DETAILS = ("head", "lemma", "entity", "start", "end")  # of an argument
_Labelled = tuple[tuple[int, tuple[Phrase, ...]], ...]  # each predicate's roles


@lru_cache(maxsize=4)  # a sentence's tokens ask for their roles one after another
def _read(tree: str, labelled: _Labelled) -> tuple[Sentence, dict[int, Statement]]:
    sentence = Sentence(Tree.from_string(tree), dict(labelled))
    return sentence, {one.verb: one for one in statements_of(sentence)}


class SentenceView:
    """Phrases are widened to whole tokens, which may have been merged since the parse."""

    def __init__(self, located: Located) -> None:
        self.located, doc, stored = located, located.doc, located.stored
        whole = doc.char_span(stored.start, stored.end, alignment_mode="expand")
        tokens = list(whole or ())
        self._text, self._offset = "".join([token.text_with_ws for token in tokens]), tokens[0].idx
        self._starts = [token.idx for token in tokens]
        self._ends = [token.idx + len(token) for token in tokens]
        self.tokens = [tokens[bisect_right(self._starts, at) - 1] for at in located.starts]
        self._details: dict[tuple[int, int], dict[str, Any]] = {}

        self.senses: dict[int, str] = {}  # by the word's number: of nouns and adjectives too
        self._learned: dict[int, dict[Phrase, str]] = {}  # each role with its description
        labelled = roles.labelled_in(doc, stored)
        for number, token in enumerate(self.tokens):
            if token.idx in labelled:
                self.senses[number], own = labelled[token.idx]
                self._learned[number] = {
                    Phrase(*words, label): description
                    for label, start, end, description in own
                    if self._widened(start, end) == (start, end)
                    and range(*(words := located.words_within(start, end)))
                }
        phrases = tuple([(number, tuple(own)) for number, own in self._learned.items()])
        self.sentence, self.statements = _read(stored.text, phrases)

    def _widened(self, start: int, end: int) -> tuple[int, int]:
        starts, ends = self._starts, self._ends
        return starts[bisect_right(starts, start) - 1], ends[bisect_left(ends, end)]

    def _characters(self, phrase: Phrase) -> tuple[int, int]:
        return self._widened(self.located.starts[phrase.first], self.located.ends[phrase.past - 1])

    def text(self, phrase: Phrase | None) -> str | None:
        if phrase is None:
            return None
        start, end = self._characters(phrase)
        return self._text[start - self._offset : end - self._offset]

    def span(self, phrase: Phrase | None) -> Span | None:
        return phrase and self.located.span(phrase.first, phrase.past, phrase.label)

    def spans(self, phrases: list[Phrase]) -> list[Span]:
        return [span for span in map(self.span, phrases) if span is not None]

    def details(self, phrase: Phrase) -> dict[str, Any]:
        """Its head word with that word's lemma and entity type, and its characters."""
        if (words := phrase[:2]) not in self._details:  # an argument is a role too, as a rule
            head = self.tokens[self.sentence.head(phrase)]
            values = head.text, head.lemma_, head.ent_type_ or None, *self._characters(phrase)
            self._details[words] = dict(zip(DETAILS, values, strict=True))
        return self._details[words]

    def _described(self, number: int) -> Iterable[tuple[Phrase, str]]:
        """A word's roles. Those of a main verb are linked to its subject and object."""
        learned = self._learned.get(number, {})
        if number not in self.statements:
            return learned.items()
        described = MODIFIERS | {role.label: text for role, text in learned.items()}
        return [(role, described[role.label]) for role in self.statements[number].roles]

    def roles(self, number: int) -> list[Role]:
        return [
            Role(role.label, span, description)
            for role, description in self._described(number)
            if (span := self.located.span(role.first, role.past))
        ]

    def role_dicts(self, number: int) -> list[dict[str, Any]]:
        return [
            {"label": role.label, "description": text, "text": self.text(role)} | self.details(role)
            for role, text in self._described(number)
        ]

    def conjuncts(self, phrase: Phrase | None) -> list[Phrase | None]:
        """A name such as "Marks and Spencer" stays whole."""
        parts = conjuncts(self.sentence, phrase) if phrase else []
        is_name = any(span[0].ent_iob_ == "I" for span in self.spans(parts[1:]))
        return [phrase] if is_name or not parts else [*parts]


def view_of(sentence: Span) -> SentenceView:
    """That of a span which has one tree."""
    return SentenceView(next(located_in(sentence)))


def linked_roles(token: Token) -> list[Role]:
    """`Token._.roles`."""
    learned = roles.roles(token)
    located = located_around(token) if learned and token.tag_[:2] not in ("NN", "JJ") else None
    if located is None or (number := located.word_at(token.idx)) is None:
        return learned
    return SentenceView(located).roles(number)
