"""What the pipes share: bundled weights, saving, and batches of bounded size."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from spacy_supertag import _storage
from spacy_supertag._collector import collector_paused
from spacy_supertag._errors import ModelError
from spacy_supertag._writing import replace_file
from spacy_supertag.doc import extensions
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.gold import Aligned
from spacy_supertag.doc.records import trees_of
from spacy_supertag.neural import weights
from spacy_supertag.treebank.tree import Tree

DEFAULT_ENCODER = {
    "@architectures": "spacy_supertag.BiLSTMEncoder.v1",
    "width": 320,
    "depth": 3,
    "embed_width": 128,
    "vector_width": 64,
    "most_words": 20000,
    "spelling_rows": 16381,
}
_FILE = "model"
_BATCH_TOKENS = 6000
_PLACEHOLDER = ["x", "y", "z"]  # what `nlp.initialize()` makes up when it has no examples
_LOADING = threading.RLock()  # not a pipe's own, since a lock cannot be pickled


def training_trees(name: str, examples: Iterable[Example]) -> list[Tree]:
    trees = [tree for example in examples for tree in trees_of(example.reference)]
    if not trees:
        raise ValueError(
            f"The training data of {name!r} has no trees. Make it with "
            "`spacy-supertag convert`, or set Span._.tree and keep the user data."
        )
    return trees


class Pipe(TrainablePipe):
    """A pipe that takes the bundled weights when it is used before it has any of its own."""

    _factory: str
    _has_bundled_weights = True

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        self.vocab, self.model, self.name = vocab, model, name
        self.cfg: dict[str, Any] = {}
        self._is_trained = False
        extensions.register()

    def _state(self) -> dict[str, Any]:
        return {"model": weights.to_state(self.model)}

    def _set_state(self, state: dict[str, Any]) -> None:
        weights.from_state(self.model, state["model"])

    def _start_training(self, examples: list[Example]) -> None:
        raise NotImplementedError

    def _learn(self, aligned: Aligned) -> float:
        """Add to the model's gradient, and return the loss."""
        raise NotImplementedError

    @property
    def _listener(self) -> Model | None:
        return next((node for node in self.model.walk() if isinstance(node, Tok2VecListener)), None)

    @property
    def _listens(self) -> bool:
        return self._listener is not None

    def _bundled_labels(self) -> tuple[str, ...]:
        """spaCy asks for labels before it loads a pipe's own weights, so this loads none."""
        labels = srsly.read_json(_storage.BUNDLED / "meta.json")["labels"]
        return tuple(labels.get(self._factory, ())) if self.vocab.lang == "en" else ()

    def _require_weights(self) -> None:
        if not self._is_trained:
            with _LOADING:
                if not self._is_trained:
                    self._take_bundled_weights()

    def _take_bundled_weights(self) -> None:
        untrained = f"The component {self.name!r} is untrained, and "
        advice = " Train it with `spacy train`, or load a trained pipeline."
        if not self._has_bundled_weights:
            raise ModelError(f"{untrained}the package has no weights for it.{advice}")
        if self.vocab.lang != "en":
            raise ModelError(f"{untrained}the bundled weights are for English only.{advice}")
        encoder = self.model.maybe_get_ref("tok2vec") if self.model.ref_names else None
        try:
            if encoder is None:
                self._load_bundled()
            else:
                self._load_bundled_with(encoder)
        except ModelError:
            raise
        except ValueError:
            raise ModelError(
                f"{untrained}the bundled weights do not fit its model.{advice}"
            ) from None
        self._is_trained = True

    def _load_bundled(self) -> None:
        self._set_state(_storage.read(_storage.BUNDLED / self._factory / _FILE))

    def _load_bundled_with(self, encoder: Model) -> None:
        """The bundled pipe listens to a shared encoder. This one gets a copy for itself."""
        shared = _storage.read(_storage.BUNDLED / "shared_encoder" / _FILE)
        weights.from_state(encoder, shared["model"])
        listener = Tok2VecListener("*", encoder.get_dim("nO"))
        self.model.replace_node(encoder, listener)
        try:
            self._load_bundled()
        finally:
            self.model.replace_node(listener, encoder)

    def _sentences(self, docs: Iterable[Doc]) -> list[list[str]]:
        """The words of each sentence, as they would be parsed."""
        from .sentence_splitter import split_into_sentences  # which builds on this module

        return split_into_sentences(docs).sentences

    def _check_vectors(self, batch: Batch) -> None:
        """A listener would take zeros for missing vectors, and the results would be noise."""
        listener = self._listener
        for doc in filter(len, batch.docs) if listener else ():
            if len(doc) != len(doc.tensor):
                raise ModelError(
                    f"The component {self.name!r} listens to an encoder that has not run. Enable "
                    f"the encoder, or add a new {self._factory!r}, which has its own."
                )
            if listener and listener.maybe_get_dim("nO") not in (None, doc.tensor.shape[1]):
                raise ModelError(
                    f"The component {self.name!r} found the vectors of another encoder in "
                    "Doc.tensor. Put it straight after its own."
                )

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        docs: list[Doc] = []
        tokens = 0
        for doc in stream:
            docs.append(doc)
            tokens += len(doc)
            if len(docs) == batch_size or tokens >= _BATCH_TOKENS:
                yield from self._annotate(docs)
                docs, tokens = [], 0
        yield from self._annotate(docs)

    def _annotate(self, docs: list[Doc]) -> list[Doc]:
        with collector_paused():
            return list(TrainablePipe.pipe(self, docs, batch_size=len(docs) or 1))

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        """Start from nothing. Without examples, keep the weights, or take the bundled ones."""
        self._initialize(get_examples, self._start_training)

    def _initialize(
        self, get_examples: Callable[[], Iterable[Example]], start: Callable[[list[Example]], None]
    ) -> None:
        validate_get_examples(get_examples, f"{self._factory}.initialize")
        with collector_paused():
            # One that is repeated for emphasis must not make its words look common.
            examples = list({id(example): example for example in get_examples()}.values())
            if len(examples) == 1 and [token.text for token in examples[0].x] == _PLACEHOLDER:
                self._require_weights()
            else:
                start(examples)
                self._is_trained = True

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        validate_examples(examples, f"{self._factory}.update")
        self._require_weights()
        aligned = Aligned(examples)
        if len(aligned.predicted):
            set_dropout_rate(self.model, drop)
            losses[self.name] += self._learn(aligned)
            if sgd not in (None, False):
                self.finish_update(sgd)
        return losses

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        with suppress(ModelError):  # an untrained pipe is saved as such
            self._require_weights()
        return _storage.pack(self._state() if self._is_trained else {})

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "Pipe":
        source = f"The data of {self.name!r}"
        return self._restore(_storage.unpack(bytes_data, source), source)

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        with replace_file(Path(path) / _FILE) as stream:
            stream.write(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Pipe":
        return self._restore(_storage.read(Path(path) / _FILE), Path(path) / _FILE)

    def _restore(self, state: dict[str, Any], source: object) -> "Pipe":
        if state:
            try:
                self._set_state(state)
            except Exception as error:  # whatever a file of the wrong make provokes
                raise ModelError(
                    f"{source} does not fit the config of {self.name!r}: {error}"
                ) from error
            self._is_trained = True
        return self
