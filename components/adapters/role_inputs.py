"""The trees and lemmas that are on some Docs, as the role labeller reads them."""

from functools import cached_property
from itertools import chain

import numpy as np
from spacy.attrs import LEMMA, LOWER, TAG

from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.records import stored_trees
from spacy_supertag.doc.schemes import is_converted
from spacy_supertag.query.lemmas import lemma_of
from spacy_supertag.semantics.roles.lexicon import hashed
from spacy_supertag.semantics.roles.syntax import Syntax
from spacy_supertag.treebank.spelling import Hashes
from spacy_supertag.util.arrays import Ints

_ALL = slice(None)
_SYMBOLS = 2**16  # more than spaCy has


class Parsed:
    """The leaves of a batch's trees. They are its words, unless some have no tree or were merged.

    words: (leaves,), the batch's word that each is in.
    characters: (leaves, 2), where each starts and ends in its Doc.
    """

    def __init__(self, batch: Batch) -> None:
        by_doc = list(map(stored_trees, batch.docs))
        stored = list(chain.from_iterable(by_doc))
        self.batch, self.trees = batch, [tree.text for tree in stored]
        self.lengths: Ints = np.array([len(tree.offsets) // 2 for tree in stored], np.int32)
        offsets = np.fromiter(chain.from_iterable(tree.offsets for tree in stored), np.int64)
        starts = np.array([tree.start for tree in stored], np.int64).repeat(self.lengths)
        self.characters = offsets.reshape(-1, 2) + starts[:, None]
        owners = np.arange(len(by_doc), dtype=np.int64).repeat(list(map(len, by_doc)))
        keys = owners.repeat(self.lengths) << 32 | self.characters[:, 0]
        self.words = (batch.owners << 32 | batch.characters[:, 0]).searchsorted(keys, "right") - 1

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def _lemmas(self) -> Hashes:
        return _lemmas(self.batch)[self.words]

    def lemma(self, word: int) -> str:
        owner = self.batch.owners[word]
        token = self.batch.docs[owner][self.batch.rows[word] - self.batch.doc_offsets[owner]]
        if (not token.lemma or is_converted(token.doc)) and token.vocab.lang == "en":
            return lemma_of(token.text, token.tag_).lower()
        return (token.lemma_ or token.text).lower()

    def syntax(self, trees: slice = _ALL, leaves: slice = _ALL) -> Syntax:
        return Syntax(self.trees[trees], self._lemmas[leaves])


def _lemmas(batch: Batch) -> Hashes:
    """English words without a lemma, or with one of spaCy's scheme, get the bundled rules'."""
    tokens = np.concatenate([doc.to_array([LEMMA, LOWER]) for doc in batch.docs if len(doc)])
    lemmas, lower = tokens[batch.rows].T
    for doc, words in batch.by_doc():
        if is_converted(doc):  # the senses were learned with UD's: *thanks*, and not *thank*
            lemmas[words] = 0
    ids = np.where(lemmas, lemmas, lower)
    # A word that is one of spaCy's symbols, such as "mark", has a small number and no hash.
    found, symbols = ids.astype(np.uint32), np.flatnonzero(ids < _SYMBOLS)
    if len(symbols):
        found[symbols] = hashed(batch.names(ids[symbols]))
    if not lemmas.all() and batch.docs[0].vocab.lang == "en":
        tags, lacking = batch.names(batch.words(TAG)), np.flatnonzero(lemmas == 0).tolist()
        found[lacking] = hashed(lemma_of(batch.texts[i], tags[i]) for i in lacking)
    return found
