"""Dependencies in a scheme, from a tree, from UD's arcs, or from both.

Rules give each word about four candidate heads. A feed-forward network over embedded features (Chen
and Manning 2014) scores and labels those arcs. The algorithm of Chu, Liu and Edmonds then finds the
best dependency tree in which just one word of each phrase has its head outside. The network reads
the analysis and no encoder, so it serves any English model.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..dependency._first_order import chu_liu_edmonds
from ..files import model_files
from ..kernels._gemm import Dense
from ..kernels.gemm import Int8Operand
from ..treebank.conllu import ROOT_RELATION
from ..util.arrays import Floats, Ints, runs
from . import _network
from .features import Extractor, Features, Named, Source

FOLDER = model_files.BUNDLED.with_name("en_schemes")

_Table = tuple[NDArray[np.int8], float]  # and the worth of one step
_RUN_WORDS = 700  # whose vectors fit in a core's cache


class Converter:
    """`state` is what scripts/train_scheme.py writes."""

    def __init__(self, state: dict[str, Any]) -> None:
        self.extract = Extractor(state["scheme"], state["vocabularies"])
        self.relations = [*state["relations"], ROOT_RELATION]
        self.lemmas: dict[str, str] = state["lemmas"]
        self._words: _Table = state["words"]
        self._arcs: _Table = state["arcs"]
        self._ends = Dense(Int8Operand(state["ends"]).packed, np.zeros(len(state["ends"]), "f"))
        self._labels = Dense(Int8Operand(state["labels"]).packed, state["label_biases"])
        self._score = state["score"]

    def __call__(self, source: Source) -> tuple[Ints, Named]:
        """Each word's head, counted through the batch, and its relation. A root is its own head."""
        features = self.extract(source)
        if len(source.texts) <= _RUN_WORDS:
            heads, relations = self._decode(features, source.lengths)
            return heads, (relations, self.relations)
        heads, relations = np.empty((2, len(source.texts)), np.int32)
        for sentences, words in runs(source.lengths, _RUN_WORDS):
            own, relations[words] = self._decode(features.part(words), source.lengths[sentences])
            heads[words] = own + words.start
        return heads, (relations, self.relations)

    def scored_arcs(self, features: Features) -> tuple[Floats, Floats]:
        """Each candidate arc's vector, and its score."""
        ends = self._ends.predict(_network.word_vectors(features.of_words, *self._words))
        return _network.arc_vectors(
            ends, features.words, features.heads, features.of_arcs, *self._arcs, self._score
        )

    def _decode(self, features: Features, lengths: Ints) -> tuple[Ints, Ints]:
        vectors, scores = self.scored_arcs(features)
        arcs = features.words, features.heads, features.exits
        best = _network.best_trees(scores, *arcs, lengths, chu_liu_edmonds)
        heads = features.heads[best]
        relations = self._labels.predict(vectors.take(best, axis=0)).argmax(axis=1)
        relations[heads == np.arange(len(heads))] = len(self.relations) - 1
        return heads, relations


@cache
def bundled(scheme: str) -> Converter:
    return Converter(model_files.read(FOLDER / scheme))
