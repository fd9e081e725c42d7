"""Adding a few trees to a grammar whose own treebank is not at hand."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..treebank.symbols import WORD, Derivation, Rule
from ..util.arrays import numbered
from .estimation import estimate
from .grammar import NONE, RAREST_CHAIN, Grammar, Outline, count_rules, outline_step
from .parser import Pcfg
from .span_labels import labelled_spans
from .targets import Targets

_WEIGHT = 10.0  # of a new tree beside an old one, since it is from the domain


def _outlines(grammar: Grammar, rules: list[Rule]) -> set[Outline]:
    found: list[Outline] = []
    for rule, rest, _ in grammar.chains.tolist():
        below = () if rule == NONE else found[rest]
        step = () if rule == NONE else outline_step(rules[rule])
        found.append((*below, step) if step else below)
    return set(found)


def _mixed(grammar: Grammar, derivations: Sequence[Derivation]) -> Grammar:
    """The word symbols are the lexicon's too, so a rule with a new one is left out."""
    counts, outlines = count_rules(derivations)
    old = dict(zip(grammar.symbols, grammar.occurrences.tolist(), strict=True))
    usable = {
        rule: count
        for rule, count in counts.items()
        if rule.children and all(child.kind != WORD or child in old for child in rule.children)
    }
    new_probabilities, new = estimate(usable)
    rules = [grammar.rule(i) for i in range(len(grammar.rules))]
    masses: defaultdict[Rule, float] = defaultdict(float)
    for rule, probability in zip(rules, grammar.probabilities.tolist(), strict=True):
        masses[rule] += probability * old[rule.parent]
    for rule, probability in new_probabilities.items():
        masses[rule] += probability * _WEIGHT * new[rule.parent]
    totals = old | {symbol: old.get(symbol, 0.0) + _WEIGHT * count for symbol, count in new.items()}
    probabilities = {rule: mass / totals[rule.parent] for rule, mass in masses.items()}
    outlines |= _outlines(grammar, rules)
    return Grammar.from_rules(probabilities, totals, outlines.__contains__, RAREST_CHAIN)


def extended(pcfg: Pcfg, derivations: Sequence[Derivation]) -> Pcfg:
    grammar = _mixed(pcfg.grammar, derivations)
    ids, cells = numbered(grammar.symbols), pcfg.neighbours["cells"].copy()
    cells[2] = np.array([ids[symbol] for symbol in pcfg.grammar.symbols])[cells[2]]
    return pcfg.with_parts(grammar, pcfg.lexicon, pcfg.neighbours | {"cells": cells})


def extended_targets(
    targets: Targets, derivations: Sequence[Derivation]
) -> tuple[Targets, list[int]]:
    """With the span labels that recur, and for each output the old one that stood for it."""
    labels = [span.label for derivation in derivations for span in labelled_spans(derivation)]
    kinds, sources, first = [], [], 0
    for known, seen in zip(targets.span_labels, zip(*labels, strict=True), strict=True):
        new = sorted(
            name for name, count in Counter(seen).items() if count > 1 and name not in known
        )
        kinds.append([*known, *new])
        sources += [*range(first, first + len(known)), *[first] * len(new)]
        first += len(known)
    return Targets(targets.supertags, kinds), sources
