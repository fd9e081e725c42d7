"""Features and lemmas as one decision: the tag narrows the features, and both choose the lemma."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from spacy.morphology import Morphology

from ..treebank.conllu import Word
from ..treebank.spelling import plain
from ..util.arrays import Floats, Ints
from ..util.memo import Memo
from .endings import Endings
from .irregular import english_lemma
from .lemmas import Entry, Lemmatizer, kind_of
from .morphology import NO_FEATURES, Choices, features_of
from .vocabulary import is_word

_MOST_CACHED = 50_000
_MOST_KINDS = 120  # more, as in Czech, leave too few words of each kind to learn from


class Analyser:
    """`bundles` are the FEATS that a network scores, and `kinds` the usual kind of word of each.

    With `endings`, those guide the features, and a word's kind is just its part of speech.
    """

    def __init__(
        self,
        bundles: list[str],
        choices: Choices,
        lemmatizer: Lemmatizer,
        kinds: list[str],
        endings: Endings | None = None,
    ) -> None:
        if not len(bundles) == len(kinds) == choices.penalties.shape[1]:
            raise ValueError("the bundles of features do not match their tables.")
        self.bundles, self._choices, self._lemmatizer = bundles, choices, lemmatizer
        self._kinds, self._endings = kinds, endings
        allowed = choices.penalties == 0
        only = [own.argmax() if own.sum() == 1 else -1 for own in allowed]
        self._only_bundles = np.array(only, np.int32)
        self._known = [Memo(partial(self._look_up, own), _MOST_CACHED) for own in (False, True)]

    @classmethod
    def learn(
        cls, words: Sequence[Word], bundles: Sequence[str], dictionary: Iterable[Entry] = ()
    ) -> "Analyser":
        """From a treebank's words. A dictionary adds inflected forms that it lacks."""
        bundles = list(map(_in_spacys_order, bundles))
        words = [
            word._replace(text=plain(word.text), morph=_in_spacys_order(features_of(word)))
            for word in words
        ]
        entries = [Entry(w.text, kind_of(w.tag, w.pos, w.morph), w.lemma) for w in words]
        is_rich = len({one.kind for one in entries}) > _MOST_KINDS and any(w.pos for w in words)
        if is_rich:
            entries = [Entry(w.text, w.pos, w.lemma) for w in words]
        kinds: dict[str, Counter[str]] = defaultdict(Counter)
        for word, entry in zip(words, entries, strict=True):
            kinds[word.morph][entry.kind] += 1
        times = Counter(entries)
        # What one writer's slip or shorthand stood for is no lemma of that spelling.
        sound = [
            entry
            for word, entry in zip(words, entries, strict=True)
            if word.lemma and (times[entry] > 2 or not _is_nonstandard(word))
        ]
        usual = [max(kinds[one], key=kinds[one].__getitem__, default="") for one in bundles]
        lemmatizer = Lemmatizer.learn(sound, dictionary)
        if is_rich:
            free = Choices.learn([], bundles)
            return cls(bundles, free, lemmatizer, usual, Endings.learn(words, bundles))
        return cls(bundles, Choices.learn(words, bundles), lemmatizer, usual)

    def to_state(self) -> dict[str, Any]:
        parts = {"choices": self._choices.to_state(), "lemmas": self._lemmatizer.to_state()}
        parts |= {"endings": self._endings.counts} if self._endings else {}
        return parts | {"bundles": self.bundles, "kinds": self._kinds}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Analyser":
        choices, lemmatizer = Choices.from_state(state["choices"]), Lemmatizer(**state["lemmas"])
        bundles = list(state["bundles"])
        endings = Endings(state["endings"], len(bundles)) if "endings" in state else None
        return cls(bundles, choices, lemmatizer, list(state["kinds"]), endings)

    def analyse(
        self,
        forms: Sequence[str],
        tags: Sequence[str],
        pos: Sequence[str],
        score: Callable[[Any], Floats],
        is_english: bool = False,
    ) -> tuple[Ints, list[str]]:
        """Each word's bundle and lemma. A tag that is not known is "".

        `score` gives the bundles' scores for the words at some places: those that have a choice.
        """
        entries = map(self._known[is_english].__getitem__, zip(forms, tags, pos, strict=True))
        own_rows, found = zip(*entries, strict=True)
        rows = np.array(own_rows)
        bundles = self._only_bundles[rows]
        if len(places := (bundles < 0).nonzero()[0]):
            scores = score(places) + self._choices.penalties[rows[places]]
            if self._endings:
                scores += np.array([self._endings.scores((forms[i], pos[i])) for i in places])
            bundles[places] = scores.argmax(axis=1)
        lemmas: list[Any] = list(found)
        for i in [i for i, lemma in enumerate(lemmas) if lemma is None]:
            kind = kind_of(tags[i], pos[i], self.bundles[bundles[i]])
            kind = kind if self._lemmatizer.knows(kind) else self._kinds[bundles[i]]
            lemmas[i] = self._lemmatizer(plain(forms[i]), kind)
        return bundles, lemmas

    def _look_up(self, is_english: bool, key: tuple[str, str, str]) -> tuple[int, str | None]:
        """A word's row of choices, and its lemma unless that waits for the features."""
        form, tag, pos = key
        form, tag = plain(form), pos if self._endings else tag
        lemma = None
        if self._lemmatizer.knows(tag):
            lemmatize = self._lemmatizer
            lemma = english_lemma(form, tag, lemmatize) if is_english else lemmatize(form, tag)
        return self._choices.row(form, tag, pos), lemma


def _is_nonstandard(word: Word) -> bool:
    """Whether it stands for another word, though its spelling has a sense of its own."""
    is_marked = "Typo=Yes" in word.morph or "Abbr=Yes" in word.morph
    return is_marked and (is_word(word.text) or len(word.text) == 1) and not word.text.istitle()


def _in_spacys_order(bundle: str) -> str:
    """UD sorts features without regard to case. spaCy knows a bundle by its own order."""
    return Morphology.dict_to_feats(Morphology.feats_to_dict(bundle)) or NO_FEATURES
