"""`shared_encoder`: spaCy's `tok2vec`, with sentences found first and our model files."""

from collections.abc import Iterable, Sequence
from typing import Any
from weakref import WeakSet

from spacy.pipeline import Tok2Vec
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.doc.batch import BatchedDocs
from spacy_supertag.util.arrays import Floats

from . import architectures
from .adapters import vectors
from .adapters.gold import Aligned
from .adapters.networks import initialize_encoder
from .base import Pipe
from .sentence_splitter import split_into_sentences

_LIVING: WeakSet["SharedEncoder"] = WeakSet()


def encoder_heard_by(listener: Model) -> "SharedEncoder | None":
    """A listener has no link to its encoder, and a stored Doc has lost its vectors."""
    return next((one for one in _LIVING if any(own is listener for own in one.listeners)), None)


class SharedEncoder(Pipe, Tok2Vec):
    _factory = "shared_encoder"

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        Tok2Vec.__init__(self, vocab, model, name)
        Pipe.__init__(self, vocab, model, name)
        self._tensor_readers: set[str] = set()
        self._is_overwritten = False

    def find_listeners(self, component: Any) -> None:
        Tok2Vec.find_listeners(self, component)
        _LIVING.add(self)
        self._is_overwritten |= isinstance(component, Tok2Vec)
        listeners = self.listener_map.get(getattr(component, "name", ""), [])
        is_ours = isinstance(component, Pipe)
        for listener in list(listeners):
            # "*" is how the listeners of spaCy's own pipelines may name their own encoder.
            if not is_ours and listener.upstream_name == "*" and not self._has_width_of(listener):
                self.remove_listener(listener, component.name)
            elif not is_ours or architectures.encoder_of(component.model) is not listener:
                self._tensor_readers.add(component.name)

    def _has_width_of(self, listener: Model) -> bool:
        return self.model.maybe_get_dim("nO") in (None, listener.maybe_get_dim("nO"))

    def predict(self, docs: Iterable[Doc]) -> list[Floats]:
        self.require_weights()
        batch = split_into_sentences(docs)
        arrays: Any = Tok2Vec.predict(self, BatchedDocs(batch))
        batch.vectors.clear()  # a listener may have read an earlier encoder's
        if len(batch):
            words = batch.join(arrays)
            batch.vectors[self.name, words.shape[1]] = batch.vectors["*", words.shape[1]] = words
        return list(arrays)

    def set_annotations(self, docs: Sequence[Doc], tokvecses: Sequence[Floats]) -> None:
        must_be_tensor = not self._tensor_readers.isdisjoint(self.listener_map)
        for doc, array in zip(docs, tokvecses, strict=True):
            vectors.leave(doc, array, self.name, must_be_tensor, self._is_overwritten)

    def _start_training(self, examples: list[Example]) -> None:
        initialize_encoder(self.model, [example.predicted for example in examples])

    def update(self, examples: Iterable[Example], **settings: Any) -> dict[str, float]:
        self.require_weights()
        examples = list(examples)
        Aligned(examples).copy_sentence_starts()
        return Tok2Vec.update(self, examples, **settings)
