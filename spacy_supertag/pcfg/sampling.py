"""Random sentences from a grammar. They mean nothing, but have the treebank's words and syntax."""

import random
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Any

from ..treebank.symbols import START
from .grammar import NONE
from .parser import Pcfg


def _choices(options: Iterable[tuple[int, Any, float]]) -> dict[int, tuple[list[Any], list[float]]]:
    """For each symbol, its outcomes and the running sum of their weights."""
    grouped: defaultdict[int, list[tuple[Any, float]]] = defaultdict(list)
    for symbol, outcome, weight in options:
        grouped[symbol].append((outcome, weight))
    return {
        symbol: ([outcome for outcome, _ in own], list(accumulate(weight for _, weight in own)))
        for symbol, own in grouped.items()
    }


def sample_sentences(pcfg: Pcfg, longest: int, seed: int) -> Iterator[list[str]]:
    """Without end. One that grows past `longest` words is cut there."""
    grammar, treebank = pcfg.grammar, pcfg.lexicon.treebank
    counts, rules = treebank.masses.own, grammar.rules.tolist()
    words = map(treebank.words.__getitem__, counts.rows.tolist())
    children = ([child for child in rule[:0:-1] if child != NONE] for rule in rules)
    parents = (rule[0] for rule in rules)
    choices = _choices(zip(counts.columns.tolist(), words, counts.values.tolist(), strict=True))
    choices |= _choices(zip(parents, children, grammar.probabilities.tolist(), strict=True))
    start, rng = grammar.symbols.index(START), random.Random(seed)
    while True:
        sentence, stack = list[str](), [start]
        while stack and len(sentence) < longest and len(stack) < 10 * longest:
            if (symbol := stack.pop()) in choices:  # an empty category has none
                outcomes, sums = choices[symbol]
                outcome = outcomes[bisect(sums, rng.random() * sums[-1], hi=len(sums) - 1)]
                if isinstance(outcome, str):
                    sentence.append(outcome)
                else:
                    stack += outcome
        if sentence:
            yield [sentence[0][0].upper() + sentence[0][1:], *sentence[1:]]
