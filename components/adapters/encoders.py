"""Our encoders as `tok2vec` models, which take Docs and give a vector for each token."""

from collections.abc import Callable
from typing import Any

from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model, Shim

from spacy_supertag.doc.batch import Batch
from spacy_supertag.errors import ModelError
from spacy_supertag.neural import encoder
from spacy_supertag.neural.small_transformer import SmallTransformer
from spacy_supertag.neural.weights import CPU
from spacy_supertag.util.arrays import Floats


@registry.architectures("spacy_supertag.BiLSTMEncoder.v1")
def build_encoder(
    width: int = 320,
    depth: int = 3,
    embed_width: int = 128,
    vector_width: int = 64,
    most_words: int = 20000,
    spelling_rows: int = 16381,
) -> Model[list[Doc], list[Any]]:
    """The first half of a vector reads left to right, the second the reverse."""
    sizes = width, depth, embed_width, vector_width, most_words, spelling_rows
    return Model(
        encoder.BILSTM,
        _forward,
        init=_initialize_bilstm,
        layers=encoder.bilstm_layers(*sizes),
        dims={"nO": width},
        attrs={"dropout_rate": 0.0},
        ops=CPU,
    )


@registry.architectures("spacy_supertag.SmallTransformer.v1")
def build_small_transformer(
    name: str, depth: int | None = None, learn_rate_ratio: float = 0.1
) -> Model[list[Doc], list[Any]]:
    """The first `depth` layers of the BERT that the hub has as `name`, run on our own kernels.

    Only training from the start reads the hub: a saved pipeline holds the weights.
    """
    return _around(SmallTransformer(name, depth, learn_rate_ratio), encoder.SMALL_TRANSFORMER)


@registry.architectures("spacy_supertag.TransformerEncoder.v1")
def build_transformer_encoder(
    name: str,
    learn_rate_ratio: float = 0.1,
    quantize: bool = False,
    depth: int | None = None,
    frozen: int = 0,
    mixed_precision: bool = False,
) -> Model[list[Doc], list[Any]]:
    """Twice as wide as the transformer that the hub or a folder has as `name`. It imports torch.

    A word's vector is that of its last piece and then that of its first, since the span scorer
    reads a gap from the first half of the word before it and the second half of the word after.
    """
    try:
        from spacy_supertag.neural.pretrained import Pretrained, Settings
    except ImportError as error:
        raise ModelError(
            f"A transformer encoder needs {error.name}: pip install 'spacy-supertag[transformers]'"
        ) from error
    settings = Settings(learn_rate_ratio, quantize, depth, frozen, mixed_precision)
    return _around(Pretrained(name, settings), encoder.TRANSFORMER)


def _around(transformer: Shim, name: str) -> Model[list[Doc], list[Any]]:
    return Model(
        name,
        _forward,
        init=_initialize_transformer,
        dims={"nO": None},
        shims=[transformer],
        attrs={"dropout_rate": 0.0},
        ops=CPU,
    )


def _initialize_bilstm(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    learned, fixed, *lstms = model.layers
    learned.initialize(X=Batch(X or ()).texts)
    fixed.initialize(X=X[0].vocab if X else None)
    for layer in lstms:
        layer.initialize()


def _initialize_transformer(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    transformer: Any = model.shims[0]
    transformer.fetch()
    model.set_dim("nO", transformer.width)


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Floats], Callable]:
    batch = Batch(docs)
    output, callback = encoder.encode_words(model, batch.texts, batch.sentence_lengths, is_train)

    def backprop(d_outputs: list[Floats]) -> list[Doc]:
        if len(batch):
            callback(batch.join(d_outputs))
        return []

    return batch.split(output), backprop
