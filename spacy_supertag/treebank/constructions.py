"""Rare constructions, built by rule from a treebank's kernel clauses, to train on.

A treebank has a handful of each, too few to learn from. The trees follow the Penn guidelines (Bies
et al. 1995), and the arcs UD's as EWT applies them. The sentences need not make sense.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain
from random import Random
from typing import TypeVar

from .conllu import Word
from .kernel_clauses import DEMONSTRATIVES, NOUNS, PRONOUNS, Clause
from .labels import is_verb
from .parts import HEAD, Part, empty, phrase, word

MANDATIVE_VERBS = "ask", "demand", "insist", "propose", "recommend", "request", "require", "urge"
MANDATIVE_ADJECTIVES = "crucial", "essential", "imperative", "important", "necessary", "vital"

_ARTICLES = frozenset({"a", "an", "the"})
_LIGHT_VERBS = frozenset({"be", "do", "get", "have"})
_NOUN_LIKE_WEIGHT, _SUBJECTS_TRIED = 3, 200
_COMMA, _STOP = word(",", ",", "PUNCT", "punct"), word(".", ".", "PUNCT", "punct")
_THAT, _WHETHER = word("that", "IN", "SCONJ", "mark"), word("whether", "IN", "SCONJ", "mark")
_IT = word("it", "PRP", "PRON", morph="Case=Nom|Gender=Neut|Number=Sing|Person=3|PronType=Prs")

_T = TypeVar("_T")


class Verbs:
    """The verbs of a treebank with lemmas, if it shows their past tense and past participle."""

    def __init__(self, words: Iterable[Word]) -> None:
        counts = Counter((one.lemma, one.tag, one.text.lower()) for one in words)
        rarest_first = [key for key, _ in reversed(counts.most_common())]
        forms = {(lemma, tag): text for lemma, tag, text in rarest_first}
        self.nouns = {lemma for lemma, tag in forms if tag in ("NN", "NNS")}
        self.forms: dict[str, dict[str, str]] = {}
        for lemma in sorted({lemma for lemma, tag in forms if tag in ("VBD", "VBN")}):
            past, participle = forms.get((lemma, "VBD"), ""), forms.get((lemma, "VBN"), "")
            regular = next((one for one in (past, participle) if one.endswith("ed")), "")
            own = {"VB": lemma, "VBP": lemma, "VBZ": _third_person(lemma)}
            own |= {"VBD": past or regular, "VBN": participle or regular}
            if all(map(str.isalpha, own.values())) and lemma not in _LIGHT_VERBS:
                self.forms[lemma] = own
        self.lemmas = {text: lemma for lemma, own in self.forms.items() for text in own.values()}
        self.lemmas |= {text: lemma for lemma, tag, text in rarest_first if is_verb(tag)}


def _third_person(verb: str) -> str:
    stem = re.sub(r"(?<=[^aeiou])y$", "i", verb)
    return stem + ("es" if stem != verb or re.search(r"([sxzo]|[cs]h)$", verb) else "s")


def _is_noun(part: Part) -> bool:
    return part.tags[-1] in NOUNS


def _is_plural(part: Part) -> bool:
    return part.tags[-1] in ("NNS", "NNPS") or part.words[-1] in ("we", "they")


def _person(part: Part) -> int:
    return PRONOUNS.get(part.words[-1], 3)


def _takes_s(subject: Part) -> bool:
    return _person(subject) == 3 and not _is_plural(subject)


def _bare_if_plural(noun: Part) -> Part:
    return noun.without(_ARTICLES) if _is_plural(noun) else noun


def _has_nouns(clause: Clause) -> bool:
    return bool(clause.rest) and all(map(_is_noun, clause.rest))


def _shape(clause: Clause) -> tuple[str, ...]:
    """The verb, its objects and its prepositions."""
    kinds = (one.words[0] if one.relation == "obl" else one.relation for one in clause.rest)
    return clause.verb, *kinds


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _sentence(*parts: Part) -> Part:
    return phrase("S", *parts, _STOP).respelled(lambda i, w, _: w if i else _capitalised(w))


class _NothingFitsError(Exception):
    """The treebank is too small for a rule."""


class Builder:
    """Each of the public methods but `sentences` builds one sentence of a kind."""

    def __init__(self, clauses: Iterable[Clause], verbs: Verbs, random: Random) -> None:
        named = (one._replace(verb=verbs.lemmas.get(one.verb, "")) for one in clauses)
        self._clauses = [one for one in named if one.verb in verbs.forms]
        self._verbs, self._random = verbs, random
        self._counts = Counter(one.verb for one in self._clauses)
        self._subjects = [one.subject for one in self._clauses if one.subject]
        self._alike: dict[tuple[str, ...], list[Clause]] = defaultdict(list)
        for one in filter(_has_nouns, self._clauses):
            self._alike[_shape(one)].append(one)
        self._pools: dict[str, tuple[list[Clause], list[float]]] = {}

    def sentences(self, count: int) -> Iterator[Part]:
        """Up to `count` of each kind, and no more than there are clauses."""
        count = min(count, len(self._clauses))
        kinds = [self.headline, self.gapping, self.joined_clauses, self.reduced_relative]
        for build in [*kinds, self.clausal_subject, self.subjunctive] * count:
            with suppress(_NothingFitsError):
                yield build()

    def _clause(self, pool: str = "", fits: Callable[[Clause], object] = bool) -> Clause:
        """From the `pool` of those that fit. It favours rare and noun-like verbs."""
        if pool not in self._pools:
            own = list(filter(fits, self._clauses))
            weights = (
                self._counts[one.verb] ** -0.5
                * _NOUN_LIKE_WEIGHT ** (one.verb in self._verbs.nouns)
                for one in own
            )
            self._pools[pool] = own, list(accumulate(weights))
        own, bounds = self._pools[pool]
        if not own:
            raise _NothingFitsError
        return self._random.choices(own, cum_weights=bounds)[0]

    def _one_of(self, choices: Sequence[_T]) -> _T:
        if not choices:
            raise _NothingFitsError
        return self._random.choice(choices)

    def _subject(self, own: Part | None, fits: Callable[[Part], bool] = bool) -> Part:
        """A clause's `own` if that fits, or else another's."""
        for one in chain([own], (self._one_of(self._subjects) for _ in range(_SUBJECTS_TRIED))):
            if one and fits(one):
                return one.used_as("NP-SBJ", "nsubj")
        raise _NothingFitsError

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _predicate(self, subject: Part, verb: str, rest: Sequence[Part], tense: str = "") -> Part:
        """`tense` is "Pres", "Past", "Sub" for the subjunctive, or "" for one of the first two."""
        tense = tense or self._random.choice(["Pres", "Past"])
        tag = {"Past": "VBD", "Sub": "VB"}.get(tense, "VBZ" if _takes_s(subject) else "VBP")
        mood, tense = ("Sub", "Pres") if tense == "Sub" else ("Ind", tense)
        number = "Plur" if _is_plural(subject) else "Sing"
        morph = f"Mood={mood}|Number={number}|Person={_person(subject)}|Tense={tense}|VerbForm=Fin"
        return phrase("VP", word(self._verbs.forms[verb][tag], tag, "VERB", morph=morph), *rest)

    def _finite(self, subject: Part, clause: Clause, tense: str = "") -> Part:
        return phrase("S", subject, self._predicate(subject, clause.verb, clause.rest, tense))

    def _joined(self, first: Part, second: Part, comma_share: float) -> Part:
        conjunction = word("and" if self._chance(0.85) else "but", "CC", "CCONJ", "cc")
        comma = [_COMMA] if self._chance(comma_share) else []
        return _sentence(first, phrase("", *comma, conjunction, second, relation="conj"))

    def headline(self) -> Part:
        """`Storm Closes Harbour`. Some have no verb, so that title case does not promise one."""
        clause = self._clause("nouns", _has_nouns)
        if self._chance(0.2):
            long = self._subject(None, lambda one: len(one.without(_ARTICLES).words) > 2)
            whole = phrase("NP", long.used_as("", HEAD))
        else:
            whole = self._finite(self._subject(clause.subject, _is_noun), clause, "Pres")
        lower = self._random.choice([(), ("IN", "DT")])
        return whole.without(_ARTICLES).respelled(
            lambda i, text, tag: text if i and tag in lower else _capitalised(text)
        )

    def gapping(self) -> Part:
        """`Ann wrote the words, and Bob the music.` The subject stands in for the missing verb."""
        first = self._clause("nouns", _has_nouns)
        alike = self._alike[_shape(first)]
        second = self._one_of([one for one in alike if one.rest[0].words != first.rest[0].words])
        subject = self._subject(first.subject, lambda one: one.tags != ["DT"])
        tag = subject.tags[-1].rstrip("S")  # both are names, common nouns or pronouns
        other = self._subject(
            second.subject,
            lambda one: one.tags[-1].rstrip("S") == tag and one.words != subject.words,
        )
        labels = [
            f"{one.tree.label if one.tree else ''}={i}" for i, one in enumerate(first.rest, 2)
        ]
        pairs = list(zip(labels, first.rest, second.rest, strict=True))
        whole = first._replace(rest=tuple(one.used_as(at, one.relation) for at, one, _ in pairs))
        remnants = (one.used_as(at, "orphan") for at, _, one in pairs)
        gapped = phrase("S", other.used_as("NP-SBJ=1", HEAD), *remnants)
        return self._joined(self._finite(subject.used_as("NP-SBJ=1", "nsubj"), whole), gapped, 0.5)

    def joined_clauses(self) -> Part:
        """`Cats hunt mice and dogs guard sheep`, where `mice and dogs guard` looks like an NP."""
        first = self._clause("ending", lambda one: one.rest and _is_noun(one.rest[-1]))
        second = self._clause("noun-like", lambda one: one.rest and one.verb in self._verbs.nouns)
        halves = []
        for clause in first, second:
            subject = _bare_if_plural(self._subject(clause.subject, _is_noun))
            bare = clause._replace(rest=tuple(map(_bare_if_plural, clause.rest)))
            halves.append(self._finite(subject, bare, "Pres"))
        return self._joined(halves[0], halves[1], 0.1)

    def reduced_relative(self) -> Part:
        """`Letters sent by post arrive late`, where the participle looks like the main verb."""
        if self._chance(0.15):
            clause = self._clause("ditransitive", lambda one: one.relations[:2] == ["iobj", "obj"])
        else:
            clause = self._clause(
                "passive", lambda one: one.relations[:1] == ["obj"] and one.rest[1:]
            )
        promoted, *rest = clause.rest
        if clause.subject and _is_noun(clause.subject) and self._chance(0.3):
            by, agent = word("by", "IN", "ADP", "case"), clause.subject.used_as("NP-LGS", HEAD)
            rest.append(phrase("PP", by, agent, relation="obl:agent"))
        noun = _bare_if_plural(self._subject(promoted, _is_noun)).used_as("NP", HEAD)
        morph = "Tense=Past|VerbForm=Part|Voice=Pass"
        participle = word(self._verbs.forms[clause.verb]["VBN"], "VBN", "VERB", morph=morph)
        relative = phrase("VP", participle, empty("NP", "*"), *rest, relation="acl")
        main = self._clause()
        subject = phrase("NP-SBJ", noun, relative, relation="nsubj")
        return _sentence(subject, self._predicate(noun, main.verb, main.rest))

    def clausal_subject(self) -> Part:
        """`That it rained spoiled the day.` Half have a predicate that was said of `this`."""
        abstract = DEMONSTRATIVES | {"it"}
        main = self._clause("complete", lambda one: one.rest)
        if self._chance(0.5):
            main = self._clause(
                "abstract",
                lambda one: one.rest and one.subject and one.subject.words[-1] in abstract,
            )
        inner = self._clause("intransitive", lambda one: not one.rest)
        inner = inner if self._chance(0.4) else self._clause()
        mark = _THAT if self._chance(0.7) else _WHETHER
        clause = self._finite(self._subject(inner.subject, lambda one: one.tags != ["DT"]), inner)
        subject = phrase("SBAR-SBJ", mark, clause, relation="csubj")
        return _sentence(subject, self._predicate(_IT, main.verb, main.rest))

    def subjunctive(self) -> Part:
        """`We insist that he pay.` The subject is singular, so that the verb can only be `VB`."""
        inner = self._clause()
        clause = self._finite(self._subject(inner.subject, _takes_s), inner, "Sub")
        if self._chance(0.7):
            verb = self._one_of([one for one in MANDATIVE_VERBS if one in self._verbs.forms])
            subject, order = self._subject(None), phrase("SBAR", _THAT, clause, relation="ccomp")
            return _sentence(subject, self._predicate(subject, verb, [order]))
        morph = "Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin"
        adjective = word(self._random.choice(MANDATIVE_ADJECTIVES), "JJ", "ADJ", morph="Degree=Pos")
        predicate = phrase(
            "VP",
            word("is", "VBZ", "AUX", "cop", morph),
            phrase("ADJP-PRD", adjective),
            phrase("SBAR-1", _THAT, clause, relation="csubj"),
        )
        subject = phrase("NP-SBJ", phrase("NP", _IT), empty("SBAR", "*EXP*-1"), relation="expl")
        return _sentence(subject, predicate)
