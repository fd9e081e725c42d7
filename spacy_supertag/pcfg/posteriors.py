"""What inside-outside says of one sentence: the posteriors of its brackets, and its k best trees.

Smoothing gives one tree many derivations, so the k best derivations would nearly all be the same
tree. A tree's probability is the sum of its derivations'. As in the weighted determinisation of May
and Knight (2006), each span keeps its distinct subtrees, each with a weight for every symbol that
can top it. The outside scores then give a subtree's exact posterior, which bounds that of any tree
that holds it, and the beam goes by that.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..treebank.frames import split_supertag
from ..treebank.labels import EMPTY_TAG, ROOT, split_label, split_trace
from ..treebank.symbols import EMPTY, PART, WORD, Rule
from ..treebank.tree import Tree
from ..util.arrays import Doubles, Ints
from ._restoring import Choice
from .decoder import Decoder
from .grammar import NONE
from .span_labels import bracket_categories

Bracket: TypeAlias = tuple[int, int, str]  # its first word, the one past its last, and its category
_Span: TypeAlias = tuple[int, int]
_Edge: TypeAlias = tuple[int, int, int, int, float]  # item, rule, children, share of the item


class _Weight(NamedTuple):
    """Of a subtree given an item: over all derivations, and the best one with its choices."""

    total: float
    best: float
    choices: tuple[int, ...]


_Subtrees: TypeAlias = dict[str, dict[int, _Weight]]  # by their bracketed text, and then by item


def _add(subtrees: _Subtrees, text: str, item: int, new: _Weight) -> None:
    weights = subtrees.setdefault(text, {})
    if old := weights.get(item):
        new = (new if new.best > old.best else old)._replace(total=old.total + new.total)
    weights[item] = new


def _wrapping(rules: list[Rule]) -> tuple[str, str]:
    """What these rules, from the top down, write before and after what is below them."""
    before = after = ""
    for parent, children in rules:
        if parent.kind != PART:
            label = split_supertag(parent.label)[0] if parent.kind == WORD else parent.label
            before, after = f"{before}({label} ", f"){after}"
        if children and children[0].kind == EMPTY:
            before += skeleton(Tree.from_string(children[0].label))
        elif children and children[-1].kind == EMPTY:
            after = skeleton(Tree.from_string(children[-1].label)) + after
    return before, after


def skeleton(tree: Tree) -> str:
    """What tells a sentence's trees apart: no words, no indices, and no bracket for `TOP`."""
    parts, stack = [], list[Tree | None](reversed(tree.children) if tree.label == ROOT else [tree])
    while stack:
        if (node := stack.pop()) is None:
            parts.append(")")
        else:
            trace = split_trace(node.word or "")[0] if node.label == EMPTY_TAG else ""
            parts.append(f"({split_label(node.label).unindexed} {trace}")
            stack += [None, *reversed(node.children)]
    return "".join(parts)


class Posteriors:
    """`edges` and `posteriors` are those of `Chart.likely_edges`."""

    def __init__(self, decoder: Decoder, edges: Ints, posteriors: Doubles) -> None:
        self._decoder, self._edges, self._posteriors = decoder, edges, posteriors
        self._of_item = np.bincount(edges[:, 0], posteriors).tolist()

    def _chains(self) -> Iterator[tuple[int, int, int, float]]:
        """The first and last word, the grammar's number and the posterior of each likely chain."""
        is_chain = (self._edges[:, 3] == NONE) & (self._edges[:, 1] != NONE)
        rules, firsts, lasts = self._edges[is_chain][:, [1, 4, 5]].T
        columns = firsts, lasts, self._decoder.chain_ids[rules], self._posteriors[is_chain]
        return zip(*(column.tolist() for column in columns), strict=True)

    def brackets(self) -> dict[Bracket, float]:
        grammar, found = self._decoder.grammar, defaultdict[Bracket, float](float)
        for first, last, chain, share in self._chains():
            for category in bracket_categories(grammar.labels[grammar.chains[chain, 2]].categories):
                found[first, last + 1, category] += share
        return found

    def tags(self) -> dict[tuple[int, str], float]:
        """By word and tag."""
        found = defaultdict[tuple[int, str], float](float)
        for first, last, chain, share in self._chains():
            if first == last:
                symbol = self._decoder.grammar.chain_rules(chain)[-1].parent
                found[first, split_supertag(symbol.label)[0]] += share
        return found

    def _by_span(self) -> Iterator[tuple[_Span, list[_Edge], list[_Edge]]]:
        """Each span's binary or lexical edges, and its chains, from short spans to long."""
        spans: defaultdict[_Span, tuple[list[_Edge], list[_Edge]]] = defaultdict(lambda: ([], []))
        rows = zip(self._edges.tolist(), self._posteriors.tolist(), strict=True)
        for (item, rule, left, right, first, last), posterior in rows:
            edge = item, rule, left, right, posterior / self._of_item[item]
            spans[first, last][right == NONE and rule != NONE].append(edge)
        for span in sorted(spans, key=lambda span: span[1] - span[0]):
            yield span, *spans[span]

    def best_trees(self, beam: int, favoured: str = "") -> list[tuple[float, Ints]]:
        """The probability and the choices of the likeliest distinct trees, best first.

        Each span keeps `beam` subtrees, and any that is in `favoured`, a tree as `skeleton` has it.
        """
        decoder = self._decoder
        wrapping = lru_cache(maxsize=None)(lambda *rule: _wrapping(decoder.rules(*rule)))
        ranked: dict[int, list[tuple[str, _Weight, int]]] = defaultdict(list)  # by top item
        found: list[tuple[float, str, dict[int, _Weight]]] = []
        for _, below, chains in self._by_span():
            bottoms: _Subtrees = {}
            tops: _Subtrees = {}
            for item, rule, left, right, share in below:
                if rule == NONE:
                    _add(bottoms, "", item, _Weight(share, share, (Choice.WORD,)))
                    continue
                (before, after), number = wrapping(1, rule), int(decoder.binary_ids[rule])
                for text, weight in _pairs(ranked[left], ranked[right], beam, share, number):
                    _add(bottoms, before + text + after, item, weight)
            by_item = defaultdict(list)
            for text, weights in bottoms.items():
                for item, weight in weights.items():
                    by_item[item].append((text, weight))
            for item, rule, bottom, _, share in chains:
                (before, after), number = wrapping(0, rule), int(decoder.chain_ids[rule])
                for text, (total, best, choices) in by_item[bottom]:
                    weight = _Weight(total * share, best * share, (number, *choices))
                    _add(tops, before + text + after, item, weight)
            found = sorted(
                ((self._posterior(weights), text, weights) for text, weights in tops.items()),
                key=lambda entry: -entry[0],
            )
            found[beam:] = [entry for entry in found[beam:] if entry[1] in favoured]
            for rank, (_, text, weights) in enumerate(found, 1):
                for item, weight in weights.items():
                    ranked[item].append((text, weight, 0 if text in favoured else rank))
        if not found or self._edges[0, 0] not in found[0][2]:
            return []
        return [
            (share, np.array(next(iter(weights.values())).choices, np.int32).reshape(-1, 2))
            for share, _, weights in found
        ]

    def _posterior(self, weights: dict[int, _Weight]) -> float:
        return float(sum(self._of_item[item] * own.total for item, own in weights.items()))


def _pairs(
    lefts: list[Any], rights: list[Any], beam: int, share: float, rule: int
) -> Iterator[tuple[str, _Weight]]:
    """The pairs whose ranks allow them a place in the beam."""
    for left_text, left, left_rank in lefts:
        for right_text, right, right_rank in rights:
            if left_rank * right_rank <= beam:
                total, best = share * left.total * right.total, share * left.best * right.best
                yield (
                    left_text + right_text,
                    _Weight(total, best, (rule, *left.choices, *right.choices)),
                )
