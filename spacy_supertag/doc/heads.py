"""Dependencies on a Doc, to and from the plain sentences of `treebank.conllu`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import DEP, HEAD
from spacy.parts_of_speech import IDS
from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from ..treebank.conllu import NO_RELATION, ROOT_RELATION, Sentence, Word
from ..util.arrays import Ints, offsets_of
from .batch import Batch


def sentence_of(words: Sequence[Token]) -> Sentence:
    """A head that is unset, or is not among the words, is -1."""
    numbers = {word.i: number for number, word in enumerate(words)}
    return [
        Word(
            word.text,
            numbers.get(word.head.i, -1) if word.has_head() else -1,
            ROOT_RELATION if word.has_head() and word.head.i == word.i else word.dep_,
            word.tag_,
            word.pos_,
            str(word.morph) if word.has_morph() else "",
            word.lemma_,
        )
        for word in words
    ]


def sentences_of(batch: Batch) -> list[Sentence]:
    words, bounds = [doc[i] for doc, i in batch.places], offsets_of(batch.sentence_lengths).tolist()
    return [sentence_of(words[start:end]) for start, end in pairwise(bounds)]


def is_whole(sentence: Sentence) -> bool:
    roots = sum(word.head == i for i, word in enumerate(sentence))
    return roots == 1 and all(word.head >= 0 for word in sentence)


def doc_of(vocab: Vocab, sentences: Sequence[Sentence]) -> Doc:
    """Without `spaces`, so that spaCy's corpus reader keeps the words as they are."""
    words = [word for sentence in sentences for word in sentence]
    firsts = offsets_of(np.array(list(map(len, sentences)), np.int32)).tolist()
    return Doc(
        vocab,
        [word.text for word in words],
        heads=[first + w.head for first, own in zip(firsts, sentences, strict=False) for w in own],
        deps=[word.relation for word in words],
        tags=[word.tag for word in words],
        pos=[word.pos if word.pos in IDS else "" for word in words],
        morphs=[word.morph if _is_morph(word.morph) else "" for word in words],
        lemmas=[word.lemma for word in words],
    )


def _is_morph(text: str) -> bool:
    return all(feature.count("=") == 1 for feature in text.split("|"))


def assign_heads(batch: Batch, heads: Ints, relations: Ints, names: Sequence[str]) -> None:
    """Set each word's head and relation. The sentences stay."""
    rows = np.arange(batch.doc_offsets[-1])
    targets: Any = heads
    labels = batch.column_ids(relations, names)
    if batch.has_spaces:
        root, plain = batch.string_ids([ROOT_RELATION, NO_RELATION])
        targets = _space_heads(batch, batch.rows[heads == np.arange(len(heads))])
        targets[batch.rows] = batch.rows[heads]
        own, labels = labels, np.where(targets == rows, root, plain)
        labels[batch.rows] = own
    values = np.empty((len(rows), 2), np.uint64)
    values[:, 0], values[:, 1] = targets - rows, labels
    batch.write([HEAD, DEP], values)


def _space_heads(batch: Batch, roots: Ints) -> NDArray[np.int64]:
    """A space token hangs from the word before it, or else from its sentence's root."""
    is_start = batch.sentence_starts() == 1
    is_start[batch.doc_offsets[batch.doc_offsets < len(is_start)]] = True
    sentences, starts = np.cumsum(is_start) - 1, np.flatnonzero(is_start)
    before = np.full(len(is_start), -1)
    before[batch.rows] = batch.rows
    before, tops = np.maximum.accumulate(before), starts.copy()
    tops[sentences[roots]] = roots
    return np.where(before >= starts[sentences], before, tops[sentences])
