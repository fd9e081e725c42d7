"""Initialising a `tok2vec` model, and the one-layer tagger over it."""

from collections.abc import Callable

from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from spacy_supertag.doc.batch import Batch
from spacy_supertag.neural.dense import dense, resize
from spacy_supertag.neural.weights import CPU
from spacy_supertag.util.arrays import Floats


@registry.architectures("spacy_supertag.Supertagger.v1")
def build_supertagger(tok2vec: Model) -> Model[list[Doc], Floats]:
    return Model(
        "supertagger", _forward, layers=[tok2vec, dense()], refs={"tok2vec": tok2vec}, ops=CPU
    )


def initialize_tagger(model: Model, docs: list[Doc], supertags: int) -> None:
    resize(model.layers[1], supertags, initialize_encoder(model.layers[0], docs))


def initialize_encoder(tok2vec: Model, docs: list[Doc]) -> int:
    """Initialise `tok2vec` and return its width."""
    ours = any(node.name == "bilstm_encoder" for node in tok2vec.walk())
    # Ours takes its vocabulary from the Docs. Others run on them, and only want a sample.
    tok2vec.initialize(X=docs if ours else docs[:10])
    return tok2vec.maybe_get_dim("nO") or tok2vec.predict(docs[:1])[0].shape[1]


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[Floats, Callable]:
    """A row of scores for each word. The Docs have at least one."""
    batch = Batch(docs)
    vectors, backprop_encoder = model.layers[0](docs, is_train)
    scores, backprop_output = model.layers[1](batch.join(vectors), is_train)
    return scores, lambda d_scores: backprop_encoder(batch.split(backprop_output(d_scores)))
