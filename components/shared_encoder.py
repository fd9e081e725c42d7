"""`shared_encoder`: spaCy's `tok2vec`, with sentences found first and our model files."""

from collections.abc import Iterable
from typing import Any

from spacy.language import Language
from spacy.pipeline import Tok2Vec
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.doc.gold import Aligned
from spacy_supertag.neural.tagger import initialize_encoder

from .base import DEFAULT_ENCODER, Pipe
from .sentence_splitter import split_into_sentences


@Language.factory(
    "shared_encoder", assigns=["doc.tensor"], default_config={"model": DEFAULT_ENCODER}
)
def make_shared_encoder(nlp: Language, name: str, model: Model) -> "SharedEncoder":
    return SharedEncoder(nlp.vocab, model, name)


class SharedEncoder(Pipe, Tok2Vec):
    _factory = "shared_encoder"

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        Tok2Vec.__init__(self, vocab, model, name)
        Pipe.__init__(self, vocab, model, name)

    def predict(self, docs: Iterable[Doc]) -> Any:
        self._require_weights()
        return Tok2Vec.predict(self, split_into_sentences(docs).docs)

    def _start_training(self, examples: list[Example]) -> None:
        initialize_encoder(self.model, [example.predicted for example in examples])

    def update(self, examples: Iterable[Example], **settings: Any) -> dict[str, float]:
        self._require_weights()
        examples = list(examples)
        Aligned(examples).copy_sentence_starts()
        return Tok2Vec.update(self, examples, **settings)
