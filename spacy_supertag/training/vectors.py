"""Word vectors from raw text.

A word is described by the words just before and after it, which says more about its syntax than a
wide window does. The vectors are the leading singular vectors of those counts' mutual information.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..treebank.spelling import fold, plain
from ..util.arrays import Floats, Ints, numbered

_NEIGHBOURS = {-2: 500, -1: 4000, 1: 4000, 2: 500}  # at each distance, the commonest words to count
_LEAST_COUNT = 4


class Counted(NamedTuple):
    words: list[str]  # folded, and the commonest first
    counts: Ints
    vectors: Floats


def _mutual_information(ranks: Ints, contexts: Ints, rows: int, columns: int) -> sparse.csr_array:
    kept = (ranks < rows) & (contexts < columns)
    cells = ranks[kept], contexts[kept]
    counts = sparse.coo_array((np.ones(kept.sum(), np.float32), cells), (rows, columns))
    counts = counts.tocsr().tocoo()
    by_word, by_context = counts.sum(axis=1), counts.sum(axis=0)
    lift = counts.data * by_word.sum() / (by_word[counts.row] * by_context[counts.col])
    # A lift that rests on one or two sightings is mostly luck.
    counts.data = np.log1p(lift) * counts.data / (counts.data + 1)
    return counts.tocsr()


def count_vectors(spellings: Sequence[str], tokens: Ints, most_words: int, width: int) -> Counted:
    """`tokens` is the text, as places in `spellings`. Few words give narrower vectors."""
    forms = [fold(plain(word)) for word in spellings]
    folded = numbered(forms)
    ids = np.array([folded[form] for form in forms], np.int32)[tokens]
    counts = np.bincount(ids).astype(np.int32)
    order = np.argsort(-counts, kind="stable")
    ranks, names = np.argsort(order).astype(np.int32)[ids], list(folded)
    rows = min(most_words, int((counts >= _LEAST_COUNT).sum()))
    if rows < 2:
        return Counted([], counts[:0], np.empty((0, 0), np.float32))
    capitals = np.array([word[0].isupper() for word in spellings], np.int32)[tokens]
    parts = [
        _mutual_information(ranks, np.roll(ranks, -distance), rows, columns)
        for distance, columns in _NEIGHBOURS.items()
    ]
    matrix = sparse.hstack([*parts, 2 * _mutual_information(ranks, capitals, rows, 2)], "csr")
    matrix = sparse.diags_array(1 / np.sqrt(matrix.power(2).sum(axis=1))) @ matrix
    left, values, _ = sparse.linalg.svds(matrix, min(width, rows - 1), random_state=0)
    vectors = (left * np.sqrt(values)).astype(np.float32)
    return Counted([names[i] for i in order[:rows]], counts[order[:rows]], vectors)
