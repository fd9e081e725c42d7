"""Attachment scores. They ignore the subtypes of relations, as the CoNLL 2018 task did."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..treebank.conllu import Sentence, Word
from ..treebank.labels import PUNCTUATION_TAGS
from .significance import mcnemar


class Attachments(NamedTuple):
    """A sentence's words, those with the right head, and those with the right relation too."""

    words: int
    heads: int
    relations: int


def _is_punctuation(word: Word) -> bool:
    return word.pos == "PUNCT" if word.pos else word.tag in PUNCTUATION_TAGS


def attachments(ours: Sentence | None, gold: Sentence, punctuation: bool = False) -> Attachments:
    counted = [i for i, word in enumerate(gold) if punctuation or not _is_punctuation(word)]
    right = [(ours[i], gold[i]) for i in counted if ours and ours[i].head == gold[i].head]
    labelled = sum(a.relation.partition(":")[0] == b.relation.partition(":")[0] for a, b in right)
    return Attachments(len(counted), len(right), labelled)


def attachment_scores(counts: Sequence[Attachments]) -> dict[str, Any]:
    words, heads, relations = map(sum, zip(*counts, strict=True))
    shares = (heads / words, relations / words) if words else (None, None)
    return {"uas": shares[0], "las": shares[1], "gold": words}


def summarise_dependencies(
    ours: Sequence[Sentence | None], gold: Sequence[Sentence]
) -> dict[str, Any]:
    pairs = list(zip(ours, gold, strict=True))

    def accuracy(name: str) -> float | None:
        given = sum(bool(getattr(word, name)) for sentence in gold for word in sentence)
        words = (both for one, other in pairs for both in zip(one or (), other, strict=False))
        right = sum(getattr(a, name) == getattr(b, name) != "" for a, b in words)
        return right / given if given else None

    return {
        "sentences": len(gold),
        "dependencies": attachment_scores([attachments(*pair) for pair in pairs]),
        "with_punctuation": attachment_scores([attachments(*pair, True) for pair in pairs]),
        "tag_accuracy": accuracy("tag"),
        "pos_accuracy": accuracy("pos"),
    }


def sign_tests(first: Sequence[Attachments], second: Sequence[Attachments]) -> dict[str, float]:
    """The paper's test: how many sentences each of two parsers does better on."""

    def test(field: int) -> float:
        leads = [a[field] - b[field] for a, b in zip(first, second, strict=True)]
        return mcnemar([lead > 0 for lead in leads], [lead < 0 for lead in leads])

    return {"uas": test(1), "las": test(2)}
