"""The words of several Docs as flat arrays. Space tokens are left out, so they change nothing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import DEP, ENT_TYPE, HEAD, IDX, LENGTH, POS, SENT_START, TAG
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..util.arrays import Floats, Ints, offsets_of
from . import _columns, storage
from .annotations import Annotations
from .layout import COLUMNS, STRINGS, layout_of
from .multiword import forms_in
from .records import PARSER, SCHEME, TREE

_COLUMNS = [*COLUMNS, TAG, POS]
_COLUMN_OF = {attribute: i for i, attribute in enumerate(_COLUMNS)}
_NO_TOKENS = np.empty(0, np.uint64)
_TAGS = slice(_COLUMN_OF[TAG], None)


def doc_from_sentences(vocab: Vocab, sentences: Sequence[Sequence[str]]) -> Doc:
    """Without `spaces`, so that spaCy's corpus reader keeps the words as they are."""
    starts: list[bool | int | None] = [i == 0 for words in sentences for i in range(len(words))]
    return Doc(vocab, [word for words in sentences for word in words], sent_starts=starts)


class Batch:
    """A token's *row* is its place among all the tokens of `docs`, spaces included.

    rows: those of the words. doc_lengths: the number of words in each Doc.
    sentence_lengths: the number of words in each sentence that has any.
    has_sentences: whether no boundary is open.
    """

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = list(docs)
        self._bounds = [0, *accumulate(map(len, self.docs))]
        self.doc_offsets: Ints = np.array(self._bounds, np.int32)
        self._tokens = self.read(_COLUMNS)
        self._stores = list({id(doc.vocab): doc.vocab.strings for doc in self.docs}.values())
        self._lay_out()
        self.has_spaces = len(self.rows) < len(self._tokens)
        self.vectors: dict[Any, Floats] = {}  # the words' vectors, by the encoder that made them
        self._collected: list[Annotations] | None = None

    def _lay_out(self) -> None:
        self._layout = own = layout_of(self._tokens, self._bounds, self._stores)
        self.rows, self.doc_lengths = own.rows, own.doc_lengths
        self.sentence_lengths, self.has_sentences = own.sentence_lengths, own.has_sentences

    def collect(self, annotate: Callable[[], None]) -> list[Annotations]:
        """Call `annotate`. Return what it would have written through this batch on each Doc."""
        collected = self._collected = [Annotations([], {}, []) for _ in self.docs]
        annotate()
        self._collected = None
        return collected

    def _annotate(self, number: int, annotations: Annotations) -> None:
        if self._collected:
            self._collected[number].add(annotations)
        else:
            annotations.write(self.docs[number])

    def __len__(self) -> int:
        return len(self.rows)

    # spaCy's own attributes.

    def read(self, attributes: list[Any]) -> NDArray[np.uint64]:
        """Their present values in the Docs, with a row for each token."""
        arrays: list[Any] = [doc.to_array(attributes) for doc in self.docs if len(doc)]
        joined = arrays[0] if len(arrays) == 1 else np.concatenate(arrays or [_NO_TOKENS])
        return joined.reshape(-1, len(attributes))

    def arcs(self) -> tuple[Ints, list[str]]:
        """Each word's head among the words, and its relation, which is "" without a parse."""
        found = self.read([HEAD, DEP])
        relations = found[self.rows, 1] if self.has_spaces else found[:, 1]
        return _columns.heads_among(self.rows, found[:, 0]), self.names(relations)

    def tokens(self, attribute: int) -> NDArray[np.uint64]:
        return self._tokens[:, _COLUMN_OF[attribute]]

    def words(self, attribute: int) -> NDArray[np.uint64]:
        column = self._tokens[:, _COLUMN_OF[attribute]]
        return column[self.rows] if self.has_spaces else column

    @property
    def has_tags(self) -> bool:
        """Whether any token has a `tag_` or a `pos_`."""
        return bool(np.count_nonzero(self._tokens[:, _TAGS]))

    def write(self, attributes: list[int], values: Any) -> None:
        """Set attributes that the batch keeps no copy of, from a row for each token."""
        for i, (start, end) in enumerate(pairwise(self._bounds)):
            self._annotate(i, Annotations([(attributes, values[start:end])], {}, []))

    def set_tags(self, values: NDArray[np.uint64]) -> None:
        """Set each token's `tag` and `pos`."""
        self._tokens[:, _TAGS] = values
        self.write([TAG, POS], values)

    def string_ids(self, names: Sequence[str]) -> NDArray[np.uint64]:
        """The numbers of these strings, which the Docs' vocabularies learn."""
        return _columns.hashes_of(list(names), self._stores)

    def column_ids(self, ids: Ints, names: Sequence[str]) -> NDArray[np.uint64]:
        """`string_ids` of the names at these places."""
        return self.string_ids(list(map(names.__getitem__, ids.tolist())))

    def names(self, ids: NDArray[Any]) -> list[str]:
        """The strings that have these numbers in the Docs' vocabularies."""
        return STRINGS.of(ids, self._stores)

    def entities(self) -> dict[int, str]:
        """The type of each word in a named entity."""
        types = self.read([ENT_TYPE])[self.rows, 0]
        words = types.nonzero()[0]
        return (
            dict(zip(words.tolist(), self.names(types[words]), strict=True)) if len(words) else {}
        )

    # Our records.

    def by_doc(self) -> Iterator[tuple[Doc, slice]]:
        """Each Doc, and its words."""
        bounds = pairwise(offsets_of(self.doc_lengths).tolist())
        return zip(self.docs, starmap(slice, bounds), strict=True)

    def stored(self, layer: str) -> list[Any]:
        """Each word's value in a layer, or None. A tree is at its first word, with its offsets."""
        values: list[Any] = []
        for doc, words in self.by_doc():
            found: dict[int, Any] = {}
            for start, offsets, value in storage.between(doc, layer):
                if layer == TREE:
                    found[start] = value, offsets
                else:
                    found.update(zip(map(start.__add__, offsets[::2]), value, strict=True))
            values += map(found.get, self.starts[words])
        return values

    def leaves(self) -> tuple[list[storage.Record], NDArray[np.int64]]:
        """The stored trees, and (4, leaves): each leaf's word, tree, start and end."""
        by_doc = [storage.between(doc, TREE) for doc in self.docs]
        found = _columns.leaves(by_doc, self.words(IDX), self.doc_lengths)
        return list(chain.from_iterable(by_doc)), found

    def store(self, layer: str, values: Sequence[Any]) -> None:
        """A value or None for each word, in place of all that the Docs had in this layer."""
        values = tuple(values)
        runs = [values[run.words] for own in self._layout.runs for run in own]
        self._store(layer, [None if not any(run) else run for run in runs])

    def store_trees(self, trees: Sequence[str]) -> None:
        """One for each sentence, in place of all that the Docs had."""
        self._store(TREE, trees)

    def store_parser(self, fingerprint: str | None) -> None:
        """Note which model made the trees. None is one that gives no confidences."""
        self._store(PARSER, [fingerprint] * len(self.sentence_lengths))

    def store_scheme(self, scheme: str | None) -> None:
        self._store(SCHEME, [scheme] * len(self.sentence_lengths))

    def change(self, word: int, layer: str, record: storage.Record) -> None:
        """Replace one record in the Doc that has this word."""
        self._annotate(self.owners[word], Annotations([], {}, [(layer, record)]))

    def drop(self, layer: str) -> None:
        self._store(layer, [None] * len(self.sentence_lengths))

    def _store(self, layer: str, values: Sequence[Any]) -> None:
        remaining = iter(values)
        for i, runs in enumerate(self._layout.runs):
            records = [
                (start, offsets, value, checksum)
                for (start, offsets, checksum, _), value in zip(runs, remaining, strict=False)
                if value is not None
            ]
            self._annotate(i, Annotations([], {layer: records}, []))

    # Words and sentences.

    @cached_property
    def texts(self) -> list[str]:
        """The words as the models read them: *de* and *le* for the two tokens of *du*."""
        forms = {
            int(self.rows.searchsorted(first + i)): form
            for doc, first in zip(self.docs, self._bounds, strict=False)
            if doc.spans
            for i, form in forms_in(doc).items()
        }
        texts = self._layout.spellings
        return [forms.get(i, text) for i, text in enumerate(texts)] if forms else texts

    @property
    def sentences(self) -> list[list[str]]:
        starts = offsets_of(self.sentence_lengths).tolist()
        return [self.texts[start:end] for start, end in pairwise(starts)]

    @property
    def owners(self) -> NDArray[np.int64]:
        """The number of each word's Doc."""
        return self._layout.owners

    @cached_property
    def places(self) -> list[tuple[Doc, int]]:
        """Each word's Doc, and its token's index there."""
        owners = self.owners
        indices = (self.rows - self.doc_offsets[owners]).tolist()
        return list(zip(map(self.docs.__getitem__, owners.tolist()), indices, strict=True))

    @property
    def starts(self) -> list[int]:
        """Each word's first character in its Doc."""
        return self._layout.starts

    @cached_property
    def characters(self) -> NDArray[np.int64]:
        """Each word's first character in its Doc, and the one past its last."""
        found = np.empty((len(self), 2), np.int64)
        found[:, 0] = starts = self.words(IDX)
        found[:, 1] = starts + self.words(LENGTH)
        return found

    def sentence_starts(self) -> NDArray[np.int64]:
        """For each row: 1 at the start of a sentence, -1 inside one, and 0 if that is open."""
        return self.tokens(SENT_START).astype(np.int64)

    def set_sentence_starts(self, starts: NDArray[np.int64]) -> None:
        """Write what `sentence_starts` reads. A dependency parse keeps its own sentences."""
        present, wanted = self.tokens(SENT_START), starts.astype(np.uint64)
        is_changed = present != wanted
        for doc, (start, end) in zip(self.docs, pairwise(self._bounds), strict=True):
            if np.count_nonzero(is_changed[start:end]) and not doc.has_annotation("DEP"):
                present[start:end] = values = wanted[start:end]
                doc.from_array([SENT_START], values)  # type: ignore[arg-type]
                self.vectors.clear()
        self._lay_out()

    def touches_previous(self) -> NDArray[np.bool_]:
        """Whether each word follows the one before it without any space."""
        touches = np.zeros(len(self), bool)
        np.equal(self.characters[1:, 0], self.characters[:-1, 1], out=touches[1:])
        return touches

    # Vectors.

    def join(self, arrays: Sequence[Any]) -> Floats:
        """The words' rows of arrays that have one for each token of a Doc."""
        filled = [array for array in arrays if len(array)]
        joined = filled[0] if len(filled) == 1 else filled[0].base
        if len(filled) > 1 and not _columns.are_parts(filled, joined):  # as `split` left them
            joined = np.concatenate(filled)
        joined = np.ascontiguousarray(joined, np.float32)
        return joined if len(joined) == len(self) else joined[self.rows]

    def split(self, words: Floats) -> list[Floats]:
        """The inverse of `join`. Space tokens get zeros."""
        tokens = words
        if self.has_spaces:
            tokens = np.zeros((len(self._tokens), words.shape[1]), np.float32)
            tokens[self.rows] = words
        return [tokens[start:end] for start, end in pairwise(self._bounds)]
