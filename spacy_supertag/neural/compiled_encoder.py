"""The BiLSTM encoder, ready to predict.

What the first layer makes of a word does not depend on its sentence. So it is multiplied once for
the first words that are met, which are mostly common ones, and then looked up (Devlin et al. 2014).
The bits are the same either way.
"""

import threading
from collections.abc import Sequence
from itertools import compress, repeat

import numpy as np
from thinc.api import Model

from ..treebank.spelling import spelling_hashes
from ..util.arrays import Floats, Ints
from . import _rows, lstm
from .weights import table

_MOST_KNOWN = 2048  # words, at 5 KB each in the fast model


class CompiledEncoder:
    def __init__(self, model: Model) -> None:
        learned, fixed, *lstms = model.layers
        self._stack = lstm.compiled(lstms)
        self._tables = (
            (learned.attrs["known"], table(learned, "words", False)),
            table(learned, "spellings", False),
            (fixed.attrs["known"], table(fixed, "vectors", False)),
        )
        self._places: dict[str, int] = {}
        self._gates = np.empty((_MOST_KNOWN, 4 * lstms[0].get_dim("nO")), np.float32)
        self._learning = threading.Lock()

    def encode(self, texts: Sequence[str], lengths: Ints) -> Floats:
        if len(self._places) < _MOST_KNOWN:
            self._learn(texts)
        places = self.places(texts)
        others = list(compress(texts, (places < 0).tolist()))
        return self._stack.predict(self._embed(others), lengths, self._gates, places)

    def places(self, texts: Sequence[str]) -> Ints:
        """Each word's row among those that are looked up, or -1."""
        return np.fromiter(map(self._places.get, texts, repeat(-1)), np.int32, len(texts))

    def _embed(self, texts: Sequence[str]) -> Floats:
        return _rows.embed(spelling_hashes(texts), *self._tables)

    def _learn(self, texts: Sequence[str]) -> None:
        with self._learning:
            first = len(self._places)
            new = [text for text in dict.fromkeys(texts) if text not in self._places]
            if not (new := new[: _MOST_KNOWN - first]):
                return
            self._gates[first : first + len(new)] = self._stack.first_gates(self._embed(new))
            # Only now, since other threads may be reading.
            self._places.update(zip(new, range(first, _MOST_KNOWN), strict=False))
