"""A vector for each word from our own BERT, as a thinc shim.

A shim has its own step of the optimiser, so the pretrained weights can learn more slowly than the
heads above them.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
import srsly
from thinc.api import Model, Optimizer, Shim

from ..util.arrays import Floats, runs
from . import _bert
from .bert import Shape, bert
from .bert_checkpoints import read_checkpoint
from .weights import from_state, param, to_state
from .wordpieces import WordPieces, joined, windows_of, with_straight_quotes

_WINDOW = 192  # pieces. Training has few longer sentences
_PIECES_AT_ONCE = 256  # to predict: more would not fit the cache
_MOST_DROPOUT = 0.1  # what BERT was trained with


class SmallTransformer(Shim):
    """It saves its weights and its word pieces, so that loading needs no hub."""

    network: Model

    def __init__(self, name: str, depth: int | None, learn_rate_ratio: float) -> None:
        super().__init__(None)
        self._name, self._depth, self.learn_rate_ratio = name, depth, learn_rate_ratio
        self._shape: Shape | None = None

    @property
    def width(self) -> int:
        assert self._shape is not None
        return 2 * self._shape.width

    def fetch(self) -> None:
        self._shape, self.network, self._pieces = read_checkpoint(self._name, self._depth, _WINDOW)

    def encode(
        self, sentences: Sequence[Sequence[str]], is_train: bool, dropout: float = 0.0
    ) -> tuple[Floats, Callable[[Floats], None]]:
        """Each word's last piece and first piece, side by side."""
        self.network.attrs["dropout_rate"] = min(dropout, _MOST_DROPOUT)
        # Treebanks have straight quotes, so the network never learns the pieces of curly ones.
        sentences = [list(map(with_straight_quotes, words)) for words in sentences]
        windows = list(windows_of(sentences, self._pieces, len(param(self.network, "positions"))))
        sizes = np.array([window.size for window in windows], np.int32)
        output = np.empty((sum(map(len, sentences)), self.width), np.float32)
        parts = []
        for some, _ in runs(sizes, _PIECES_AT_ONCE * (16 if is_train else 1)):
            pieces = joined(windows[some], self._pieces.start, self._pieces.end)
            states, callback = self.network(pieces, is_train)
            output[pieces.words] = states[pieces.edges].reshape(len(pieces.words), -1)
            parts += [(pieces, callback)] * is_train
        # A few values are far larger than the rest, which the next layer's 7 bits cannot bear.
        _bert.softsign(output)

        def backprop(d_output: Floats) -> None:
            d_output = d_output * np.square(1 - np.abs(output) / _bert.SOFTSIGN_LIMIT)
            for pieces, callback in parts:
                d_states = np.zeros((len(pieces.pieces), self.width // 2), np.float32)
                for rows, d in zip(
                    pieces.edges.T, np.hsplit(d_output[pieces.words], 2), strict=True
                ):
                    d_states[rows] += d
                callback(d_states)

        return output, backprop

    def finish_update(self, optimizer: Optimizer) -> None:
        for node in self.network.walk():
            for name in filter(node.has_grad, node.param_names):
                weights, gradient = optimizer(
                    (node.id, name),
                    node.get_param(name),
                    node.get_grad(name),
                    lr_scale=self.learn_rate_ratio,
                )
                node.set_param(name, weights)
                node.set_grad(name, gradient)

    def to_bytes(self) -> bytes:
        if self._shape is None:
            return b""
        pieces = self._pieces.to_state()
        state = {"shape": tuple(self._shape), "pieces": pieces, "network": to_state(self.network)}
        return cast(bytes, srsly.msgpack_dumps(state))

    def from_bytes(self, data: bytes) -> "SmallTransformer":
        if data:
            state: Any = srsly.msgpack_loads(data)
            self._shape, self._pieces = (
                Shape(*state["shape"]),
                WordPieces.from_state(*state["pieces"]),
            )
            self.network = bert(self._shape)
            from_state(self.network, state["network"])
        return self
