"""How a shared encoder's vectors reach its listeners.

spaCy's way is `Doc.tensor`, but a pipeline may have two encoders. Where the other has been there
first, its vectors stay, since its own listeners and `Doc.similarity` read them.
"""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.tokens import Doc

from .._arrays import Floats
from .._errors import ModelError
from .batch import Batch

ORIGIN = "bundled_as"  # the attribute of an encoder that is still as a bundled model has it

_BESIDE: WeakKeyDictionary[Doc, Floats] = WeakKeyDictionary()


def leave(docs: Sequence[Doc], arrays: Sequence[Floats], must_be_tensor: bool) -> None:
    for doc, array in zip(docs, arrays, strict=True):
        if must_be_tensor or not doc.tensor.size or doc.tensor.shape[1] == array.shape[1]:
            doc.tensor = array  # type: ignore[assignment]
        else:
            _BESIDE[doc] = array


def _left_for(doc: Doc, width: int | None) -> Floats | None:
    for array in (doc.tensor, _BESIDE.get(doc)):
        if array is not None and len(array) == len(doc) and width in (None, array.shape[-1]):
            return array  # type: ignore[return-value]
    return None


def _missing(doc: Doc, name: str) -> ModelError:
    if len(doc) == len(doc.tensor):
        return ModelError(
            f"The component {name!r} found the vectors of another encoder in Doc.tensor. "
            "Put it straight after its own."
        )
    return ModelError(
        f"The component {name!r} listens to an encoder that has not run. Enable the encoder, or "
        "add a new component of this kind, which has its own."
    )


def heard(batch: Batch, listener: Tok2VecListener, name: str) -> Floats:
    """The words' vectors. spaCy's listener would take zeros for missing ones, and give noise."""
    width = listener.maybe_get_dim("nO")
    key = listener.upstream_name, width
    if key not in batch.vectors:
        arrays = []
        for doc in filter(len, batch.docs):
            arrays.append(_left_for(doc, width))
            if arrays[-1] is None:
                raise _missing(doc, name)
        batch.vectors[key] = batch.join(arrays)
    return batch.vectors[key]


def check_tensors(batch: Batch, listener: Tok2VecListener, name: str) -> None:
    """For a listener inside another network, which can only read `Doc.tensor`."""
    for doc in filter(len, batch.docs):
        if _left_for(doc, listener.maybe_get_dim("nO")) is not doc.tensor:
            raise _missing(doc, name)
