"""Bringing a second dependency treebank in line with the first, as GUM with EWT.

Both follow UD, but each has habits of its own, and a model that learns both guesses between them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ...treebank.conllu import Sentence, Word

_LEAST_COUNT, _LEAST_SHARE = 3, 0.9


def conformed(treebank: Iterable[Sentence], model: Sequence[Sentence]) -> Iterator[Sentence]:
    """A word that nearly always has the same tags and features in `model` gets those."""
    counts: dict[tuple[str, str], Counter[tuple[str, str, str]]] = defaultdict(Counter)
    for word in (word for sentence in model for word in sentence):
        counts[_key(word)][word.tag, word.pos, word.morph] += 1
    usual = {
        key: dict(zip(("tag", "pos", "morph"), value, strict=True))
        for key, own in counts.items()
        for value, count in own.most_common(1)
        if count >= max(_LEAST_COUNT, _LEAST_SHARE * own.total())
    }
    for sentence in treebank:
        ruled = (_by_rule(word, i, sentence[word.head]) for i, word in enumerate(sentence))
        yield [word._replace(**usual.get(_key(word), {})) for word in ruled]  # type: ignore[arg-type]


def _key(word: Word) -> tuple[str, str]:
    """A verb's features depend on its sentence, and a mark's tag only on the treebank."""
    if word.tag.startswith("VB"):
        return word.text, word.morph
    return word.text, "" if word.pos == "PUNCT" and word.tag in (",", ":") else word.tag


def _by_rule(word: Word, place: int, head: Word) -> Word:
    if word.relation == "compound" and word.head > place:
        if (word.tag, head.tag) == ("NNP", "CD"):  # May 5
            return word._replace(relation="nmod:unmarked")
        if (word.tag, head.tag) == ("NN", "JJ"):  # user - friendly
            return word._replace(relation="obl:unmarked")
    if word.tag == "RB" and word.morph == "Degree=Pos":
        return word._replace(morph="")
    if word.tag.startswith("NNP"):
        return word._replace(morph=word.morph.removeprefix("Abbr=Yes|"))
    return word
