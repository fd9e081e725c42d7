"""`sentence_splitter`: finds the sentence boundaries that no one has set."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag._arrays import Floats, offsets_of
from spacy_supertag._spelling import plain
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.gold import Aligned
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.splitter import build_splitter, start_probabilities

from .base import Pipe

_QUOTES = frozenset("\"'“”„‟«»″‘’‚‛`") | {"``", "''"}
# Treebanks have headings and speech without a full stop. In running text such a cut is rarely
# right, so it needs more than even odds.
_THRESHOLD, _THRESHOLD_WITHOUT_STOP = 0.5, 0.95
_STOPS = tuple(".?!")


class SentenceSplitter(Pipe):
    _factory = "sentence_splitter"

    def __init__(self, vocab: Vocab, model: Model, name: str, overwrite: bool) -> None:
        super().__init__(vocab, model, name)
        self.overwrite = overwrite

    def predict(self, docs: Iterable[Doc]) -> tuple[Batch, NDArray[np.int64]]:
        batch = Batch.of(docs)
        return batch, self._sentence_starts(batch, self.overwrite)

    def set_annotations(self, docs: Iterable[Doc], found: tuple[Batch, NDArray[np.int64]]) -> None:
        found[0].set_sentence_starts(found[1])

    def _sentence_starts(self, batch: Batch, overwrite: bool) -> NDArray[np.int64]:
        self._require_weights()
        given = batch.sentence_starts()
        if not overwrite and given.all():
            return given
        starts = np.full(len(given), -1)
        if len(batch):
            starts[batch.rows[_choose_starts(batch, start_probabilities(self.model, batch))]] = 1
        if not overwrite:
            # A boundary given at a space token stands for the word after it.
            starts[1:][(given[:-1] == 1) & ~np.isin(np.arange(len(given) - 1), batch.rows)] = -1
            starts = np.where(given == 0, starts, given)
        starts[batch.doc_offsets[batch.doc_offsets < len(starts)]] = 1
        return starts

    def _start_training(self, examples: list[Example]) -> None:
        if not any(len(Batch([eg.reference]).sentence_lengths) > 1 for eg in examples):
            raise ValueError(
                f"{self.name!r} learns from Docs with several sentences, and there are none. "
                "Make them with `spacy-supertag convert --sentences-per-doc 20`."
            )
        self.model.initialize()

    def _learn(self, aligned: Aligned) -> float:
        scores, backprop = self.model.begin_update(aligned.predicted)
        gold = np.array([0, -1, 1], np.int32)[aligned.sentence_starts + 1]
        gold[_first_words(aligned.predicted)] = -1
        loss = cross_entropy(scores, gold)
        backprop(scores)
        return loss


def _first_words(batch: Batch) -> NDArray[np.int32]:
    return offsets_of(batch.doc_lengths)[:-1][batch.doc_lengths > 0]


def _choose_starts(batch: Batch, probabilities: Floats) -> list[int]:
    """The words, other than a Doc's first, that begin a sentence.

    A straight quote does not show which sentence it belongs to, but its spacing does. So the
    places on both sides of a quote pool their probability, and one after a space wins.
    """
    words, first_words = batch.texts, _first_words(batch)
    opens_pool = np.array([True] + [word not in _QUOTES for word in words[:-1]])
    opens_pool[first_words] = True
    probabilities[first_words] = 0
    bounds = np.append(np.flatnonzero(opens_pool), len(words))
    pooled = np.add.reduceat(probabilities, bounds[:-1])
    touches, starts = batch.touches_previous(), []
    for pool in np.flatnonzero((pooled > _THRESHOLD) & ~np.isin(bounds[:-1], first_words)):
        places = slice(bounds[pool], bounds[pool + 1])
        best = places.start + int(np.argmax(probabilities[places] - touches[places]))
        before = [plain(word) for word in words[places.start - 1 : places.start]]
        if before[0] == ")" and places.start > 1 and places.start - 1 not in first_words:
            before.append(words[places.start - 2])
        if any(word.endswith(_STOPS) for word in before):
            if not touches[best] or words[best].istitle():
                starts.append(best)
        elif pooled[pool] > _THRESHOLD_WITHOUT_STOP and not touches[best]:
            starts.append(best)
    return starts


@cache
def _bundled_splitter() -> SentenceSplitter:
    splitter = SentenceSplitter(Vocab(), build_splitter(), SentenceSplitter._factory, False)
    splitter._load_bundled()
    splitter._is_trained = True
    return splitter


def split_into_sentences(docs: Iterable[Doc], overwrite: bool = False) -> Batch:
    """Find missing boundaries: with the bundled splitter in English, else by punctuation."""
    batch = Batch.of(docs)
    if not overwrite and batch.sentence_starts().all():
        return batch
    if batch.docs and batch.docs[0].lang_ == "en":
        batch.set_sentence_starts(_bundled_splitter()._sentence_starts(batch, overwrite))
        return batch
    sentencizer = Sentencizer(overwrite=overwrite)
    for doc in batch.docs:
        if not doc.has_annotation("DEP"):
            sentencizer(doc)
    batch.set_sentence_starts(Batch(batch.docs).sentence_starts())
    return batch
