"""How a shared encoder's vectors reach its listeners.

spaCy's way is `Doc.tensor`, but a pipeline may have two encoders. The other's vectors then stay
there, since its own listeners and `Doc.similarity` read them, and ours are kept beside the Doc.
"""

from weakref import WeakKeyDictionary

from spacy.pipeline.tok2vec import Tok2VecListener
from spacy.tokens import Doc

from spacy_supertag.doc.batch import Batch
from spacy_supertag.errors import ModelError
from spacy_supertag.util.arrays import Floats

ORIGIN = "bundled_as"  # the attribute of an encoder that is still as a bundled model has it

_BESIDE: WeakKeyDictionary[Doc, dict[str, Floats]] = WeakKeyDictionary()  # by the encoder's name


def _has_tensor(doc: Doc) -> bool:
    return doc.tensor is not None and doc.tensor.size > 0  # `doc_cleaner` leaves None


def leave(doc: Doc, array: Floats, name: str, must_be_tensor: bool, is_overwritten: bool) -> None:
    """`is_overwritten` says that another encoder will follow."""
    is_free = not _has_tensor(doc) or doc.tensor.shape[-1] == array.shape[1]
    if is_free or must_be_tensor:
        doc.tensor = array  # type: ignore[assignment]
    if is_overwritten or doc.tensor is not array or doc in _BESIDE:
        _BESIDE.setdefault(doc, {}).update({name: array, "*": array})


def _left_for(doc: Doc, listener: Tok2VecListener) -> Floats | None:
    width = listener.maybe_get_dim("nO")
    for array in (_BESIDE.get(doc, {}).get(listener.upstream_name), doc.tensor):
        if array is not None and len(array) == len(doc) and width in (None, array.shape[-1]):
            return array  # type: ignore[return-value]
    return None


def _missing(doc: Doc, name: str) -> ModelError:
    if _has_tensor(doc) and len(doc) == len(doc.tensor):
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
            arrays.append(_left_for(doc, listener))
            if arrays[-1] is None:
                raise _missing(doc, name)
        batch.vectors[key] = batch.join(arrays)
    return batch.vectors[key]


def check_tensors(batch: Batch, listener: Tok2VecListener, name: str) -> None:
    """For a listener inside another network, which can only read `Doc.tensor`."""
    for doc in filter(len, batch.docs):
        if _left_for(doc, listener) is not doc.tensor:
            raise _missing(doc, name)
