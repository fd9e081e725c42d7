"""The words of several Docs as flat arrays. Space tokens are left out, so they change nothing."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IDX, IS_SPACE, LENGTH, LOWER, ORTH, POS, SENT_START, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.vocab import Vocab

from .._arrays import Floats, Ints, offsets_of
from . import storage
from .records import TREE

_COLUMNS = [ORTH, LOWER, IS_SPACE, SENT_START, IDX, LENGTH, TAG, POS]
# Every component asks for the words, and a vocabulary would decode and hash each one anew.
_TEXTS: dict[int, str] = {}
_MOST_TEXTS = 32768


def doc_from_sentences(vocab: Vocab, sentences: Sequence[Sequence[str]]) -> Doc:
    """Without `spaces`, so that spaCy's corpus reader keeps the words as they are."""
    starts: list[bool | int | None] = [i == 0 for words in sentences for i in range(len(words))]
    return Doc(vocab, [word for words in sentences for word in words], sent_starts=starts)


class Batch:
    """A token's *row* is its place among all the tokens of `docs`, spaces included."""

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = list(docs)
        self.doc_offsets = offsets_of(np.array([len(doc) for doc in self.docs], np.int32))
        arrays = [doc.to_array(_COLUMNS) for doc in self.docs if len(doc)]
        self._tokens: NDArray[Any] = np.concatenate(
            arrays or [np.empty((0, len(_COLUMNS)), np.uint64)]
        )
        self.rows: Ints = np.flatnonzero(self.tokens(IS_SPACE) == 0).astype(np.int32)
        self.vectors: dict[Any, Floats] = {}  # the words' vectors, by the encoder that made them

    @classmethod
    def of(cls, docs: Iterable[Doc]) -> "Batch":
        """The batch that these Docs bring with them, or a new one."""
        return docs.batch if isinstance(docs, BatchedDocs) else cls(docs)

    def __len__(self) -> int:
        return len(self.rows)

    def tokens(self, attribute: int) -> NDArray[np.uint64]:
        return self._tokens[:, _COLUMNS.index(attribute)]

    def words(self, attribute: int) -> NDArray[np.uint64]:
        return self.tokens(attribute)[self.rows]

    def set_tokens(self, attributes: list[int], values: Any) -> None:
        self._tokens[:, [_COLUMNS.index(attribute) for attribute in attributes]] = values
        for doc, (start, end) in zip(self.docs, pairwise(self.doc_offsets.tolist()), strict=True):
            doc.from_array(list(attributes), values[start:end])

    def string_ids(self, names: Sequence[str]) -> NDArray[np.uint64]:
        """The numbers of these strings, which the Docs' vocabularies learn."""
        for vocab in {id(doc.vocab): doc.vocab for doc in self.docs}.values():
            for name in names:
                vocab.strings.add(name)
        return np.array(list(map(get_string_id, names)), np.uint64)

    def by_doc(self) -> Iterator[tuple[Doc, slice]]:
        """Each Doc, and its words."""
        bounds = pairwise(offsets_of(self.doc_lengths).tolist())
        return zip(self.docs, starmap(slice, bounds), strict=True)

    def stored(self, layer: str) -> list[Any]:
        """Each word's value in a layer, or None. A tree is at its first word, with its offsets."""
        starts, values = self.words(IDX).tolist(), list[Any]()
        for doc, words in self.by_doc():
            found: dict[int, Any] = {}
            for start, offsets, value in storage.between(doc, layer):
                if layer == TREE:
                    found[start] = value, offsets
                else:
                    found.update(zip(map(start.__add__, offsets[::2]), value, strict=True))
            values += map(found.get, starts[words])
        return values

    def store(self, layer: str, values: Sequence[Any]) -> None:
        """A value or None for each word, in place of all that the Docs had in this layer."""
        values, bounds = tuple(values), offsets_of(self.sentence_lengths).tolist()
        runs = map(values.__getitem__, map(slice, bounds, bounds[1:]))
        self._store(layer, [run if run.count(None) < len(run) else None for run in runs])

    def store_trees(self, trees: Sequence[str]) -> None:
        """One for each sentence, in place of all that the Docs had."""
        self._store(TREE, trees)

    def _store(self, layer: str, values: Sequence[Any]) -> None:
        for doc in self.docs:
            storage.drop(doc, layer)
        for (doc, start, offsets, checksum), value in zip(self._runs, values, strict=True):
            if value is not None:
                doc.user_data[storage.key_of(layer, start, checksum)] = offsets, value

    @cached_property
    def _runs(self) -> list[tuple[Doc, int, tuple[int, ...], str]]:
        """What the records of each sentence have in common."""
        lengths, texts = self.sentence_lengths, self.texts
        bounds = offsets_of(lengths)
        starts = self.characters[bounds[:-1], 0]
        offsets = tuple((self.characters - starts.repeat(lengths)[:, None]).ravel().tolist())
        owners = self.owners[bounds[:-1]].tolist()
        return [
            (self.docs[owner], start, offsets[2 * a : 2 * b], storage.checksum(texts[a:b]))
            for owner, start, (a, b) in zip(
                owners, starts.tolist(), pairwise(bounds.tolist()), strict=True
            )
        ]

    @cached_property
    def doc_lengths(self) -> Ints:
        """The number of words in each Doc."""
        return np.diff(np.searchsorted(self.rows, self.doc_offsets)).astype(np.int32)

    @cached_property
    def sentence_lengths(self) -> Ints:
        """The number of words in each sentence that has any."""
        starts = np.union1d(np.flatnonzero(self.tokens(SENT_START) == 1), self.doc_offsets)
        lengths = np.diff(np.searchsorted(self.rows, starts)).astype(np.int32)
        return lengths[lengths > 0]

    @cached_property
    def texts(self) -> list[str]:
        orths = self.words(ORTH).tolist()
        texts: list[Any] = list(map(_TEXTS.get, orths))
        if None in texts:
            if len(_TEXTS) > _MOST_TEXTS:
                _TEXTS.clear()
            for i in [i for i, text in enumerate(texts) if text is None]:
                texts[i] = _TEXTS[orths[i]] = self.docs[self.owners[i]].vocab.strings[orths[i]]
        return texts

    @property
    def sentences(self) -> list[list[str]]:
        starts = offsets_of(self.sentence_lengths).tolist()
        return [self.texts[start:end] for start, end in pairwise(starts)]

    @cached_property
    def owners(self) -> NDArray[np.int64]:
        """The number of each word's Doc."""
        return np.repeat(np.arange(len(self.docs), dtype=np.int64), self.doc_lengths)

    @cached_property
    def places(self) -> list[tuple[Doc, int]]:
        """Each word's Doc, and its token's index there."""
        owners = self.owners
        indices = (self.rows - self.doc_offsets[owners]).tolist()
        return list(zip(map(self.docs.__getitem__, owners.tolist()), indices, strict=True))

    @cached_property
    def characters(self) -> NDArray[np.int64]:
        """Each word's first character in its Doc, and the one past its last."""
        starts = self.words(IDX).astype(np.int64)
        return np.column_stack([starts, starts + self.words(LENGTH).astype(np.int64)])

    def sentence_starts(self) -> NDArray[np.int64]:
        """For each row: 1 at the start of a sentence, -1 inside one, and 0 if that is open."""
        return self.tokens(SENT_START).astype(np.int64)

    def set_sentence_starts(self, starts: NDArray[np.int64]) -> None:
        """Write what `sentence_starts` reads. A dependency parse keeps its own sentences."""
        changed = np.flatnonzero(starts != self.sentence_starts())
        for i in np.unique(np.searchsorted(self.doc_offsets, changed, side="right") - 1).tolist():
            if not self.docs[i].has_annotation("DEP"):
                rows = slice(self.doc_offsets[i], self.doc_offsets[i + 1])
                self.tokens(SENT_START)[rows] = values = starts[rows].astype(np.uint64)
                self.docs[i].from_array([SENT_START], values)
        for name in ("sentence_lengths", "_runs") if len(changed) else ():
            vars(self).pop(name, None)
            self.vectors.clear()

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
        return [tokens[start:end] for start, end in pairwise(bounds)]


class BatchedDocs(list[Doc]):
    """Docs that bring their batch, for the interfaces of spaCy and thinc, which take a list."""

    def __init__(self, batch: Batch) -> None:
        super().__init__(batch.docs)
        self.batch = batch
