"""A PCFG as arrays, with its unary rules composed into chains."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..treebank.frames import split_supertag
from ..treebank.labels import split_label
from ..treebank.symbols import EMPTY, PHRASE, START, WORD, Derivation, Rule, Symbol
from ..util.arrays import Doubles, Ints, numbered
from .estimation import estimate
from .span_labels import SpanLabel, chain_label, chains

NONE = -1
# A chain is left out if the treebank would be expected to hold it less often than this.
RAREST_CHAIN = 0.02
RARE_CATEGORY = 62  # the chart has a bit for each commoner one

# What a chain looks like without function tags and features, bottom first.
Outline: TypeAlias = tuple[tuple[str, ...], ...]


def outline_step(rule: Rule) -> tuple[str, ...]:
    """Nothing for a rule that leaves no mark in the tree."""
    category = split_label(rule.parent.label).category if rule.parent.kind == PHRASE else ""
    if len(rule.children) == 1:
        return (category,) if category else ()
    return (category, *(child.label if child.kind == EMPTY else "" for child in rule.children))


def count_rules(derivations: Iterable[Derivation]) -> tuple[Counter[Rule], set[Outline]]:
    """How often each rule occurs, and the outlines of the chains and of their lower parts."""
    counts: Counter[Rule] = Counter()
    seen: set[tuple[Rule, ...]] = set()
    for derivation in derivations:
        counts.update(derivation)
        seen.update(unaries for unaries, _ in chains(derivation))
    outlines: set[Outline] = {()}
    for unaries in seen:
        steps = tuple(filter(None, map(outline_step, reversed(unaries))))
        outlines.update(steps[:size] for size in range(1, len(steps) + 1))
    return counts, outlines


@dataclass
class Grammar:
    """Word symbols come first in `symbols`, so that the lexicon can share their numbers."""

    symbols: list[Symbol]
    occurrences: Doubles
    rules: Ints  # parent, first child, and second child or NONE
    probabilities: Doubles
    # A chain is a rule on top of an earlier chain. The first ones, one for each symbol, are empty.
    chains: Ints  # rule, rest, and index in `labels`
    labels: list[SpanLabel]

    @classmethod
    def from_derivations(cls, derivations: Iterable[Derivation]) -> "Grammar":
        """The smoothed grammar of a treebank, with chains shaped like those in it."""
        counts, outlines = count_rules(derivations)
        return cls.from_rules(*estimate(counts), outlines.__contains__, RAREST_CHAIN)

    @classmethod
    def from_rules(
        cls,
        probabilities: Mapping[Rule, float],
        occurrences: Mapping[Symbol, float],
        admits: Callable[[Outline], bool],
        rarest_chain: float = 0.0,
    ) -> "Grammar":
        """Compose unary rules for as long as `admits` accepts the outline, which must end."""
        rules = sorted(probabilities)
        used = {symbol for rule in rules for symbol in (rule.parent, *rule.children)}
        symbols = sorted({START, *used, *occurrences}, key=lambda s: (s.kind != WORD, s))
        ids = {symbol: i for i, symbol in enumerate(symbols)}
        above: defaultdict[Symbol, list[tuple[int, tuple[str, ...], float, float]]]
        above = defaultdict(list)
        for i, rule in enumerate(rules):
            if len(rule.spoken) == 1:
                count = occurrences.get(rule.parent, 1.0)
                above[rule.spoken[0]].append((i, outline_step(rule), probabilities[rule], count))
        bottoms = {rule.parent for rule in rules if len(rule.spoken) == 2}

        labels: dict[SpanLabel, int] = {}
        table: list[tuple[int, int, int]] = []
        growing: list[tuple[int, tuple[Rule, ...], Symbol, Outline, float]] = []

        def add(rule: int, rest: int, unaries: tuple[Rule, ...], bottom: Symbol) -> int:
            table.append((rule, rest, labels.setdefault(chain_label(unaries, bottom), len(labels))))
            return len(table) - 1

        for symbol in symbols:
            chain = add(NONE, NONE, (), symbol)
            if symbol.kind == WORD or symbol in bottoms:
                growing.append((chain, (), symbol, (), 1.0))
        for chain, unaries, bottom, outline, probability in growing:
            for i, step, own, count in above[unaries[0].parent if unaries else bottom]:
                longer = (*outline, step) if step else outline
                if count * own * probability >= rarest_chain and admits(longer):
                    path = (rules[i], *unaries)
                    new = add(i, chain, path, bottom)
                    growing.append((new, path, bottom, longer, own * probability))

        rows = [
            [ids[rule.parent], *(ids[child] for child in rule.children), NONE][:3] for rule in rules
        ]
        return cls(
            symbols,
            np.array([occurrences.get(symbol, 0.0) for symbol in symbols], np.float64),
            np.array(rows, np.int32).reshape(-1, 3),
            np.array([probabilities[rule] for rule in rules], np.float64),
            np.array(table, np.int32),
            list(labels),
        )

    @cached_property
    def word_symbols(self) -> list[Symbol]:
        return [symbol for symbol in self.symbols if symbol.kind == WORD]

    @cached_property
    def categories(self) -> Ints:
        """A number for each symbol's tag or category, from the commonest to `RARE_CATEGORY`."""
        names = [
            split_supertag(label)[0] if kind == WORD else split_label(label).category
            for kind, label, _ in self.symbols
        ]
        ids = np.array(list(map(numbered(names).__getitem__, names)))
        ranks = np.argsort(np.argsort(-np.bincount(ids, self.occurrences), kind="stable"))
        return np.minimum(ranks[ids], RARE_CATEGORY).astype(np.int32)

    def binary_rules(self) -> Ints:
        """The numbers of the rules whose two children both have words."""
        spoken = np.array([symbol.kind != EMPTY for symbol in self.symbols] + [False])
        return np.flatnonzero(spoken[self.rules[:, 1:]].all(axis=1)).astype(np.int32)

    def chain_ends(self) -> tuple[Ints, Ints, Doubles]:
        """Each chain's top symbol, bottom symbol and probability."""
        rule, rest = self.chains[:, 0], self.chains[:, 1]
        bottoms = np.arange(len(rule), dtype=np.int32)
        tops = np.where(rule == NONE, bottoms, self.rules[rule, 0])
        probabilities = np.ones(len(rule))
        while len(unfinished := np.flatnonzero(rule[bottoms] != NONE)):
            probabilities[unfinished] *= self.probabilities[rule[bottoms[unfinished]]]
            bottoms[unfinished] = rest[bottoms[unfinished]]
        return tops, bottoms, probabilities

    def rule(self, index: int) -> Rule:
        parent, *children = (self.symbols[i] for i in self.rules[index].tolist() if i != NONE)
        return Rule(parent, tuple(children))

    def chain_rules(self, chain: int) -> Derivation:
        """A chain's rules from the top, and the rule of the word if it ends in one."""
        rules = []
        while self.chains[chain, 0] != NONE:
            rules.append(self.rule(self.chains[chain, 0]))
            chain = self.chains[chain, 1]
        bottom = self.symbols[chain]
        return [*rules, Rule(bottom)] if bottom.kind == WORD else rules

    def to_state(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        # Columns compress far better than rows.
        return state | {"rules": self.rules.T.copy(), "chains": self.chains.T.copy()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Grammar":
        symbols = [Symbol(kind, label, tuple(rest)) for kind, label, rest in state["symbols"]]
        labels = [SpanLabel(*label) for label in state["labels"]]
        tables: dict[str, Any] = {"rules": state["rules"].T, "chains": state["chains"].T}
        rule, rest, _ = state["chains"]
        if ((rule != NONE) & ((rest < 0) | (rest >= np.arange(len(rest))))).any():
            raise ValueError("a chain of rules has no end.")
        return cls(**{**state, **tables, "symbols": symbols, "labels": labels})
