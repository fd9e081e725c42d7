"""`sentence_splitter`: finds the sentence boundaries that no one has set."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import ORTH
from spacy.language import Language
from spacy.pipeline import Sentencizer
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.doc.batch import Batch
from spacy_supertag.migrations import networks as superseded
from spacy_supertag.neural import splitter as networks
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.treebank.spelling import spelling_hashes
from spacy_supertag.util.arrays import Floats, Ints
from spacy_supertag.words import layout
from spacy_supertag.words.sentences import Thresholds, find_starts

from .adapters.gold import Aligned
from .base import Pipe

# A few words tell too little about a boundary without a stop.
_WINDOW_THRESHOLDS = Thresholds(no_stop=0.95)
_UNSPACED = frozenset(".,;:?!)”") | {"'s", "n't"}
_GAPS = np.array([layout.SPACE, layout.TOUCHING], np.int8)


def sentence_splitter_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    scores = Scorer.score_spans(
        examples, "sents", has_annotation=lambda doc: doc.has_annotation("SENT_START")
    )
    return {name: scores[name] for name in ("sents_p", "sents_r", "sents_f")}


class SentenceSplitter(Pipe):
    _factory = "sentence_splitter"

    def __init__(self, vocab: Vocab, model: Model, name: str, overwrite: bool) -> None:
        super().__init__(vocab, model, name)
        self.overwrite = overwrite

    def adopt(self, model: Model) -> None:
        """Take a network that was trained elsewhere."""
        self.model = model
        self._changed()

    def _set_state(self, state: dict[str, Any]) -> None:
        self.model = superseded.splitter_for(self.model, state["model"])
        super()._set_state(state)

    def predict(self, docs: Iterable[Doc]) -> tuple[Batch, NDArray[np.int64]]:
        batch = Batch(docs)
        return batch, self._sentence_starts(batch, self.overwrite)

    def set_annotations(self, docs: Iterable[Doc], found: tuple[Batch, NDArray[np.int64]]) -> None:
        found[0].set_sentence_starts(found[1])

    def _sentence_starts(self, batch: Batch, overwrite: bool) -> NDArray[np.int64]:
        self.require_weights()
        given = batch.sentence_starts()
        if not overwrite and batch.has_sentences:
            return given
        starts = np.full(len(given), -1)
        if len(batch):
            is_window = self.model.name == superseded.WINDOW_SPLITTER
            thresholds = _WINDOW_THRESHOLDS if is_window else Thresholds()
            firsts = _first_words(batch)
            is_english = batch.docs[0].lang_ == "en"
            found = find_starts(_words(batch, firsts), self._probabilities, thresholds, is_english)
            found[firsts] = False  # the Doc's first token may be a space
            starts[batch.rows[found]] = 1
        if not overwrite:
            if len(batch) < len(given):
                # A boundary given at a space token stands for the word after it.
                at_space = given == 1
                at_space[batch.rows] = False
                starts[1:][at_space[:-1]] = -1
            np.copyto(starts, given, where=given != 0)
        starts[[start for start in batch.doc_offsets.tolist() if start < len(starts)]] = 1
        return starts

    def _probabilities(self, words: Sequence[str], touching: Any, lengths: Ints) -> Floats:
        passages = networks.Passages(spelling_hashes(words), touching, lengths)
        return networks.start_probabilities(self.model, passages)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        examples = self._examples(get_examples)
        if self._keeps_weights(examples):
            return
        if not any(len(Batch([eg.reference]).sentence_lengths) > 1 for eg in examples):
            raise ValueError(
                f"{self.name!r} learns from Docs with several sentences, and there are none. "
                "Make them with `spacy-supertag convert --sentences-per-doc 20`."
            )
        self.model.initialize()
        self._changed()

    def _inputs(self, aligned: Aligned) -> networks.Passages:
        texts, gaps, _ = _words(aligned.predicted, _first_words(aligned.predicted))
        touching = gaps == layout.TOUCHING
        if not touching.any():  # a treebank's words, whose spaces are not known
            touching = np.array([text in _UNSPACED for text in texts])
        return networks.Passages(spelling_hashes(texts), touching, layout.paragraph_lengths(gaps))

    def get_loss(self, examples: Iterable[Example], scores: Floats) -> tuple[float, Floats]:
        aligned = Aligned(examples)
        _, gaps, _ = _words(aligned.predicted, _first_words(aligned.predicted))
        gold = np.array([0, -1, 1], np.int32)[aligned.sentence_starts + 1]
        gold[gaps == layout.PARAGRAPH] = -1
        d_scores = scores.copy()
        return cross_entropy(d_scores, gold), d_scores


def _first_words(batch: Batch) -> list[int]:
    if len(batch.docs) == 1:
        return [0][: len(batch)]
    places = set(batch.rows.searchsorted(batch.doc_offsets).tolist())
    return list(places - {len(batch)})


def _words(batch: Batch, firsts: list[int]) -> layout.Words:
    gaps = _GAPS.take(batch.touches_previous())
    if len(batch) < batch.doc_offsets[-1]:
        rows, orths = batch.rows, batch.tokens(ORTH)
        for word in (np.flatnonzero(np.diff(rows) > 1) + 1).tolist():
            if batch.owners[word] == batch.owners[word - 1]:
                strings = batch.docs[batch.owners[word]].vocab.strings
                spaces = orths[rows[word - 1] + 1 : rows[word]].tolist()
                gaps[word] = layout.gap_of("".join(strings[orth] for orth in spaces))
    gaps[firsts] = layout.PARAGRAPH
    return layout.Words(batch.texts, gaps, batch.characters)


@cache
def _bundled_splitter() -> SentenceSplitter:
    splitter = SentenceSplitter(
        Vocab(), networks.build_splitter(), SentenceSplitter._factory, False
    )
    splitter._load_bundled()
    splitter._is_trained = True
    return splitter


def split_into_sentences(docs: Iterable[Doc], overwrite: bool = False) -> Batch:
    """Find missing boundaries: with the bundled splitter in English, else by punctuation."""
    batch = Batch(docs)
    if not overwrite and batch.has_sentences:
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
