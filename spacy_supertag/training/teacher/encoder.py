"""The teacher's encoder: RoBERTa, and a projection to the vectors that a student's heads read.

The projection starts as a least-squares fit to the student's own vectors (model stitching, Bansal
et al. 2021). So the teacher starts with trained heads, and its few hours go into RoBERTa.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
import srsly
from scipy.linalg import solve
from spacy.util import minibatch, registry
from thinc.api import Model, chain, noop

from ...neural.bert import Shape
from ...neural.fine_tuned import FineTuned
from ...neural.weights import CPU, from_state, param, to_state
from ...util.arrays import Floats
from .pieces import cutter, pieces_of
from .pretrained import Pretrained
from .roberta import KEPT_LAYERS, roberta
from .rounding import adopt, smoothed

ARCHITECTURE = "spacy_supertag.TeacherEncoder.v1"
_SENTENCES_AT_ONCE = 64
_RIDGE = 0.03  # of the usual variance

Sentences = Sequence[Sequence[str]]


@registry.architectures(ARCHITECTURE)
def build_teacher_encoder(width: int, learn_rate_ratio: float = 0.15) -> Model:
    """It reads only words, so no pipeline can have it."""
    shim, attrs = Teacher(width, learn_rate_ratio), {"dropout_rate": 0.0}
    return Model("teacher_encoder", noop, dims={"nO": width}, shims=[shim], attrs=attrs, ops=CPU)


class Teacher(FineTuned):
    def __init__(self, width: int, learn_rate_ratio: float) -> None:
        super().__init__(learn_rate_ratio)
        self._width = width

    def _build(self, shape: Shape, vocabulary: dict[str, int], merges: Sentences) -> None:
        self._settings = tuple(shape), vocabulary, merges
        self._cut = cutter(vocabulary, merges)
        self._roberta = roberta(shape)
        self._projection = smoothed(self._width, KEPT_LAYERS * shape.width)
        self.network = chain(self._roberta, self._projection)

    def stitch(self, pretrained: Pretrained, sample: Sentences, vectors: Floats) -> None:
        """Start from these weights, and give about these `vectors` for the sample's words."""
        self._build(pretrained.shape, pretrained.vocabulary, pretrained.merges)
        longest = len(pretrained.positions)
        batches = [pieces_of(b, self._cut, longest) for b in minibatch(sample, _SENTENCES_AT_ONCE)]
        few = sample[: 4 * _SENTENCES_AT_ONCE]
        pretrained.fill(self._roberta, pieces_of(few, self._cut, longest))
        features = np.vstack(list(map(self._roberta.predict, batches)))
        adopt(self._projection, *_ridge_regression(features, vectors), features)

    def encode(
        self, sentences: Sentences, is_train: bool, dropout: float = 0.0
    ) -> tuple[Floats, Callable[[Floats], Any]]:
        self._roberta.attrs["dropout_rate"] = dropout
        longest = len(param(self._roberta, "positions"))
        return self.network(pieces_of(sentences, self._cut, longest), is_train)

    def to_bytes(self) -> bytes:
        return cast(bytes, srsly.msgpack_dumps([*self._settings, to_state(self.network)]))

    def from_bytes(self, data: bytes) -> "Teacher":
        shape, vocabulary, merges, weights = cast(Any, srsly.msgpack_loads(data))
        self._build(Shape(*shape), vocabulary, merges)
        from_state(self.network, weights)
        return self


def _ridge_regression(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The weights and the bias that take each row of `x` nearest to that of `y`."""
    centred = x - x.mean(axis=0)
    scatter = (centred.T @ centred).astype(np.float64)
    scatter[np.diag_indices_from(scatter)] += _RIDGE * np.median(scatter.diagonal())
    weights = solve(scatter, centred.T @ y, assume_a="pos").T.astype(np.float32)
    return weights, y.mean(axis=0) - weights @ x.mean(axis=0)
