"""A sentence of a Doc as the rules of `semantics` read it, and their results as spans."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from spacy.tokens import Span, Token

from ..semantics.conjuncts import conjuncts
from ..semantics.predicates import statements_of
from ..semantics.roles.descriptions import MODIFIERS
from ..semantics.sentence import Phrase, Sentence
from ..semantics.statement import Statement
from ..treebank.labels import is_verb
from ..treebank.tree import Tree
from . import roles
from .located import Located, located_around, located_in
from .roles import Role

DETAILS = ("head", "lemma", "entity", "start", "end")  # of an argument
_NO_DETAILS: dict[str, Any] = dict.fromkeys(DETAILS)
_Labelled = tuple[tuple[int, tuple[Phrase, ...]], ...]  # each verb's roles


@lru_cache(maxsize=4)  # a sentence's tokens ask for their roles one after another
def _read(tree: str, labelled: _Labelled) -> tuple[Sentence, dict[int, Statement]]:
    sentence = Sentence(Tree.from_string(tree), dict(labelled))
    return sentence, {one.verb: one for one in statements_of(sentence)}


class SentenceView:
    def __init__(self, located: Located) -> None:
        self.located = located
        self._details: dict[tuple[int, int], dict[str, Any]] = {}
        leaves = enumerate(located.tree.leaves())
        self._learned = {i: self._learned_roles(i) for i, leaf in leaves if is_verb(leaf.label)}
        labelled = ((i, tuple(map(self._phrase, own))) for i, own in self._learned.items())
        self.sentence, self.statements = _read(str(located.tree), tuple(labelled))

    def _learned_roles(self, number: int) -> list[Role]:
        token = self.token(number)
        return [] if token is None else roles.roles(token)

    def _phrase(self, role: Role) -> Phrase:
        words = self.located.words_in(role.span)
        return Phrase(words.start, words.stop, role.label)

    def span(self, phrase: Phrase | None) -> Span | None:
        return phrase and self.located.span(phrase.first, phrase.past, phrase.label)

    def spans(self, phrases: list[Phrase]) -> list[Span]:
        return [span for span in map(self.span, phrases) if span is not None]

    def token(self, number: int) -> Token | None:
        span = self.located.span(number, number + 1)
        return None if span is None else span[0]

    def roles(self, number: int) -> list[Role]:
        """A word's. Those of a main verb are linked to its subject and object."""
        if number not in self.statements:
            return self._learned_roles(number)
        described = MODIFIERS | {role.label: role.description for role in self._learned[number]}
        return [
            Role(phrase.label, span, described[phrase.label])
            for phrase in self.statements[number].roles
            if (span := self.located.span(phrase.first, phrase.past))
        ]

    def propositions(self) -> Iterator[tuple[int, Token, str]]:
        """The number, token and sense of each word that has one: of nouns and adjectives too."""
        for number in range(len(self.sentence.words)):
            if (token := self.token(number)) is not None and (sense := roles.sense(token)):
                yield number, token, sense

    def details(self, phrase: Phrase | None) -> dict[str, Any]:
        """Its head word with that word's lemma and entity type, and its characters."""
        if phrase is None:
            return _NO_DETAILS
        if (words := phrase[:2]) not in self._details:  # an argument is a role too, as a rule
            span, head = self.located.span(*words), self.token(self.sentence.head(phrase))
            if span is None or head is None:
                return _NO_DETAILS
            values = head.text, head.lemma_, head.ent_type_ or None, span.start_char, span.end_char
            self._details[words] = dict(zip(DETAILS, values, strict=True))
        return self._details[words]

    def role_dict(self, role: Role) -> dict[str, Any]:
        named = {"label": role.label, "description": role.description, "text": role.span.text}
        return named | self.details(self._phrase(role))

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
