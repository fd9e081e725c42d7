"""An encoder over a pretrained transformer. Only building one imports torch."""

from collections.abc import Callable
from typing import Any

from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from .._arrays import Floats
from .._errors import ModelError
from ..doc.batch import Batch
from .weights import dropout_mask


@registry.architectures("spacy_supertag.TransformerEncoder.v1")
def build_transformer_encoder(
    name: str, learn_rate_ratio: float = 0.1, quantize: bool = False
) -> Model[list[Doc], list[Any]]:
    """A `tok2vec` model, twice as wide as the transformer that the hub or a folder has as `name`.

    A word's vector is that of its last piece and then that of its first, since the span scorer
    reads a gap from the first half of the word before it and the second half of the word after.
    """
    try:
        from .pretrained import Pretrained
    except ImportError as error:
        raise ModelError(
            f"A transformer encoder needs {error.name}: pip install 'spacy-supertag[transformers]'"
        ) from error
    return Model(
        "transformer_encoder",
        _forward,
        init=_initialize,
        dims={"nO": None},
        shims=[Pretrained(name, learn_rate_ratio, quantize)],
        attrs={"dropout_rate": 0.0},
    )


def _initialize(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    pretrained: Any = model.shims[0]
    pretrained.fetch()
    model.set_dim("nO", pretrained.width)


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Floats], Callable]:
    batch = Batch(docs)
    output, callback = model.shims[0](batch.sentences, is_train)
    mask = dropout_mask(output.shape, model.attrs["dropout_rate"]) if is_train else 1

    def backprop(d_outputs: list[Floats]) -> list[Doc]:
        if len(batch):
            callback(batch.join(d_outputs) * mask)
        return []

    return batch.split(output * mask), backprop
