"""What the pipes share: running in batches, bundled weights, training and saving."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from spacy_supertag.doc import extensions
from spacy_supertag.doc.batch import Batch, BatchedDocs
from spacy_supertag.doc.records import trees_of
from spacy_supertag.errors import ModelError
from spacy_supertag.files import model_files
from spacy_supertag.files.writing import replace_file
from spacy_supertag.neural import weights
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import Floats
from spacy_supertag.util.collector import collector_paused

from . import architectures, relay
from .adapters import vectors
from .adapters.gold import Aligned

_FILE = "model"  # also its name in `exclude`
_SHARED = "shared_encoder"
_PLACEHOLDER = ["x", "y", "z"]  # what `nlp.initialize()` makes up when it has no examples
_LOADING = threading.RLock()  # not a pipe's own, since a lock cannot be pickled
_Pipe = TypeVar("_Pipe", bound="Pipe")


def training_trees(name: str, examples: Iterable[Example]) -> list[Tree]:
    trees = [tree for example in examples for tree in trees_of(example.reference)]
    if not trees:
        raise ValueError(
            f"The training data of {name!r} has no trees. Make it with "
            "`spacy-supertag convert`, or set Span._.tree and keep the user data."
        )
    return trees


class Pipe(TrainablePipe, relay.Relaying):
    """A pipe that takes bundled weights when it is used before it has any of its own."""

    _factory: ClassVar[str]
    _has_bundled_weights = True

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        self.vocab, self.model, self.name = vocab, model, name
        self.cfg: dict[str, Any] = {}
        self.pretrained: str | None = None
        self.scorer: Callable[..., dict[str, Any]] | None = None
        self._is_trained = False
        extensions.register()

    def configured(
        self: _Pipe, pretrained: str | None, scorer: Callable[..., dict[str, Any]] | None = None
    ) -> _Pipe:
        """Take the settings that all factories have."""
        if pretrained is not None and pretrained not in model_files.BUNDLED_BY_NAME:
            names = " or ".join(map(repr, model_files.BUNDLED_BY_NAME))
            raise ValueError(
                f"pretrained is {pretrained!r}. It must be {names}. To take {self.name!r} from "
                "another pipeline, give `source`."
            )
        self.pretrained, self.scorer = pretrained, scorer
        return self

    # What a subclass fills in.

    def _state(self) -> dict[str, Any]:
        return {"model": weights.to_state(self.model)}

    def _set_state(self, state: dict[str, Any]) -> None:
        weights.from_state(self.model, state["model"])

    def _start_training(self, examples: list[Example]) -> None:
        raise NotImplementedError

    def _start_fine_tuning(self, examples: list[Example]) -> None:
        """Make room in the bundled model for what is new in the examples."""

    def _learn(self, aligned: Aligned) -> float:
        """Add to the model's gradient, and return the loss."""
        raise NotImplementedError

    # Running.

    def __call__(self, doc: Doc) -> Doc:
        relay.run_one(self, doc, sys._getframe(1), self._annotate)
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        return relay.run_stream(self, stream, batch_size, self._annotate)

    def _annotate(self, docs: relay.Relayed) -> bool:
        try:
            with collector_paused():
                self.set_annotations(docs, self.predict(docs))
        except Exception as error:
            self.get_error_handler()(self.name, self, list(docs), error)
            return False
        return True

    @property
    def _listener(self) -> Tok2VecListener | None:
        encoder = architectures.encoder_of(self.model)
        if encoder is None or isinstance(encoder, Tok2VecListener):
            return encoder
        return next((one for one in encoder.walk() if isinstance(one, Tok2VecListener)), None)

    @property
    def listens(self) -> bool:
        return self._listener is not None

    def _vectors(self, batch: Batch) -> Floats:
        """A vector for each word of a batch that has at least one."""
        encoder = self.model.layers[0]
        if isinstance(encoder, Tok2VecListener):
            return vectors.heard(batch, encoder, self.name)
        # Pipes that were added one by one have copies of one encoder, which need run only once.
        key = encoder.attrs.get(vectors.ORIGIN) or encoder.id
        if key not in batch.vectors:
            self._check_vectors(batch)
            batch.vectors[key] = batch.join(encoder.predict(BatchedDocs(batch)))
        return batch.vectors[key]

    def _check_vectors(self, batch: Batch) -> None:
        if listener := self._listener:
            vectors.check_tensors(batch, listener, self.name)

    # Bundled weights.

    @property
    def _bundle(self) -> Path:
        """Without `pretrained`, the fast model, unless the pipe listens to the other's encoder."""
        if self.pretrained is None and (listener := self._listener):
            for folder in filter(Path.is_dir, model_files.BUNDLED_BY_NAME.values()):
                block = architectures.bundled_blocks(folder).get(self._factory) or {}
                if block.get("tok2vec", {}).get("width") == listener.maybe_get_dim("nO"):
                    return folder
        return model_files.BUNDLED_BY_NAME[self.pretrained or "fast"]

    def _bundled_labels(self) -> tuple[str, ...]:
        """spaCy asks for labels before it loads a pipe's own weights, so this loads none."""
        if self.vocab.lang != "en" or not self._has_bundled_weights:
            return ()
        folder = model_files.BUNDLED_BY_NAME[self.pretrained or "fast"]
        return tuple(architectures.bundled_labels(folder).get(self._factory, ()))

    def require_weights(self) -> None:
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
        try:
            self._load_bundled()
        except ModelError:
            raise
        except ValueError:
            raise ModelError(
                f"{untrained}the bundled weights do not fit its model.{advice}"
            ) from None
        self._is_trained = True

    def _load_bundled(self) -> None:
        folder = self._bundle
        state = model_files.read(folder / self._factory / _FILE)
        if self.pretrained or architectures.is_default(self.model, self._factory):
            blocks = architectures.bundled_blocks(folder)
            self.model = architectures.rebuilt(self.model, blocks[self._factory], blocks[_SHARED])
        encoder = architectures.encoder_of(self.model)
        if encoder is None or isinstance(encoder, Tok2VecListener) or "model" not in state:
            self._set_state(state)
            return
        # The bundled pipe listens to a shared encoder. This one gets a copy for itself.
        weights.from_state(encoder, model_files.read(folder / _SHARED / _FILE)["model"])
        listener = Tok2VecListener("*", encoder.get_dim("nO"))
        self.model.replace_node(encoder, listener)
        try:
            self._set_state(state)
        finally:
            self.model.replace_node(listener, encoder)
        encoder.attrs[vectors.ORIGIN] = folder.name

    def _forget_origin(self) -> None:
        """The encoder is about to change, or to be saved for a release with other weights."""
        if encoder := architectures.encoder_of(self.model):
            encoder.attrs.pop(vectors.ORIGIN, None)

    # Training.

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        """Start from nothing, or from `pretrained`. Without examples, keep the weights."""
        self._initialize(get_examples, self._start_training)

    def _initialize(
        self, get_examples: Callable[[], Iterable[Example]], start: Callable[[list[Example]], None]
    ) -> None:
        validate_get_examples(get_examples, f"{self._factory}.initialize")
        with collector_paused():
            # One that is repeated for emphasis must not make its words look common.
            examples = list({id(example): example for example in get_examples()}.values())
            if len(examples) == 1 and [token.text for token in examples[0].x] == _PLACEHOLDER:
                self.require_weights()
            elif self.pretrained:
                self.require_weights()
                self._start_fine_tuning(examples)
            else:
                self._forget_origin()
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
        self.require_weights()
        self._forget_origin()
        aligned = Aligned(examples)
        if len(aligned.predicted):
            set_dropout_rate(self.model, drop)
            losses[self.name] += self._learn(aligned)
            if sgd not in (None, False):
                self.finish_update(sgd)
        return losses

    # Saving. All that a pipe has is its "model": it keeps no strings in the vocabulary.

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        if _FILE in exclude:
            return model_files.pack({})
        with suppress(ModelError):  # an untrained pipe is saved as such
            self.require_weights()
        if not self._is_trained:
            return model_files.pack({})
        self._forget_origin()
        blocks = architectures.remembered_blocks(self.model)
        return model_files.pack(self._state() | ({"blocks": blocks} if any(blocks) else {}))

    def from_bytes(self: _Pipe, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> _Pipe:
        if _FILE not in exclude:
            source = f"The data of {self.name!r}"
            self._restore(model_files.unpack(bytes_data, source), source)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        if _FILE not in exclude:
            with replace_file(Path(path) / _FILE) as stream:
                stream.write(self.to_bytes())

    def from_disk(self: _Pipe, path: str | Path, *, exclude: Iterable[str] = ()) -> _Pipe:
        if _FILE not in exclude:
            self._restore(model_files.read(Path(path) / _FILE), Path(path) / _FILE)
        return self

    def _restore(self, state: dict[str, Any], source: object) -> None:
        if state:
            try:
                self._forget_origin()
                if "blocks" in state:
                    self.model = architectures.rebuilt(self.model, *state["blocks"])
                self._set_state(state)
            except Exception as error:  # whatever a file of the wrong make provokes
                raise ModelError(
                    f"{source} does not fit the config of {self.name!r}: {error}"
                ) from error
            self._is_trained = True
