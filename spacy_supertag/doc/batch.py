"""The words of several Docs as flat arrays. Space tokens are left out, so they change nothing."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IDX, IS_SPACE, LENGTH, ORTH, POS, SENT_START, TAG
from spacy.tokens import Doc

from .._arrays import Floats, Ints, offsets_of

_COLUMNS = [ORTH, IS_SPACE, SENT_START, IDX, LENGTH, TAG, POS]


class Batch:
    """A token's *row* is its place among all the tokens of `docs`, spaces included."""

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = list(docs)
        self.doc_offsets = offsets_of(np.array([len(doc) for doc in self.docs], np.int32))
        arrays = [doc.to_array(_COLUMNS) for doc in self.docs if len(doc)]
        self._tokens = np.concatenate(arrays or [np.empty((0, len(_COLUMNS)), np.uint64)])
        self.rows: Ints = np.flatnonzero(self._column(IS_SPACE) == 0).astype(np.int32)

    def __len__(self) -> int:
        return len(self.rows)

    def _column(self, attribute: int) -> NDArray[Any]:
        return self._tokens[:, _COLUMNS.index(attribute)]

    @cached_property
    def doc_lengths(self) -> Ints:
        """The number of words in each Doc."""
        return np.diff(np.searchsorted(self.rows, self.doc_offsets)).astype(np.int32)

    @cached_property
    def sentence_lengths(self) -> Ints:
        """The number of words in each sentence that has any."""
        starts = np.union1d(np.flatnonzero(self._column(SENT_START) == 1), self.doc_offsets)
        lengths = np.diff(np.searchsorted(self.rows, starts)).astype(np.int32)
        return lengths[lengths > 0]

    @cached_property
    def texts(self) -> list[str]:
        orths = self._column(ORTH)[self.rows].tolist()
        texts, start = [], 0
        for doc, length in zip(self.docs, self.doc_lengths.tolist(), strict=True):
            texts += map(doc.vocab.strings.__getitem__, orths[start : start + length])
            start += length
        return texts

    @cached_property
    def places(self) -> list[tuple[Doc, int]]:
        """Each word's Doc, and its token's index there."""
        owners = np.repeat(np.arange(len(self.docs)), self.doc_lengths)
        indices = (self.rows - self.doc_offsets[owners]).tolist()
        return list(zip(map(self.docs.__getitem__, owners.tolist()), indices, strict=True))

    @cached_property
    def characters(self) -> NDArray[np.int64]:
        """Each word's first character in its Doc, and the one past its last."""
        starts = self._column(IDX)[self.rows].astype(np.int64)
        return np.column_stack([starts, starts + self._column(LENGTH)[self.rows].astype(np.int64)])

    def has_tags(self) -> bool:
        return bool(self._column(TAG).any() or self._column(POS).any())

    def sentence_starts(self) -> NDArray[np.int64]:
        """For each row: 1 at the start of a sentence, -1 inside one, and 0 if that is open."""
        return self._column(SENT_START).astype(np.int64)

    def set_sentence_starts(self, starts: NDArray[np.int64]) -> None:
        """Write what `sentence_starts` reads. A dependency parse keeps its own sentences."""
        changed = np.flatnonzero(starts != self.sentence_starts())
        for i in np.unique(np.searchsorted(self.doc_offsets, changed, side="right") - 1).tolist():
            if not self.docs[i].has_annotation("DEP"):
                rows = slice(self.doc_offsets[i], self.doc_offsets[i + 1])
                self._column(SENT_START)[rows] = values = starts[rows].astype(np.uint64)
                self.docs[i].from_array([SENT_START], values)
        vars(self).pop("sentence_lengths", None)

    def touches_previous(self) -> NDArray[np.bool_]:
        """Whether each word follows the one before it without any space."""
        return np.r_[False, self.characters[1:, 0] == self.characters[:-1, 1]][: len(self)]

    def join(self, arrays: Sequence[Any]) -> Floats:
        """The words' rows of arrays that have one for each token of a Doc."""
        filled = [array for array in arrays if len(array)]
        joined = np.ascontiguousarray(
            filled[0] if len(filled) == 1 else np.concatenate(filled), np.float32
        )
        return joined if len(joined) == len(self) else joined[self.rows]

    def split(self, words: Floats) -> list[Floats]:
        """The inverse of `join`. Space tokens get zeros."""
        tokens = words
        if len(words) != len(self._tokens):
            tokens = np.zeros((len(self._tokens), words.shape[1]), np.float32)
            tokens[self.rows] = words
        bounds = self.doc_offsets.tolist()
        return [tokens[start:end] for start, end in zip(bounds, bounds[1:], strict=False)]
