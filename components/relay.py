"""How our pipes hand one batch along, and learn which of them are still to come.

spaCy tells a pipe nothing of the others, but trees and arcs are decoded together, and what no pipe
asks for should not be computed. In `nlp.pipe`, each pipe draws its Docs from the one before, and
leaves word while it waits. In `nlp(text)`, the caller's frame has the pipeline and its `disable`.
A pipe that is called in any other way works alone.
"""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from types import FrameType
from typing import Any, NamedTuple

from spacy.attrs import DEP, ENT_TYPE, HEAD, ORTH, POS, SENT_START, SPACY, TAG
from spacy.language import Language
from spacy.tokens import Doc

from spacy_supertag.doc.batch import Batch, BatchedDocs

_BATCH_TOKENS = 6000
_WATCHED = [ORTH, SPACY, SENT_START, TAG, POS, HEAD, DEP, ENT_TYPE]
_NLP_CALL = Language.__call__.__code__


def _print_of(docs: list[Doc]) -> bytes:
    """All that a batch or its analysis depends on."""
    return b"".join([doc.to_array(_WATCHED).tobytes() for doc in docs])


class Relaying:
    """Marks the pipes that take part."""


class Relayed(BatchedDocs):
    """Docs on their way through our pipes."""

    later: tuple[Any, ...] = ()  # our pipes that will run after the present one
    shares: dict[int, Any]  # what was worked out for those, by their `id`

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch)
        self.shares = {}


class _Parcel(NamedTuple):
    docs: Relayed
    fingerprint: bytes | None  # None if no other component comes between

    def opened(self, docs: list[Doc]) -> Relayed | None:
        """None unless these are its Docs, as they were left."""
        if self.docs == docs and (self.fingerprint is None or self.fingerprint == _print_of(docs)):
            return self.docs
        return None


class _Waiting(NamedTuple):
    pipe: Any
    parcels: dict[int, _Parcel]  # by the `id` of their first Doc


_WAITING: ContextVar[tuple[_Waiting, ...]] = ContextVar("waiting pipes", default=())


def run_stream(
    pipe: Any, stream: Iterable[Doc], batch_size: int, annotate: Callable[[Relayed], bool]
) -> Iterator[Doc]:
    """Run a pipe on batches of bounded size. `annotate` says whether to pass them on."""
    own, source = _Waiting(pipe, {}), iter(stream)
    while True:
        waiting = _WAITING.get()
        token = _WAITING.set((own, *waiting))
        try:
            drawn = _draw(source, batch_size)
        finally:
            _WAITING.reset(token)
        if not drawn:
            return
        parcel = own.parcels.pop(id(drawn[0]), None)
        for doc in drawn if own.parcels else ():  # left by a pipe that cut its batches elsewhere
            own.parcels.pop(id(doc), None)
        docs = (parcel and parcel.opened(drawn)) or Relayed(Batch(drawn))
        docs.later = tuple(one.pipe for one in waiting)
        if annotate(docs):
            if waiting:
                parcels = waiting[0].parcels
                is_next = _is_drawn_directly(sys._getframe(1))
                parcels[id(docs[0])] = _Parcel(docs, None if is_next else _print_of(docs))
                if len(parcels) > batch_size:  # a component between is dropping or replacing Docs
                    del parcels[next(iter(parcels))]
            del parcel, docs
            yield from drawn


def _is_drawn_directly(caller: FrameType) -> bool:
    """Whether only spaCy's own wrapper stands between a pipe and the next of ours."""
    above = caller.f_back
    return caller.f_code.co_name == "_pipe" and above is not None and above.f_code is _draw.__code__


def _draw(source: Iterator[Doc], batch_size: int) -> list[Doc]:
    docs, tokens = [], 0
    for doc in source:
        docs.append(doc)
        tokens += len(doc)
        if len(docs) == batch_size or tokens >= _BATCH_TOKENS:
            break
    return docs


class _Call(threading.local):
    """What a thread's `nlp(text)` has left for its next pipe."""

    parcel: _Parcel | None = None
    rest: tuple[Any, ...] = ()  # all the components that are still to run


_CALL = _Call()


def run_one(pipe: Any, doc: Doc, caller: FrameType, annotate: Callable[[Relayed], bool]) -> None:
    parcel, rest, _CALL.parcel, _CALL.rest = _CALL.parcel, _CALL.rest, None, ()
    docs = None
    if caller.f_code is not _NLP_CALL:
        rest = ()
    elif parcel and parcel.docs.later[0] is pipe and (docs := parcel.opened([doc])):
        rest = rest[rest.index(pipe) + 1 :]
    else:
        rest = _components_after(pipe, caller.f_locals)
    docs = docs or Relayed(Batch([doc]))
    docs.later = tuple([one for one in rest if isinstance(one, Relaying)])
    if annotate(docs) and docs.later:
        is_next = rest[0] is docs.later[0]
        _CALL.parcel, _CALL.rest = _Parcel(docs, None if is_next else _print_of(docs)), rest


def _components_after(pipe: Any, call: dict[str, Any]) -> tuple[Any, ...]:
    running = [one for name, one in call["self"].pipeline if name not in call["disable"]]
    return tuple(running[running.index(pipe) + 1 :]) if pipe in running else ()
