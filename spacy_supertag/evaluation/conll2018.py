"""The measures of the CoNLL 2018 shared task (Zeman et al. 2018), for parses of raw text.

Both sides must have the same characters, spaces aside. Each measure is an F1, in which a word can
be right only if it is aligned with a gold word.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..treebank.conllu import Word
from ..treebank.paragraphs import Written

_FEATURES = frozenset(
    {"PronType", "NumType", "Poss", "Reflex", "Foreign", "Abbr", "Gender", "Animacy", "Number"}
    | {"Case", "Definite", "Degree", "VerbForm", "Mood", "Tense", "Aspect", "Voice", "Evident"}
    | {"Polarity", "Person", "Polite"}
)
_FUNCTIONAL = frozenset({"aux", "cop", "mark", "det", "clf", "case", "cc"})
_CONTENT = frozenset(
    {"nsubj", "obj", "iobj", "csubj", "ccomp", "xcomp", "obl", "vocative", "expl", "dislocated"}
    | {"advcl", "advmod", "discourse", "nmod", "appos", "nummod", "acl", "amod", "conj", "fixed"}
    | {"flat", "compound", "list", "parataxis", "orphan", "goeswith", "reparandum", "root", "dep"}
)


@dataclass(eq=False)
class _Placed:
    """A word, with the characters of its token. `gold` is the gold word that it stands for."""

    word: Word
    start: int
    end: int
    is_shared: bool  # its token has other words
    head: "_Placed | None" = None
    gold: "_Placed | None" = None
    function_words: list["_Placed"] = field(default_factory=list)

    @property
    def relation(self) -> str:
        return self.word.relation.lower().partition(":")[0]

    @property
    def features(self) -> frozenset[str]:
        pairs = self.word.morph.split("|")
        return frozenset(pair for pair in pairs if pair.partition("=")[0] in _FEATURES)

    @property
    def attachment(self) -> Any:
        return "root" if self.head is None else self.head.gold

    @property
    def lemma(self) -> str:
        """Any lemma is right where the gold word has none."""
        return self.word.lemma if self.gold and self.gold.word.lemma else ""


class _Text:
    def __init__(self, sentences: Iterable[Written]) -> None:
        self.words: list[_Placed] = []
        self.tokens: set[tuple[int, int]] = set()
        self.sentences: set[tuple[int, int]] = set()
        forms, end = [], 0
        for sentence in sentences:
            first, own = end, list[_Placed]()
            for form, size in sentence.tokens:
                forms.append("".join(form.split()))
                start, end = end, end + len(forms[-1])
                self.tokens.add((start, end))
                words = sentence.words[len(own) : len(own) + size]
                own += [_Placed(word, start, end, size > 1) for word in words]
            for i, placed in enumerate(own):
                if placed.word.head != i:
                    placed.head = own[placed.word.head]
                    if placed.relation in _FUNCTIONAL:
                        placed.head.function_words.append(placed)
            self.sentences.add((first, end))
            self.words += own
        self.characters = "".join(forms)


def _aligned(gold: list[_Placed], ours: list[_Placed]) -> Iterator[tuple[_Placed, _Placed]]:
    """Words match by their characters. Around a multiword token, they match by their forms."""
    i = j = 0
    while i < len(gold) and j < len(ours):
        a, b = gold[i], ours[j]
        if a.is_shared or b.is_shared:
            end = a.end if a.is_shared else b.end
            i += not a.is_shared and a.start < b.start
            j += not b.is_shared and b.start < a.start
            past_i, past_j = _past_stretch(gold, ours, i, j, end)
            yield from _common_subsequence(gold[i:past_i], ours[j:past_j])
            i, j = past_i, past_j
        elif (a.start, a.end) == (b.start, b.end):
            yield a, b
            i, j = i + 1, j + 1
        elif a.start <= b.start:
            i += 1
        else:
            j += 1


def _past_stretch(
    gold: list[_Placed], ours: list[_Placed], i: int, j: int, end: int
) -> tuple[int, int]:
    """The words of each side after a stretch of multiword tokens that overlap each other."""

    def is_inside(words: list[_Placed], k: int) -> bool:
        if k == len(words):
            return False
        return words[k].start < end if words[k].is_shared else words[k].end <= end

    while is_inside(gold, i) or is_inside(ours, j):
        if i < len(gold) and (j == len(ours) or gold[i].start <= ours[j].start):
            word, i = gold[i], i + 1
        else:
            word, j = ours[j], j + 1
        if word.is_shared:
            end = max(end, word.end)
    return i, j


def _common_subsequence(
    gold: list[_Placed], ours: list[_Placed]
) -> Iterator[tuple[_Placed, _Placed]]:
    a, b = ([one.word.text.lower() for one in words] for words in (gold, ours))
    longest = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i in reversed(range(len(a))):
        for j in reversed(range(len(b))):
            matched = (a[i] == b[j]) + longest[i + 1][j + 1]
            longest[i][j] = max(matched, longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(a) and j < len(b):
        if a[i] == b[j]:
            yield gold[i], ours[j]
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1


def _morphosyntax(word: _Placed) -> Any:
    helpers = [(one.gold, one.relation, one.word.pos, one.features) for one in word.function_words]
    return word.attachment, word.relation, word.word.pos, word.features, helpers


_OF_ALL_WORDS: dict[str, Callable[[_Placed], Any]] = {
    "Words": lambda one: None,
    "UPOS": lambda one: one.word.pos,
    "XPOS": lambda one: one.word.tag,
    "UFeats": lambda one: one.features,
    "AllTags": lambda one: (one.word.pos, one.word.tag, one.features),
    "Lemmas": lambda one: one.lemma,
    "UAS": lambda one: one.attachment,
    "LAS": lambda one: (one.attachment, one.relation),
}
_OF_CONTENT_WORDS: dict[str, Callable[[_Placed], Any]] = {
    "CLAS": _OF_ALL_WORDS["LAS"],
    "MLAS": _morphosyntax,
    "BLEX": lambda one: (one.attachment, one.relation, one.lemma),
}


def _f1(right: int, gold: int, ours: int) -> dict[str, Any]:
    p, r = right / ours if ours else 0.0, right / gold if gold else 0.0
    return {"p": p, "r": r, "f": 2 * right / (gold + ours) if right else 0.0, "gold": gold}


def conll2018_scores(gold: Sequence[Written], parses: Sequence[Written]) -> dict[str, Any]:
    """Each measure by the task's name for it. A `ValueError` says where the texts differ."""
    theirs, ours = _Text(gold), _Text(parses)
    if (a := theirs.characters) != (b := ours.characters):
        at = next(i for i in range(len(a) + 1) if a[i : i + 1] != b[i : i + 1])
        raise ValueError(f"it has {b[at : at + 20]!r} where the gold text has {a[at : at + 20]!r}")
    pairs = list(_aligned(theirs.words, ours.words))
    for word in theirs.words:
        word.gold = word
    for word, match in pairs:
        match.gold = word
    spans = {
        "Tokens": (theirs.tokens, ours.tokens),
        "Sentences": (theirs.sentences, ours.sentences),
    }
    scores = {name: _f1(len(x & y), len(x), len(y)) for name, (x, y) in spans.items()}
    for name, key in _OF_ALL_WORDS.items():
        right = sum(key(x) == key(y) for x, y in pairs)
        scores[name] = _f1(right, len(theirs.words), len(ours.words))
    sizes = [sum(word.relation in _CONTENT for word in text.words) for text in (theirs, ours)]
    for name, key in _OF_CONTENT_WORDS.items():
        scores[name] = _f1(
            sum(x.relation in _CONTENT and key(x) == key(y) for x, y in pairs), *sizes
        )
    return scores
