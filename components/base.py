"""What all the pipes have in common: batches, bundled weights, the training step and saving.

A subclass has spaCy's `predict`, `set_annotations`, `get_loss` and `initialize`, and says in
`_state` and `_set_state` what it saves.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from spacy.pipeline import TrainablePipe
from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from spacy.vocab import Vocab
from thinc.api import Model, Optimizer, set_dropout_rate

from spacy_supertag.doc import extensions
from spacy_supertag.doc.batch import Batch
from spacy_supertag.errors import ModelError
from spacy_supertag.files import model_files
from spacy_supertag.files.model_files import BUNDLED_BY_NAME, FILE
from spacy_supertag.files.writing import replace_file
from spacy_supertag.migrations.networks import is_superseded, refusal
from spacy_supertag.neural import weights
from spacy_supertag.util.arrays import Floats
from spacy_supertag.util.collector import collector_paused

from . import bundled
from .adapters import vectors
from .adapters.gold import Aligned

_BATCH_TOKENS = 6000
_PLACEHOLDER = ["x", "y", "z"]  # what `nlp.initialize()` makes up when it has no examples
_LOADING = threading.RLock()  # not a pipe's own, since a lock cannot be pickled
_Pipe = TypeVar("_Pipe", bound="Pipe")


def _batches(stream: Iterable[Doc], size: int) -> Iterator[list[Doc]]:
    """Up to `size` Docs each, and fewer if they are long."""
    docs, tokens = list[Doc](), 0
    for doc in stream:
        docs.append(doc)
        tokens += len(doc)
        if len(docs) == size or tokens >= _BATCH_TOKENS:
            yield docs
            docs, tokens = [], 0
    if docs:
        yield docs


class Pipe(TrainablePipe):
    """A pipe that takes bundled weights when it is used before it has any of its own."""

    _factory: ClassVar[str]
    _has_bundled_weights = True
    use_scorer = True  # whether it has a network to train

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        self.vocab, self.model, self.name = vocab, model, name
        self.cfg: dict[str, Any] = {}
        self.pretrained: str | None = None
        self.scorer: Callable[..., dict[str, Any]] | None = None
        self._upstream: Pipe | None = None  # the shared encoder that it listens to
        self._is_trained = False
        self._checksum: str | None = None
        extensions.register()

    def configured(
        self: _Pipe, pretrained: str | None, scorer: Callable[..., dict[str, Any]] | None = None
    ) -> _Pipe:
        """Take the settings that all factories have. `pretrained` chooses the network too."""
        self.pretrained, self.scorer = pretrained, scorer
        if pretrained in BUNDLED_BY_NAME:
            blocks = bundled.blocks(self._bundle)
            own, encoder = blocks[self._factory], blocks[bundled.SHARED_ENCODER]
            self.model = bundled.network(self.model, own, encoder)
        elif pretrained is not None:
            names = " or ".join(map(repr, BUNDLED_BY_NAME))
            raise ValueError(
                f"pretrained is {pretrained!r}. It must be {names}. To take {self.name!r} from "
                "another pipeline, give `source`."
            )
        return self

    # Running.

    def __call__(self, doc: Doc) -> Doc:
        self._run([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in _batches(stream, batch_size):
            if self._run(docs):
                yield from docs

    def _run(self, docs: list[Doc]) -> bool:
        """Return whether it worked. An error handler may have the Docs skipped."""
        try:
            with collector_paused():
                self.set_annotations(docs, self.predict(docs))
        except Exception as error:
            self.get_error_handler()(self.name, self, docs, error)
            return False
        return True

    @property
    def _listener(self) -> Tok2VecListener | None:
        encoder = bundled.encoder_of(self.model)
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
            if listener := self._listener:
                vectors.check_tensors(batch, listener, self.name)
            batch.vectors[key] = batch.join(encoder.predict(batch.docs))
        return batch.vectors[key]

    # Bundled weights.

    @property
    def _bundle(self) -> Path:
        """Without `pretrained`, the fast model, unless the pipe listens to the other's encoder."""
        if self.pretrained is None and (listener := self._listener):
            for folder in BUNDLED_BY_NAME.values():
                block = bundled.blocks(folder).get(self._factory) or {}
                if block.get("tok2vec", {}).get("width") == listener.maybe_get_dim("nO"):
                    return folder
        return BUNDLED_BY_NAME[self.pretrained or "fast"]

    def _bundled_labels(self) -> tuple[str, ...]:
        """spaCy asks for labels before it loads a pipe's own weights, so this loads none."""
        if self.vocab.lang != "en" or not self._has_bundled_weights:
            return ()
        return tuple(bundled.labels(self._bundle).get(self._factory, ()))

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
            cause = "the bundled weights do not fit its model. Set `pretrained` to take theirs."
            raise ModelError(untrained + cause + advice) from None
        self._is_trained = True

    def _load_bundled(self) -> None:
        files = [self._bundle / self._factory / FILE]
        state, encoder = model_files.read(files[0]), bundled.encoder_of(self.model)
        if encoder is None or isinstance(encoder, Tok2VecListener):
            self._set_state(state)
        else:  # the bundled pipe listens to a shared encoder. This one gets a copy for itself
            files.append(self._bundle / bundled.SHARED_ENCODER / FILE)
            weights.from_state(encoder, model_files.read(files[1])["model"])
            listener = Tok2VecListener("*", encoder.get_dim("nO"))
            self.model.replace_node(encoder, listener)
            try:
                self._set_state(state)
            finally:
                self.model.replace_node(listener, encoder)
            encoder.attrs[vectors.ORIGIN] = self._bundle.name
        self._checksum = "".join(map(model_files.checksum_of_file, files))

    # Training.

    def _examples(self, get_examples: Callable[[], Iterable[Example]]) -> list[Example]:
        """What `initialize` was given. There are none after a plain `nlp.initialize()`."""
        validate_get_examples(get_examples, f"{self._factory}.initialize")
        with collector_paused():
            # One that is repeated for emphasis must not make its words look common.
            examples = list({id(example): example for example in get_examples()}.values())
        is_made_up = len(examples) == 1 and [word.text for word in examples[0].x] == _PLACEHOLDER
        return [] if is_made_up else examples

    def _keeps_weights(self, examples: list[Example]) -> bool:
        """Whether `initialize` goes on from the weights that are there, and not from nothing."""
        if self.pretrained or not examples:
            self.require_weights()
            return True
        is_final = self.use_scorer and is_superseded(self.model)
        if is_final and not self._is_trained:
            raise refusal(self.model)
        return is_final

    def _changed(self) -> None:
        """Note that the pipe has weights of its own, and that they are new."""
        self._is_trained, self._checksum = True, None
        if encoder := bundled.encoder_of(self.model):
            encoder.attrs.pop(vectors.ORIGIN, None)

    def _inputs(self, aligned: Aligned) -> Any:
        """What the model takes in training. An encoder should learn on the gold sentences."""
        aligned.copy_sentence_starts()
        return aligned.predicted.docs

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
        if self.use_scorer and len((aligned := Aligned(examples)).predicted):
            self._changed()
            set_dropout_rate(self.model, drop)
            scores, backprop = self.model.begin_update(self._inputs(aligned))
            loss, d_scores = self.get_loss(examples, scores)
            backprop(d_scores)
            losses[self.name] += loss
            if sgd not in (None, False):
                self.finish_update(sgd)
        return losses

    def use_params(self, params: dict[Any, Any]) -> Iterator[None]:
        before, self._checksum = self._checksum, None
        yield from super().use_params(params)
        self._checksum = before

    # Saving. All that a pipe has is its "model": it keeps no strings in the vocabulary.

    def _state(self) -> dict[str, Any]:
        return {"model": weights.to_state(self.model)}

    def _set_state(self, state: dict[str, Any]) -> None:
        weights.from_state(self.model, state["model"])

    def _saved_state(self) -> dict[str, Any]:
        blocks = bundled.remembered_blocks(self.model)
        return self._state() | ({"blocks": blocks} if any(blocks) else {})

    @property
    def _files_checksum(self) -> str:
        """That of the files that the weights came from, or else of the one that they would make."""
        self.require_weights()
        if self._checksum is None:
            self._checksum = model_files.checksum(model_files.pack(self._saved_state(), False))
        return self._checksum

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        if FILE in exclude:
            return model_files.pack({})
        with suppress(ModelError):  # an untrained pipe is saved as such
            self.require_weights()
        return model_files.pack(self._saved_state() if self._is_trained else {})

    def from_bytes(self: _Pipe, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> _Pipe:
        if FILE not in exclude:
            source = f"The data of {self.name!r}"
            state = model_files.unpack(bytes_data, source)
            self._restore(state, model_files.checksum(bytes_data), source)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        if FILE not in exclude:
            with replace_file(Path(path) / FILE) as stream:
                stream.write(self.to_bytes())

    def from_disk(self: _Pipe, path: str | Path, *, exclude: Iterable[str] = ()) -> _Pipe:
        if FILE not in exclude:
            file = Path(path) / FILE
            self._restore(model_files.read(file), model_files.checksum_of_file(file), file)
        return self

    def _restore(self, state: dict[str, Any], checksum: str, source: object) -> None:
        if not state:
            return
        try:
            if state.get("blocks") and state["blocks"] != bundled.remembered_blocks(self.model):
                self.model = bundled.network(self.model, *state["blocks"])
            self._set_state(state)
        except Exception as error:  # whatever a file of the wrong make provokes
            cause = f"{source} does not fit the config of {self.name!r}: {error}"
            raise ModelError(cause) from error
        self._changed()
        self._checksum = checksum
