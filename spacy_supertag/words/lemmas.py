"""Lemmas from a word's form and kind: edit rules chosen by its ending, and a list of exceptions.

A rule is an edit tree of one node (Chrupała 2008): it replaces what stands before and after the
longest part that form and lemma share.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher
from typing import Any, NamedTuple, TypeAlias

from .vocabulary import is_word, opens_sentences

_Edit: TypeAlias = tuple[str, str, str, str]  # the old and new beginning, the old and new ending

_SAME: _Edit = "", "", "", ""
_LONGEST_ENDING, _SHORTEST_SHOUTED = 7, 4
_OF_PEOPLES = "an", "ese", "ish", "ic", "i"
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+(\.\d+)?")
_CASINGS: dict[str, Callable[[str], str]] = {"keep": str, "lower": str.lower, "title": str.title}


class Entry(NamedTuple):
    form: str
    kind: str
    lemma: str


def kind_of(tag: str, pos: str, features: str) -> str:
    """What tells how a word is inflected: its tag, or in a treebank without any, all the rest."""
    return tag or f"{pos} {features}"


class Lemmatizer:
    def __init__(self, rules: dict[str, dict[str, Any]], exceptions: dict[str, Any]) -> None:
        # For each kind: the edit for an ending, and the casing for a look.
        self._edits, self._casings = rules["edits"], rules["casings"]
        self._exceptions = exceptions

    def to_state(self) -> dict[str, Any]:
        rules = {"edits": self._edits, "casings": self._casings}
        return {"rules": rules, "exceptions": self._exceptions}

    def knows(self, kind: str) -> bool:
        return kind in self._edits

    def __call__(self, form: str, kind: str) -> str:
        exceptions, lower = self._exceptions.get(kind, {}), form.lower()
        if lemma := exceptions.get(form):
            return lemma
        if lower != form:
            lemma = exceptions.get(lower)
            # `AP` is no loud `Ap`.
            if lemma and not (lemma.lower() == lower and len(form) < _SHORTEST_SHOUTED):
                return lemma
            casings = self._casings.get(kind, {})
            if casings and (form.isupper() or form.istitle() or form[1:].islower()):  # not `mRNA`
                form = _CASINGS[casings.get(_look(form)) or casings.get("", "keep")](form)
        if not form.isalpha():
            if _THOUSANDS.fullmatch(form):
                return form.replace(",", "")
            first, hyphen, last = form.rpartition("-")
            if first and len(last) > 2 and exceptions.get(last, "").islower():
                return first + hyphen + exceptions[last]  # as in `co-wrote`
        if edits := self._edits.get(kind):
            for start in range(max(len(lower) - _LONGEST_ENDING, 0), len(lower) + 1):
                if (edit := edits.get(lower[start:])) and (lemma := _apply(edit, form)):
                    return lemma
        return form

    @classmethod
    def learn(cls, text: Iterable[Entry], dictionary: Iterable[Entry] = ()) -> "Lemmatizer":
        """From the words of a text, and from a dictionary, which yields to the text."""
        counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        folded: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        for form, kind, lemma in text:
            counts[form, kind][lemma] += 1
            folded[form.lower(), kind][lemma] += 1
        lemmas = {key: _commonest(own) for key, own in counts.items()}
        casings = _learn_casings(lemmas)
        usual = {key: lemmas.get(key) or _commonest(own) for key, own in folded.items()}
        for form, kind, lemma in dictionary:
            usual.setdefault((form, kind), lemma)
        lemmatizer = cls({"edits": _learn_edits(usual), "casings": casings}, {})
        for (form, kind), lemma in sorted(usual.items()):
            if lemmatizer(form, kind) != lemma:
                lemmatizer._exceptions.setdefault(kind, {})[form] = lemma
        for (form, kind), lemma in sorted(lemmas.items()):
            if form != form.lower() and lemmatizer(form, kind) != lemma:
                lemmatizer._exceptions.setdefault(kind, {})[form] = lemma
        return lemmatizer


def _commonest(counts: Counter[Any]) -> Any:
    return counts.most_common(1)[0][0]


def _look(form: str) -> str:
    """A word's capitals, how usual it is without them, and whether it ends as `Peruvian` does."""
    usual = is_word(form) + opens_sentences(form)
    return f"{form.isupper():d} {usual} {form.endswith(_OF_PEOPLES):d}"


def _learn_casings(lemmas: dict[tuple[str, str], str]) -> dict[str, dict[str, str]]:
    votes: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (form, kind), lemma in lemmas.items():
        if form != form.lower():
            own = (name for name, cased in _CASINGS.items() if cased(form)[:2] == lemma[:2])
            for name in own:
                votes[kind, _look(form)][name] += 1
                votes[kind, ""][name] += is_word(form)
    casings: dict[str, dict[str, str]] = defaultdict(dict)
    for (kind, look), own_votes in votes.items():
        if own_votes.total():
            casings[kind][look] = max(_CASINGS, key=own_votes.__getitem__)
    return {kind: own for kind, own in casings.items() if set(own.values()) != {"keep"}}


def _edit(form: str, lemma: str) -> _Edit | None:
    if form == lemma:
        return _SAME
    i, j, size = SequenceMatcher(None, form, lemma, autojunk=False).find_longest_match()
    return (form[:i], lemma[:j], form[i + size :], lemma[j + size :]) if size > 1 else None


def _apply(edit: _Edit, form: str) -> str | None:
    old_start, start, old_end, end = edit
    lower = form.lower()
    if len(form) > len(old_start + old_end) and lower.startswith(old_start):
        stem = form[len(old_start) : len(form) - len(old_end)]
        if lower.endswith(old_end):
            return start + stem + (end.upper() if form.isupper() else end)
    return None


def _learn_edits(lemmas: dict[tuple[str, str], str]) -> dict[str, dict[str, _Edit]]:
    """An ending gets a rule if that corrects at least two more words than it spoils."""
    votes: dict[tuple[str, str], Counter[_Edit]] = defaultdict(Counter)
    for (form, kind), lemma in lemmas.items():
        if edit := _edit(form, lemma.lower()):
            for length in range(min(len(form), _LONGEST_ENDING) + 1):
                votes[kind, form[len(form) - length :]][edit] += 1
    edits: dict[str, dict[str, _Edit]] = {kind: {} for _, kind in lemmas}
    for kind, ending in sorted(votes, key=lambda key: (len(key[1]), key)):
        own, rules = votes[kind, ending], edits[kind]
        shorter = (rules.get(ending[start:]) for start in range(1, len(ending) + 1))
        inherited = next(filter(None, shorter), _SAME)
        fitting = [edit for edit in own if ending.endswith(edit[2])]
        best = max(fitting, key=own.__getitem__, default=inherited)
        if own[best] - own[inherited] >= 2:
            rules[ending] = best
    return edits
