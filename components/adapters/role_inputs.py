"""The trees and lemmas that are on some Docs, as the role labeller reads them."""

from functools import cached_property

import numpy as np
from spacy.attrs import LEMMA, TAG

from spacy_supertag.doc.batch import Batch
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

    leaves: as `Batch.leaves` gives them. words: (leaves,), the batch's word that each is in.
    """

    def __init__(self, batch: Batch) -> None:
        stored, self.leaves = batch.leaves()
        self.batch, self.trees, self.words = batch, [tree.value for tree in stored], self.leaves[0]
        self.lengths: Ints = np.array([len(tree.offsets) // 2 for tree in stored], np.int32)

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
    lemmas = np.concatenate([doc.to_array(LEMMA) for doc in batch.docs if len(doc)])[batch.rows]
    if any(converted := list(map(is_converted, batch.docs))):
        # The senses were learned with UD's: *thanks*, and not *thank*.
        lemmas[np.repeat(converted, batch.doc_lengths)] = 0
    # A word that is one of spaCy's symbols, such as "mark", has a small number and no hash.
    found, unhashed = lemmas.astype(np.uint32), (lemmas < _SYMBOLS).nonzero()[0]
    if len(unhashed):
        names, tags = batch.names(lemmas[unhashed]), batch.names(batch.words(TAG)[unhashed])
        is_english = batch.docs[0].vocab.lang == "en"
        for i, word in enumerate(unhashed.tolist()):
            if not names[i] and is_english:
                names[i] = lemma_of(batch.texts[word], tags[i])
            elif not names[i]:
                doc, place = batch.places[word]
                names[i] = doc[place].lower_
        found[unhashed] = hashed(names)
    return found
