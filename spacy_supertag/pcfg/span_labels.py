"""What a span scorer predicts of a derivation.

All the rules over one span form a chain. A chain is described by three labels: its categories,
their function tags, and the empty categories that hang from it. None of them has grammar features.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ..treebank.labels import ROOT, split_label
from ..treebank.symbols import EMPTY, PART, PHRASE, Derivation, Rule, Symbol

OTHER = "*"  # a scorer's first label of each kind stands for all that are too rare to learn


class SpanLabel(NamedTuple):
    categories: str
    functions: str
    empties: str


class LabelledSpan(NamedTuple):
    first: int
    last: int
    label: SpanLabel


@lru_cache(maxsize=65536)
def chain_label(unaries: tuple[Rule, ...], bottom: Symbol) -> SpanLabel:
    """The label of the rules with one spoken child that lead down to `bottom`."""
    symbols = [*(rule.parent for rule in unaries), bottom]
    phrases = [split_label(symbol.label) for symbol in symbols if symbol.kind == PHRASE]
    categories = [phrase.category for phrase in phrases]
    if symbols[0].kind == PART and symbols[0].label != ROOT:
        categories.insert(0, f"@{symbols[0].label}")
    functions = ["-".join(sorted(set(phrase.functions))) for phrase in phrases]
    empties = [
        f"{child.label}_" if side == 0 else f"_{child.label}"
        for rule in unaries
        for side, child in enumerate(rule.children)
        if child.kind == EMPTY
    ]
    return SpanLabel(" ".join(categories), " ".join(filter(None, functions)), " ".join(empties))


def bracket_categories(categories: str) -> list[str]:
    """Those of a label's `categories` that show in the tree, each once."""
    return sorted({name for name in categories.split() if name[0] != "@" and name != OTHER})


def chains(derivation: Derivation) -> Iterable[tuple[tuple[Rule, ...], Rule]]:
    """Each span's unary rules, and the binary or lexical rule below them."""
    unaries: list[Rule] = []
    for rule in derivation:
        if len(rule.spoken) == 1:
            unaries.append(rule)
        else:
            yield tuple(unaries), rule
            unaries.clear()


def labelled_spans(derivation: Derivation) -> list[LabelledSpan]:
    """The 2n - 1 spans of a derivation."""
    position = sum(not rule.children for rule in derivation)
    spans: list[LabelledSpan] = []
    stack: list[tuple[int, int]] = []
    for unaries, rule in reversed(list(chains(derivation))):
        if rule.children:
            first, last = stack.pop()[0], stack.pop()[1]
        else:
            first = last = position = position - 1
        stack.append((first, last))
        spans.append(LabelledSpan(first, last, chain_label(unaries, rule.parent)))
    return spans
