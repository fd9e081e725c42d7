"""The likely analyses of many sentences, which can be weighed again under another lexicon.

EM holds the grammar fixed, so between rounds a derivation's probability changes only at its
words. A text is therefore parsed once, and each round only passes over these forests.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..treebank.spelling import plain_digits
from ..util.arrays import Doubles, Floats, Ints, numbered, offsets_of
from . import _forest
from .lexicon import Lexicon

LEAF = -2  # see `_forest`


class Forest(NamedTuple):
    """One sentence's edges. Those of words come in the order of `places` and `symbols`."""

    log_total: float
    edges: Ints
    weights: Floats
    places: Ints
    symbols: Ints


def tagged(
    lexicon: Lexicon, words: Sequence[str], lengths: Ints, supertags: Ints, scores: Floats
) -> Iterator[Forest | None]:
    """Forests without a grammar: each word takes a supertag by its own `scores`."""
    offsets, symbols, weights = lexicon.lattice(lexicon.rows(words, lengths), (supertags, scores))
    places = np.repeat(np.arange(len(words), dtype=np.int32), np.diff(offsets))
    # A supertag's symbols share its score as they share the word in the lexicon.
    choices = (supertags[places] == lexicon.supertag_of[symbols, None]).argmax(axis=1)
    cells, masses = places * scores.shape[1] + choices, weights * lexicon.occurrences[symbols]
    shares = scores[places, choices] * masses / np.bincount(cells, masses)[cells]
    shares /= np.bincount(places, shares)[places]
    for start, end in pairwise(offsets_of(lengths).tolist()):
        if not np.diff(offsets[start : end + 1]).all():
            yield None
            continue
        own, length = slice(offsets[start], offsets[end]), end - start
        at, nodes = places[own] - start, np.arange(length, 2 * length - 1)
        leaves = np.column_stack([at, at, np.full_like(at, LEAF)])
        joins = np.column_stack([nodes, np.where(nodes > length, nodes - 1, 0), nodes - length + 1])
        edges = np.vstack([leaves, joins]).astype(np.int32)
        edge_weights = np.append(shares[own], np.ones(length - 1)).astype(np.float32)
        yield Forest(0.0, edges, edge_weights, at, symbols[own])


@dataclass
class Forests:
    """A *type* is a spelling, at the start of a sentence or not. A leaf is a type and a symbol."""

    spellings: list[str]
    is_first: list[bool]
    frequencies: Ints
    leaf_types: Ints  # ascending
    leaf_symbols: Ints
    leaf_probabilities: Doubles  # in the lexicon that the text was parsed with
    edges: Ints
    weights: Floats
    offsets: Ints
    log_total: float

    @classmethod
    def gather(
        cls, lexicon: Lexicon, parsed: Iterable[tuple[Sequence[str], Forest | None]]
    ) -> "Forests":
        """From the words and the forest of each sentence. One without a forest is left out."""
        tokens: list[tuple[str, bool]] = []
        forests, places = [], []
        for words, forest in parsed:
            if forest is not None:
                forests.append(forest)
                places.append(forest.places + len(tokens))
                tokens += ((plain_digits(word), not i) for i, word in enumerate(words))
        types = numbered(tokens)
        type_ids = np.array(list(map(types.__getitem__, tokens)), np.int64)
        none = np.empty(0, np.int32)
        symbols = np.concatenate([none, *(forest.symbols for forest in forests)])
        keys = type_ids[np.concatenate([none, *places])] << 32 | symbols
        leaves, leaf_ids = np.unique(keys, return_inverse=True)
        leaf_types, leaf_symbols = (leaves >> 32).astype(np.int32), leaves.astype(np.int32)
        edges = np.concatenate([none.reshape(0, 3), *(forest.edges for forest in forests)])
        edges[edges[:, 2] == LEAF, 1] = leaf_ids
        rows = np.array([lexicon.row(*key) for key in types], np.int32)
        return cls(
            [spelling for spelling, _ in types],
            [is_first for _, is_first in types],
            np.bincount(type_ids).astype(np.int32),
            leaf_types,
            leaf_symbols,
            lexicon.probabilities(rows[leaf_types], leaf_symbols),
            edges,
            np.concatenate([np.empty(0, np.float32), *(forest.weights for forest in forests)]),
            offsets_of(np.array([len(forest.edges) for forest in forests], np.int32)),
            sum(forest.log_total for forest in forests),
        )

    @property
    def types(self) -> Iterable[tuple[str, bool]]:
        return zip(self.spellings, self.is_first, strict=True)

    @property
    def size(self) -> int:
        """The number of words."""
        return int(self.frequencies.sum())

    def count(self, probabilities: Doubles, best_only: bool = False) -> tuple[float, Doubles]:
        """The log-likelihood and each leaf's expected count, if the leaves had `probabilities`."""
        ratios = probabilities / self.leaf_probabilities
        # Scaling each type's leaves alike changes no count, and keeps the products in range.
        scales = np.maximum.reduceat(ratios, np.flatnonzero(np.diff(self.leaf_types, prepend=-1)))
        scores, counts = _forest.count_leaves(
            self.edges, self.weights, self.offsets, ratios / scales[self.leaf_types], best_only
        )
        return self.log_total + scores.sum() + self.frequencies @ np.log(scales), counts

    def to_state(self) -> dict[str, Any]:
        edges = self.edges - LEAF
        return vars(self) | {"edges": edges.astype(np.min_scalar_type(edges.max(initial=0)))}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Forests":
        return cls(**state | {"edges": np.add(state["edges"], LEAF, dtype=np.int32)})
