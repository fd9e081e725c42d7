"""The trees and lemmas that are on some Docs, as the role labeller reads them."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import LEMMA, TAG

from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.schemes import is_converted
from spacy_supertag.query.lemmas import lemma_of
from spacy_supertag.semantics.roles.lexicon import hashed
from spacy_supertag.semantics.roles.syntax import Syntax
from spacy_supertag.treebank.spelling import Hashes
from spacy_supertag.util.arrays import Ints
from spacy_supertag.util.memo import Memo

_ALL = slice(None)
_SYMBOLS = 2**16  # more than spaCy has
_BY_RULES = Memo[tuple[str, str], bytes](lambda word: hashed([lemma_of(*word)]).tobytes())


class Parsed:
    """The leaves of a batch's trees. They are its words, unless some have no tree or were merged.

    leaves: as `Batch.leaves` gives them. words: (leaves,), the batch's word that each is in.
    """

    def __init__(self, batch: Batch) -> None:
        stored, self.leaves = batch.leaves()
        self.batch, self.trees, self.words = batch, [tree.value for tree in stored], self.leaves[0]
        self.lengths: Ints = np.array([len(tree.offsets) // 2 for tree in stored], np.int32)

    def __len__(self) -> int:
        return len(self.words)

    @property
    def has_all_words(self) -> bool:
        """Whether the leaves are just the batch's words."""
        return self.words.tobytes() == np.arange(len(self.batch), dtype=np.int64).tobytes()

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
    lemmas = batch.read([LEMMA])[batch.rows, 0]
    if any(converted := list(map(is_converted, batch.docs))):
        # The senses were learned with UD's: *thanks*, and not *thank*.
        lemmas[np.repeat(converted, batch.doc_lengths)] = 0
    # A word that is one of spaCy's symbols, such as "mark", has a small number and no hash.
    found, unhashed = lemmas.astype(np.uint32), (lemmas < _SYMBOLS).nonzero()[0]
    if len(unhashed):
        is_lacking = lemmas[unhashed] == 0
        symbols, lacking = unhashed[~is_lacking], unhashed[is_lacking]
        found[symbols] = hashed(batch.names(lemmas[symbols]))
        if len(lacking):
            found[lacking] = _guessed(batch, lacking)
    return found


def _guessed(batch: Batch, words: NDArray[np.intp]) -> Hashes:
    if batch.docs[0].vocab.lang != "en":
        places = (batch.places[word] for word in words.tolist())
        return hashed(doc[i].lower_ for doc, i in places)
    texts = map(batch.texts.__getitem__, words.tolist())
    keys = zip(texts, batch.names(batch.words(TAG)[words]), strict=True)
    return np.frombuffer(b"".join(map(_BY_RULES.__getitem__, keys)), np.uint32)
