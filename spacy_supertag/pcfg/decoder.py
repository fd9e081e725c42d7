"""A grammar made ready for the chart."""

import re
import threading
from copy import copy
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..treebank.frames import split_supertag
from ..treebank.symbols import EMPTY, LINK_MARKS, PART, START, WORD
from ..util.arrays import Doubles, Floats, Ints
from ._chart import Chart
from ._restoring import Choice
from ._tables import Tables
from .estimation import POOLED
from .grammar import NONE, RARE_CATEGORY, Grammar

# See `Chart`.
Words: TypeAlias = tuple[Ints, Ints, Doubles]
Spans: TypeAlias = tuple[Ints, Floats, Floats | None]

_INDEX = re.compile(r"[-=]\d+(?=[-= )])")


class Search(NamedTuple):
    beam: float = 0.0
    label_floor: float = 0.0
    grammar_weight: float = 1.0  # the power that rule probabilities are raised to
    glue: float = 0.0  # the probability of a phrase made of any two things


class Decoder:
    """`label_columns` has, for each of the grammar's span labels, its three score columns."""

    def __init__(self, grammar: Grammar, search: Search, label_columns: Ints | None = None) -> None:
        self.grammar, self.search = grammar, search
        symbols = len(grammar.symbols)
        start = grammar.symbols.index(START)
        rule_ids = grammar.binary_rules()
        binaries, binary_weights = grammar.rules[rule_ids], grammar.probabilities[rule_ids]
        tops, bottoms, chain_weights = grammar.chain_ends()

        is_child = np.zeros(symbols + 1, bool)
        is_child[binaries[:, 1:]] = True
        priors = np.append(grammar.occurrences / max(grammar.occurrences.sum(), 1), 0) * is_child
        chain_ids = np.flatnonzero(is_child[tops] | (tops == start))
        tops, chain_weights = tops[chain_ids], chain_weights[chain_ids]
        if search.glue:
            # One more symbol stands for anything without an open gap, and any pool may join two.
            anything = symbols
            closed = np.array(
                [not any(f[0] in LINK_MARKS for f in s.features) for s in grammar.symbols]
            )
            pools = [i for i, s in enumerate(grammar.symbols) if POOLED in s.features and closed[i]]
            glue_rules = np.array([(i, anything, anything) for i in pools], np.int32).reshape(-1, 3)
            binaries = np.vstack([binaries, glue_rules])
            binary_weights = np.append(binary_weights, np.full(len(pools), search.glue))
            rule_ids = np.append(rule_ids, np.full(len(pools), Choice.GLUE, np.int32))
            copied = np.flatnonzero(closed[tops] & (tops != start))
            chain_weights = np.append(chain_weights, chain_weights[copied] * priors[tops[copied]])
            chain_ids = np.append(chain_ids, chain_ids[copied])
            tops = np.append(tops, np.full(len(copied), anything, np.int32))
            priors[anything] = 1.0

        if label_columns is None:
            label_columns = np.zeros((len(grammar.labels), 3), np.int32)
        labels = label_columns[grammar.chains[chain_ids, 2]]
        chains = np.column_stack([tops, bottoms[chain_ids], labels])
        by_left = np.argsort(binaries[:, 1].astype(np.int64) << 32 | binaries[:, 2], kind="stable")
        by_bottom = np.lexsort(chains.T[:0:-1])
        self.binary_ids, self.chain_ids = rule_ids[by_left], chain_ids[by_bottom]
        power = search.grammar_weight
        self._tables = Tables(
            binaries[by_left],
            binary_weights[by_left] ** power,
            chains[by_bottom],
            chain_weights[by_bottom] ** power,
            priors**power,
            start,
            self.binary_ids,
            self.chain_ids.astype(np.int32),
            np.append(grammar.categories, np.int32(RARE_CATEGORY)),
        )
        self._per_thread = threading.local()
        self.wrapping = cache(self._wrapping)

    def with_beams(self, search: Search) -> "Decoder":
        """Another that shares these tables. Only its search's beam and floor may differ."""
        other = copy(self)
        other.search, other._per_thread = search, threading.local()
        return other

    @property
    def chart(self) -> Chart:
        local: Any = self._per_thread
        if not hasattr(local, "chart"):
            local.chart = Chart(self._tables, self.search.beam, self.search.label_floor)
        return local.chart

    def _wrapping(self, is_chain: bool, number: int) -> tuple[bytes, bytes]:
        """What one of the chart's chains or binary rules prints before and after its children."""
        if is_chain:
            rules = self.grammar.chain_rules(self.chain_ids[number])
        elif number == NONE or self.binary_ids[number] == Choice.GLUE:
            rules = []
        else:
            rules = [self.grammar.rule(self.binary_ids[number])]
        before = after = ""
        for parent, children in rules:
            if parent.kind != PART:
                label = split_supertag(parent.label)[0] if parent.kind == WORD else parent.label
                before, after = f"{before}({label} ", f"){after}"
            if children and children[0].kind == EMPTY:
                before += without_indices(children[0].label)
            elif children and children[-1].kind == EMPTY:
                after = without_indices(children[-1].label) + after
        return before.encode(), after.encode()


def without_indices(bracketed: str) -> str:
    """Trees that differ only in the indices of their traces count as one."""
    return _INDEX.sub("", bracketed)
