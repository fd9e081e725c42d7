"""Reading the RoBERTa of spaCy's `en_core_web_trf`.

It was tuned on the trees of OntoNotes, which we do not have, so it knows syntax before we teach it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import spacy
from thinc.api import Model

from ...neural.bert import Shape
from ...neural.weights import replace_param
from ...util.arrays import Floats
from .pieces import Pieces
from .rounding import adopt

_HEAD_WIDTH, _FIRST_POSITION = 64, 2
_LINEAR = {
    "qkv": "mha.input",
    "merge": "mha.output",
    "expand": "ffn.intermediate",
    "shrink": "ffn.output",
}
_NORMS = {"first_norm": "attn_output_layernorm", "second_norm": "ffn_output_layernorm"}


class Pretrained(NamedTuple):
    weights: dict[str, Floats]  # by the names of `curated-transformers`
    vocabulary: dict[str, int]
    merges: list[tuple[str, str]]

    @classmethod
    def of_pipeline(cls, name: str) -> "Pretrained":
        pipe: Any = spacy.load(name).get_pipe("transformer")
        tensors = pipe.model.get_ref("transformer").shims[0]._model.curated_encoder.state_dict()
        bpe = pipe.model.get_ref("piece_encoder").attrs["byte_bpe_processor"]
        return cls({key: tensor.numpy() for key, tensor in tensors.items()}, bpe.vocab, bpe.merges)

    @property
    def shape(self) -> Shape:
        hidden_width, width = self.weights["layers.0.ffn.intermediate.weight"].shape
        depth = sum(name.endswith("mha.input.bias") for name in self.weights)
        return Shape(depth, width, hidden_width, width // _HEAD_WIDTH)

    @property
    def positions(self) -> Floats:
        return self._table("position")[_FIRST_POSITION:] + self._table("token_type")

    def fill(self, network: Model, sample: Pieces) -> None:
        """Give a `roberta` these weights. The `sample` shows how large each layer's inputs are."""
        replace_param(network, "pieces", self._table("word"))
        replace_param(network, "positions", self.positions)
        self._fill_norm(network.layers[0], "embeddings.inner.layer_norm")
        for i, block in enumerate(network.layers[1:]):
            for own, theirs in _NORMS.items():
                self._fill_norm(block.get_ref(own), f"layers.{i}.{theirs}")
            for own, theirs in _LINEAR.items():
                self._fill_when_run(block, block.get_ref(own), f"layers.{i}.{theirs}", sample)
        network.predict(sample)

    def _fill_when_run(self, block: Model, layer: Model, name: str, sample: Pieces) -> None:
        weights, bias = self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]

        def forward(stand_in: Model, x: Floats, is_train: bool) -> tuple[Floats, Callable]:
            adopt(layer, weights, bias, x[sample.is_in_word])
            block.replace_node(stand_in, layer)
            return layer(x, is_train)

        block.replace_node(layer, Model("stand-in", forward))

    def _table(self, kind: str) -> Floats:
        return self.weights[f"embeddings.inner.{kind}_embeddings.weight"]

    def _fill_norm(self, norm: Model, name: str) -> None:
        replace_param(norm, "gain", self.weights[f"{name}.weight"])
        replace_param(norm, "bias", self.weights[f"{name}.bias"])
