"""From the chart's choices to the trees of a whole batch, in one compiled call.

The *choices* of a sentence of n words are 2n - 1 rows, one for each span of its derivation, parents
first: the grammar's chain of unary rules or -1, and its binary rule or a `Choice`.
"""

from collections.abc import Sequence

import numpy as np

from ..treebank.flat import Entry, Trees, entry_of, label_table
from ..treebank.frames import split_supertag
from ..treebank.labels import ROOT, split_trace
from ..treebank.restoring import SUBJECT_CONTROL_VERBS, gap_key, link_keys
from ..treebank.symbols import EMPTY, FILLER, HOLDS_FILLER, PHRASE, WORD, Symbol
from ..treebank.tree import Tree, bottom_up
from ..util.arrays import Ints, offsets_of
from ._restoring import Choice, Role, Symbols
from .grammar import NONE, Grammar

_FIRST_LABELS = (ROOT, "FRAG", "S", "XX")  # see `_restoring.FirstLabel`


class Restorer:
    def __init__(self, grammar: Grammar) -> None:
        self._labels: dict[Entry, int] = {(name, None): i for i, name in enumerate(_FIRST_LABELS)}
        self._key_ids: dict[str, int] = {}
        self._keys: list[int] = []
        self._parts: list[tuple[int, int, int, int]] = []
        symbols = np.array(list(map(self._row, grammar.symbols)), np.int32)
        self._symbols = Symbols(
            np.ascontiguousarray(grammar.rules),
            np.ascontiguousarray(grammar.chains),
            symbols,
            np.array(self._parts, np.int32).reshape(-1, 4),
            np.array(self._keys, np.int32),
            label_table(self._labels),
        )

    def _label(self, entry: Entry) -> int:
        return self._labels.setdefault(entry, len(self._labels))

    def _key(self, key: str) -> int:
        return self._key_ids.setdefault(key, len(self._key_ids))

    def _row(self, symbol: Symbol) -> tuple[int, ...]:
        bounds, first_part, label = [len(self._keys)], len(self._parts), NONE
        for mark in (FILLER, HOLDS_FILLER):
            self._keys += map(self._key, link_keys(symbol, mark))
            bounds.append(len(self._keys))
        if symbol.kind == PHRASE:
            label = self._label((symbol.label, None))
        elif symbol.kind == WORD:
            label = self._label((split_supertag(symbol.label)[0], None))
        elif symbol.kind == EMPTY:
            self._add_parts(symbol)
        return label, *bounds, first_part, len(self._parts)

    def _add_parts(self, symbol: Symbol) -> None:
        tree = Tree.from_string(symbol.label)
        for node in bottom_up(tree):
            role, key = Role.NO_ROLE, None
            if node.word is not None:
                node.word, index = split_trace(node.word)
                key = None if index is not None else gap_key(symbol, node.word)
                role = Role.ANAPHOR if index is not None else Role.GAP if key else Role.NO_ROLE
            label = self._label(entry_of(node))
            self._parts.append((label, len(node.children), role, self._key(key or "")))

    def trees(
        self, choices: Ints, words: Sequence[str], lengths: Ints, pairs_quotes: bool = True
    ) -> Trees:
        is_promise = np.zeros(len(words), np.uint8)
        if not SUBJECT_CONTROL_VERBS.isdisjoint(words):
            is_promise[:] = list(map(SUBJECT_CONTROL_VERBS.__contains__, words))
        nodes = self._symbols.restore(choices, lengths, is_promise, pairs_quotes)
        return Trees(nodes, self._symbols.labels, words)


def choice_offsets(lengths: Ints) -> Ints:
    """Where each sentence's choices start, and where the last one's end."""
    return offsets_of(2 * lengths - 1)


def side_by_side(chains: Ints) -> Ints:
    """The choices of words without a phrase. A word's empty chain has its symbol's number."""
    glue = np.tile(np.array([NONE, Choice.GLUE], np.int32), (len(chains) - 1, 1))
    choices = np.vstack([glue, np.column_stack([chains, np.full_like(chains, Choice.WORD)])])
    return choices.astype(np.int32)


def joined(choices: Ints, piece_lengths: Ints, counts: Ints) -> Ints:
    """The choices of whole sentences from those of their pieces, of which each has `counts`."""
    starts = choice_offsets(piece_lengths)[offsets_of(counts)[:-1]]
    return np.insert(choices, np.repeat(starts, counts - 1), [NONE, Choice.PIECES], axis=0)
