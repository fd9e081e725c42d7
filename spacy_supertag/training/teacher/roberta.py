"""The RoBERTa of spaCy's `en_core_web_trf`, frozen, on our integer products.

It was tuned on the trees of OntoNotes, which we do not have, so it knows syntax before we teach it.
"""

from collections.abc import Callable, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...neural import _bert
from ...neural.wordpieces import shortened, with_straight_quotes
from ...util.arrays import Floats, Ints, offsets_of, runs
from .rounding import SmoothedAffine

States = NDArray[np.int8]  # a row for each word, in steps of `STEP` deviations
STEP = 1 / 32
KEPT_LAYERS = 3  # evenly spaced, up to the last

_START, _END, _FIRST_POSITION = 0, 2, 2
_HEAD_WIDTH, _WORDS_AT_ONCE = 64, 400
_EMBEDDINGS = "embeddings.inner"
_NO_SPACE_BEFORE = {*".,;:!?)]}%-/'", "n't", "'s", "'re", "'ve", "'ll", "'d", "'m"}
_NO_SPACE_AFTER = set("([{$-/")

_Affine = Callable[[str, Floats], Floats]  # from a layer's name and its input


class Pieces(NamedTuple):
    ids: Ints
    lengths: Ints  # of the windows
    words: Ints  # each word's number of pieces

    @property
    def is_in_word(self) -> NDArray[np.bool_]:
        return (self.ids != _START) & (self.ids != _END)


class Roberta:
    """`weights` have the names of `curated-transformers`. `cut` gives the pieces of a text."""

    def __init__(self, weights: dict[str, Floats], cut: Callable[[str], list[int]]) -> None:
        self._weights, self._cut = weights, cut
        self._depth = sum(name.endswith("mha.input.bias") for name in weights)
        self._room = len(self._table("position")) - _FIRST_POSITION - 2

    def exact(self, name: str, x: Floats) -> Floats:
        return x @ self._weights[f"{name}.weight"].T + self._weights[f"{name}.bias"]

    def moments(self, sentences: Sequence[Sequence[str]]) -> dict[str, Floats]:
        """The mean and the deviation of each layer's inputs, and of the output, for `Reader`."""
        pieces, found = self.pieces(sentences), {}

        def recording(name: str, x: Floats) -> Floats:
            found[name] = _moments(x[pieces.is_in_word])
            return self.exact(name, x)

        output = self.run(pieces, recording)
        return found | {"output": _moments(output)}

    def pieces(self, sentences: Sequence[Sequence[str]]) -> Pieces:
        """A sentence is one window, unless it is too long for that."""
        windows: list[list[int]] = []
        counts = []
        for words in sentences:
            windows.append([])
            for text in _spaced(words):
                own = shortened(self._cut(text))
                if len(windows[-1]) + len(own) > self._room:
                    windows.append([])
                windows[-1] += own
                counts.append(len(own))
        ids = list(chain.from_iterable([_START, *window, _END] for window in windows))
        lengths = [len(window) + 2 for window in windows]
        return Pieces(*(np.array(part, np.int32) for part in (ids, lengths, counts)))

    def run(self, pieces: Pieces, affine: _Affine) -> Floats:
        """The mean of each word's pieces after each of the kept layers, side by side."""
        firsts = np.repeat(offsets_of(pieces.lengths)[:-1], pieces.lengths)
        positions = self._table("position")[np.arange(len(firsts)) - firsts + _FIRST_POSITION]
        x = self._table("word")[pieces.ids] + self._table("token_type")
        x, kept = self._norm(f"{_EMBEDDINGS}.layer_norm", x, positions), []
        for i in range(self._depth):
            qkv = affine(f"layers.{i}.mha.input", x)
            attended = _bert.attention(qkv, pieces.lengths, x.shape[1] // _HEAD_WIDTH)
            merged = affine(f"layers.{i}.mha.output", attended)
            x = self._norm(f"layers.{i}.attn_output_layernorm", merged, x)
            wide = affine(f"layers.{i}.ffn.intermediate", x)
            _bert.gelu(wide, wide)
            narrow = affine(f"layers.{i}.ffn.output", wide)
            x = self._norm(f"layers.{i}.ffn_output_layernorm", narrow, x)
            if (i + 1) % (self._depth // KEPT_LAYERS) == 0:
                kept.append(x[pieces.is_in_word])
        sums: Floats = np.add.reduceat(np.hstack(kept), offsets_of(pieces.words)[:-1])
        sums /= pieces.words[:, None].astype(np.float32)
        return sums

    def _table(self, kind: str) -> Floats:
        return self._weights[f"{_EMBEDDINGS}.{kind}_embeddings.weight"]

    def _norm(self, name: str, x: Floats, residual: Floats) -> Floats:
        gain, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        return _bert.add_and_norm(x, residual, gain, bias)[0]

    def smoothed(self, name: str, moments: Floats) -> SmoothedAffine:
        weights, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        return SmoothedAffine(weights, bias, *moments)

    @classmethod
    def of_pipeline(cls, nlp: Any) -> "Roberta":
        model = nlp.get_pipe("transformer").model
        tensors = model.get_ref("transformer").shims[0]._model.curated_encoder.state_dict()
        cutter = model.get_ref("piece_encoder").attrs["byte_bpe_processor"]
        return cls({name: tensor.numpy() for name, tensor in tensors.items()}, cutter.encode_as_ids)


class Reader:
    """A `Roberta` with rounded weights, whose output is standardised and rounded too."""

    def __init__(self, roberta: Roberta, moments: dict[str, Floats]) -> None:
        self._roberta, (self._mean, deviation) = roberta, moments["output"]
        self._inverses = 1 / (STEP * deviation)
        names = moments.keys() - {"output"}
        self._layers = {name: roberta.smoothed(name, moments[name]) for name in names}

    def read(self, sentences: Sequence[Sequence[str]]) -> list[States]:
        found, lengths = [], np.array(list(map(len, sentences)), np.int32)
        for some, _ in runs(lengths, _WORDS_AT_ONCE):
            pieces = self._roberta.pieces(sentences[some])
            output = self._roberta.run(pieces, lambda name, x: self._layers[name](x))
            states = ((output - self._mean) * self._inverses).round().clip(-127, 127)
            found += np.split(states.astype(np.int8), np.cumsum(lengths[some])[:-1])
        return found


def _moments(rows: Floats) -> Floats:
    return np.array([rows.mean(axis=0), rows.std(axis=0)])


def _spaced(words: Sequence[str]) -> list[str]:
    """With the spaces that they would have in print, which are part of RoBERTa's pieces."""
    texts, is_quoting = [], False
    for before, word in pairwise(["(", *map(with_straight_quotes, words)]):
        is_joined = before in _NO_SPACE_AFTER or word.lower() in _NO_SPACE_BEFORE
        is_joined |= is_quoting and '"' in (before, word)
        is_quoting ^= word == '"'
        texts.append(word if is_joined else f" {word}")
    return texts
