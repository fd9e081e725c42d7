"""Rule probabilities from counts, with the smoothing of Witten and Bell (1991).

A symbol backs off to one that ignores its surroundings.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping

from ..treebank.labels import split_label
from ..treebank.symbols import CONTEXT, PART, Rule, Symbol

POOLED = "pooled"
_SMOOTHING = 1.0


def pooled(symbol: Symbol) -> Symbol:
    """What stands for all the variants of a symbol, whatever their function and context."""
    inner = [feature for feature in symbol.features if feature[0] != CONTEXT]
    return Symbol(PART, split_label(symbol.label).category, (*inner, POOLED))


def estimate(counts: Mapping[Rule, int]) -> tuple[dict[Rule, float], Counter[Symbol]]:
    """The probability of each rule above the words, and how often each symbol occurs.

    A symbol's own rules are mixed with those of its pool, by Witten and Bell's weights. It takes
    the pool's unary rules as its own, and reaches the binary ones through one rule to the pool.
    """
    occurrences: Counter[Symbol] = Counter()
    own: defaultdict[Symbol, Counter[tuple[Symbol, ...]]] = defaultdict(Counter)
    pools: defaultdict[Symbol, Counter[tuple[Symbol, ...]]] = defaultdict(Counter)
    for (parent, children), count in counts.items():
        occurrences[parent] += count
        if children:
            own[parent][children] += count
            pools[pooled(parent)][children] += count

    probabilities: defaultdict[Rule, float] = defaultdict(float)
    shared: dict[Symbol, dict[tuple[Symbol, ...], float]] = {}
    for pool, expansions in pools.items():
        binary = {rhs: n for rhs, n in expansions.items() if len(Rule(pool, rhs).spoken) == 2}
        total, binary_total = expansions.total(), sum(binary.values())
        shared[pool] = {rhs: n / total for rhs, n in expansions.items() if rhs not in binary}
        if binary:
            shared[pool][(pool,)] = binary_total / total
            occurrences[pool] = binary_total
            probabilities.update({Rule(pool, rhs): n / binary_total for rhs, n in binary.items()})
    for parent, expansions in own.items():
        novelty = _SMOOTHING * len(expansions)
        mass = occurrences[parent] + novelty
        for children, count in expansions.items():
            probabilities[Rule(parent, children)] += count / mass
        for children, share in shared[pooled(parent)].items():
            probabilities[Rule(parent, children)] += novelty * share / mass
    return dict(probabilities), occurrences
