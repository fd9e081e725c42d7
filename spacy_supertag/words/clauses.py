"""The features and lemmas of English words that follow from the dependency tree.

A finite verb agrees with its subject, its clause may make it subjunctive, the verb after a
contraction tells what was contracted, and the head of a `fixed` expression has UD's `ExtPos`.
The relations may be those of Universal Dependencies or those of spaCy's English pipelines.
"""

from collections.abc import Container, Iterator, Sequence
from functools import cache

import numpy as np
from spacy.morphology import Morphology

from ..treebank.spelling import plain
from ..util.arrays import Ints

_SUBJECTS = frozenset("nsubj nsubj:pass nsubjpass".split())
_AUXILIARIES = frozenset("aux aux:pass auxpass cop".split())
_RELATIVES = frozenset(("acl:relcl", "relcl"))
_COMPLEMENTS = frozenset("ccomp csubj csubj:pass csubjpass acl".split())
_PREDICATES = frozenset("acomp attr oprd xcomp".split())
_AGREEING = frozenset(("VB", "VBD", "VBP"))  # a VBZ has only one person and number
_VERBS = _AGREEING | {"VBZ", "MD"}

_PRONOUNS = {"i": ("1", "Sing"), "we": ("1", "Plur"), "they": ("3", "Plur")}
_PRONOUNS |= dict.fromkeys(("he", "she", "it"), ("3", "Sing"))
_PRONOUNS |= dict.fromkeys(("you", "u"), ("2", ""))
_NUMBERS = {"NN": "Sing", "NNP": "Sing", "NNS": "Plur", "NNPS": "Plur"}
_PLURAL = frozenset("these those both many several few two three four five".split())
_QUANTITIES = frozenset(
    "lot number couple majority minority half rest percent % bunch handful dozen plenty".split()
)
# The words whose clause says what should be done.
_MANDATIVE = frozenset(
    """advise ask beg command decree demand desire direct mandate move order petition pray prefer
    propose recommend request require resolve stipulate urge advisable crucial critical desirable
    essential imperative important necessary preferable urgent vital condition insistence proposal
    recommendation requirement""".split()
)
# With these it may state a fact as well: `The data suggest that cells divide.`
_SOMETIMES_MANDATIVE = frozenset(
    "suggest suggestion insist intend provide good appropriate fitting proper".split()
)
_SUPPOSING = frozenset("if though unless as wish suppose imagine rather".split())
_BLESSING = frozenset("god heaven lord peace praise glory".split())
_FORMULAS = "long live ", "so be it", "far be it"
_SUBJUNCTIVE = Morphology.feats_to_dict("Mood=Sub|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin")
_RECIPROCALS = {"other": "each", "another": "one"}
_EXTERNAL_POS = {"case": "ADP", "mark": "SCONJ", "advmod": "ADV", "cc": "CCONJ"}


class Clauses:
    """Any number of sentences, as a column for each attribute. A root is its own head.

    `revise` changes `bundles` and `lemmas` in place.
    """

    def __init__(
        self,
        forms: Sequence[str],
        tags: Sequence[str],
        heads: Ints,
        relations: Sequence[str],
        bundles: list[str],
        lemmas: list[str],
    ) -> None:
        self.forms, self.tags, self.relations = forms, tags, relations
        self.heads: list[int] = heads.tolist()
        self.bundles, self.lemmas = bundles, lemmas
        self._by_head: list[int] = heads.argsort(kind="stable").tolist()
        self._bounds: list[int] = [0, *np.bincount(heads, minlength=len(heads)).cumsum().tolist()]

    def revise(self) -> None:
        for word in [i for i, tag in enumerate(self.tags) if tag in _VERBS]:
            if self.tags[word] in _AGREEING:
                self._inflect(word)
            if len(self.forms[word]) < 3:
                self._expand(word)
        for word in [i for i, relation in enumerate(self.relations) if relation == "fixed"]:
            self._mark_expression(self.heads[word])
        # spaCy's scheme has no `fixed`, and the network knows the other expressions without it.
        for word in [i for i, lemma in enumerate(self.lemmas) if lemma in _RECIPROCALS]:
            is_pair = word and self.lemmas[word - 1] == _RECIPROCALS[self.lemmas[word]]
            if is_pair and not "".join(self.tags[word + 1 : word + 2]).startswith(("NN", "JJ")):
                self._mark_expression(word - 1)

    def _children(self, word: int) -> list[int]:
        """A root is among its own."""
        return self._by_head[self._bounds[word] : self._bounds[word + 1]]

    def _set(self, word: int, **features: str) -> None:
        self.bundles[word] = _with(self.bundles[word], *features.items())

    def _dependents(self, word: int, relations: Container[str]) -> list[int]:
        return [one for one in self._children(word) if self.relations[one] in relations]

    def _predicate(self, verb: int) -> int:
        """The head of a verb's clause."""
        return self.heads[verb] if self.relations[verb] in _AUXILIARIES else verb

    def _verbs(self, predicate: int) -> list[int]:
        """A clause's auxiliaries, `to` and main verb, in their order."""
        own = self._dependents(predicate, _AUXILIARIES | {"mark"})
        own = [one for one in own if self.relations[one] != "mark" or self.tags[one] == "TO"]
        return sorted([*own, predicate] if self.tags[predicate].startswith("VB") else own)

    def _conjuncts(self, predicate: int) -> Iterator[int]:
        """A predicate, and those before it whose subject it may share."""
        yield predicate
        while self.relations[predicate] == "conj" and self.heads[predicate] < predicate:
            yield (predicate := self.heads[predicate])

    def _subject(self, predicate: int) -> tuple[int, int] | None:
        """The subject, or the noun that a relative pronoun stands for, and its own clause."""
        for clause in self._conjuncts(predicate):
            if subjects := self._dependents(clause, _SUBJECTS):
                is_relative = self.tags[subjects[-1]] in ("WP", "WDT")
                if is_relative and self.relations[clause] in _RELATIVES:
                    return self.heads[clause], clause
                return subjects[-1], clause
            if self._dependents(clause, ("expl",)):
                break
        return None

    def _agreement(self, subject: int) -> tuple[str, str]:
        """A subject's person and number, with "" for what it does not show."""
        word = self.forms[subject].lower()
        if any(self.lemmas[one] in ("and", "&") for one in self._coordinators(subject)):
            return "", "Plur"
        if word in _PRONOUNS:
            return _PRONOUNS[word]
        number = "Plur" if word in _PLURAL else _NUMBERS.get(self.tags[subject], "")
        return "3" if number else "", "" if word in _QUANTITIES else number

    def _coordinators(self, word: int) -> Iterator[int]:
        if conjuncts := self._dependents(word, ("conj",)):
            for conjunct in word, *conjuncts:
                yield from self._dependents(conjunct, ("cc",))

    def _inflect(self, verb: int) -> None:
        predicate, is_bare = self._predicate(verb), self.tags[verb] == "VB"
        if is_bare and (first := self._verbs(predicate)[0]) != verb:
            self._follow(verb, [first])
        elif is_bare and " ".join(self.forms[verb - 1 : verb + 2]).lower().startswith(_FORMULAS):
            self._set(verb, **_SUBJUNCTIVE)
        elif found := self._subject(predicate):
            self._agree(verb, *found)
        elif is_bare and self.relations[predicate] == "conj":
            self._follow(verb, self._verbs(self.heads[predicate]))

    def _agree(self, verb: int, subject: int, clause: int) -> None:
        tag = self.tags[verb]
        person, number = self._agreement(subject)
        form, bundle = self.forms[verb].lower(), self.bundles[verb]
        if form == "were" and number == "Sing" and self._is_unreal(clause, subject):
            self._set(verb, Mood="Sub", Number=number, Person=person)
        elif tag != "VBD" and self._is_wished(verb, clause, subject, (person, number)):
            self._set(verb, **_SUBJUNCTIVE)
            self._set(verb, Number=number, Person=person)
        elif "Person=" in bundle:
            if person == "2" and "Person=2" not in bundle:
                number = "Sing"
            # The verb's own form outweighs a noun's: `The team are`, `Ten miles was`.
            if person in ("3", "") and (form in ("was", "were") or tag != "VBD"):
                number = "Sing" if form == "was" else "Plur"
            self._set(verb, Number=number, Person=person)

    def _follow(self, verb: int, earlier: list[int]) -> None:
        """A bare verb is an imperative if one that leads it is: `Don't go`, `Sit and eat`."""
        if any("Mood=Imp" in self.bundles[one] for one in earlier):
            self._set(verb, Mood="Imp", VerbForm="Fin")

    def _is_unreal(self, clause: int, subject: int) -> bool:
        """Whether `were` with a singular subject is the past subjunctive."""
        signs = [*self._dependents(clause, ("mark",)), self.heads[clause]]
        is_inverted = self.relations[clause] == "advcl" and self._verbs(clause)[0] < subject
        is_supposed = any(self.lemmas[sign] in _SUPPOSING for sign in signs)
        return is_inverted or is_supposed or self.tags[subject] == "PRP"

    def _is_wished(self, verb: int, clause: int, subject: int, agreement: tuple[str, str]) -> bool:
        """Whether a verb with a subject is the present subjunctive."""
        if self.forms[verb].lower() != self.lemmas[verb]:
            return False
        if clause != self._predicate(verb):  # it shares the subject of an earlier verb
            return any("Mood=Sub" in self.bundles[one] for one in self._verbs(clause))
        marks = {self.lemmas[one] for one in self._dependents(clause, ("mark",))}
        relation, head = self.relations[clause], self.heads[clause]
        # The indicative would be `is`, `goes` or `do not go`.
        shows = (
            self.lemmas[verb] == "be"
            or agreement == ("3", "Sing")
            or self.lemmas[verb - 1] == "not"
        )
        if "lest" in marks or (marks and self.lemmas[verb] == "be"):
            return True
        if head == clause or relation in ("parataxis", "advcl"):
            return self.forms[subject].lower() in _BLESSING
        if relation not in _COMPLEMENTS or marks - {"that"} or verb < subject:
            return False
        governors = {self.lemmas[one] for one in (head, *self._dependents(head, _PREDICATES))}
        if governors & _SOMETIMES_MANDATIVE:
            return (
                shows or self.tags[verb] == "VB" or (agreement[0] == "2" and "suggest" in governors)
            )
        is_question = any(self.tags[one][:1] == "W" for one in self._children(clause))
        return bool(governors & _MANDATIVE) and not is_question

    def _expand(self, word: int) -> None:
        """`'s` may stand for *has* or *does*, `'d` for *had* or *did*, and `ai` for *have*."""
        form = plain(self.forms[word]).lower().lstrip("'")
        if form not in ("s", "d", "ai"):
            return
        predicate = self._predicate(word)
        verb = self._next_verb(word)
        if form == "d" and "".join(self.forms[word + 1 : word + 2]).lower() in ("better", "best"):
            self.lemmas[word] = "have"
        elif verb is None:
            return
        elif self.tags[verb] in ("VBN", "VBD"):
            if form == "d" or self.lemmas[verb] in ("be", "get") or _is_perfect(self.bundles[verb]):
                self.lemmas[word] = "have"
        elif self.tags[verb] in ("VB", "VBP") and form != "ai":
            is_question = (
                word
                and self.tags[word - 1][:1] == "W"
                and any(word < subject < verb for subject in self._dependents(predicate, _SUBJECTS))
            )
            if is_question and self.lemmas[verb] not in ("be", "like", "prefer"):
                self.lemmas[word] = "do"
            elif form == "d":
                self.lemmas[word] = "would"

    def _next_verb(self, auxiliary: int) -> int | None:
        if self.relations[auxiliary]:
            later = (one for one in self._verbs(self._predicate(auxiliary)) if one > auxiliary)
        else:  # the pipeline has no dependency parser
            later = (i for i in range(auxiliary + 1, len(self.tags)) if self.tags[i] != "RB")
        return next(later, None)

    def _mark_expression(self, head: int) -> None:
        if self.lemmas[head] in ("each", "one"):
            self.bundles[head] = "ExtPos=PRON|PronType=Rcp"
        elif pos := _EXTERNAL_POS.get(self.relations[head]):
            self._set(head, ExtPos=pos)
        elif "ExtPos" not in self.bundles[head]:
            self._set(head, ExtPos="SCONJ" if self.lemmas[head] == "whether" else "ADV")


def _is_perfect(bundle: str) -> bool:
    return "Tense=Past" in bundle and "Voice=Pass" not in bundle


@cache
def _with(bundle: str, *features: tuple[str, str]) -> str:
    changed = {name: value for name, value in features if value}
    return Morphology.dict_to_feats(Morphology.feats_to_dict(bundle) | changed)
