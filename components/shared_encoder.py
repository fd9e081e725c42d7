"""`shared_encoder`: spaCy's `tok2vec`, with sentences found first and our model files."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from spacy.language import Language
from spacy.pipeline import Tok2Vec
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.neural.encoder import encode_words, reads_words
from spacy_supertag.util.arrays import Floats

from . import bundled
from .adapters import vectors
from .adapters.gold import Aligned
from .adapters.networks import initialize_encoder
from .base import Pipe
from .sentence_splitter import split_into_sentences


class SharedEncoder(Pipe, Tok2Vec):
    _factory = "shared_encoder"

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        Tok2Vec.__init__(self, vocab, model, name)
        Pipe.__init__(self, vocab, model, name)
        self._tensor_readers: set[str] = set()
        self._is_overwritten = False

    def find_listeners(self, component: Any) -> None:
        Tok2Vec.find_listeners(self, component)
        self._is_overwritten |= isinstance(component, Tok2Vec)
        listeners = self.listener_map.get(getattr(component, "name", ""), [])
        is_ours = isinstance(component, Pipe)
        if is_ours and listeners:
            component._upstream = self
        for listener in list(listeners):
            # "*" is how the listeners of spaCy's own pipelines may name their own encoder.
            if not is_ours and listener.upstream_name == "*" and not self._has_width_of(listener):
                self.remove_listener(listener, component.name)
            elif not is_ours or bundled.encoder_of(component.model) is not listener:
                self._tensor_readers.add(component.name)

    def _has_width_of(self, listener: Model) -> bool:
        return self.model.maybe_get_dim("nO") in (None, listener.maybe_get_dim("nO"))

    def predict(self, docs: Iterable[Doc]) -> list[Floats]:
        self.require_weights()
        batch = split_into_sentences(docs)
        if not reads_words(self.model):
            return list(Tok2Vec.predict(self, batch.docs))
        return batch.split(encode_words(self.model, batch.texts, batch.sentence_lengths)[0])

    def set_annotations(self, docs: Sequence[Doc], tokvecses: Sequence[Floats]) -> None:
        must_be_tensor = not self._tensor_readers.isdisjoint(self.listener_map)
        for doc, array in zip(docs, tokvecses, strict=True):
            vectors.leave(doc, array, self.name, must_be_tensor, self._is_overwritten)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        examples = self._examples(get_examples)
        if not self._keeps_weights(examples):
            initialize_encoder(self.model, [example.predicted for example in examples])
            self._changed()

    def update(self, examples: Iterable[Example], **settings: Any) -> dict[str, float]:
        self.require_weights()
        self._changed()
        examples = list(examples)
        Aligned(examples).copy_sentence_starts()
        return Tok2Vec.update(self, examples, **settings)
