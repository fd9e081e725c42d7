"""Small random grammars, and every derivation of a sentence found the slow way."""

import math
import random
from functools import cache

import numpy as np

from spacy_supertag.pcfg.grammar import Grammar
from spacy_supertag.treebank.symbols import EMPTY, PHRASE, START, WORD, Rule, Symbol

TAGS = [Symbol(WORD, name) for name in "ab"]
PHRASES = [Symbol(PHRASE, name) for name in "XYZ"]
TRACE = Symbol(EMPTY, "(-NONE- *)")
LONGEST_CHAIN = 2  # unary rules may form cycles, so chains need an end


def random_rules(rng: random.Random):
    rules = {Rule(START, (phrase,)): 1 / 3 for phrase in PHRASES}
    for parent in PHRASES:
        expansions = {tuple(rng.choices(TAGS + PHRASES, k=2)) for _ in range(3)}
        expansions.add((rng.choice(TAGS + PHRASES),))
        expansions.add(tuple(rng.sample([TRACE, rng.choice(TAGS + PHRASES)], 2)))
        weights = {children: rng.uniform(0.1, 1) for children in sorted(expansions)}
        rules |= {Rule(parent, rhs): w / sum(weights.values()) for rhs, w in weights.items()}
    return rules


def compile_rules(rules):
    occurrences = dict.fromkeys([START, *TAGS, *PHRASES], 1.0)
    return Grammar.from_rules(rules, occurrences, lambda outline: len(outline) <= LONGEST_CHAIN)


def as_lattice(grammar, words):
    """`words` has a {symbol: weight} for each word."""
    return (
        np.cumsum([0, *map(len, words)], dtype=np.int32),
        np.array([grammar.symbols.index(symbol) for word in words for symbol in word], np.int32),
        np.array([weight for word in words for weight in word.values()]),
    )


def all_derivations(rules, words):
    """Every (probability, rules) of a sentence, by trying each rule at each place."""

    @cache
    def expand(symbol, first, past, unaries_left):
        found = []
        if past - first == 1 and symbol in words[first]:
            found.append((words[first][symbol], [Rule(symbol)]))
        for rule, chance in rules.items():
            if rule.parent != symbol:
                continue
            if len(rule.spoken) == 1 and unaries_left:
                below = expand(rule.spoken[0], first, past, unaries_left - 1)
                found += [(chance * p, [rule, *rest]) for p, rest in below]
            for split in range(first + 1, past) if len(rule.spoken) == 2 else ():
                found += [
                    (math.prod([chance, p, q]), [rule, *left, *right])
                    for p, left in expand(rule.children[0], first, split, LONGEST_CHAIN)
                    for q, right in expand(rule.children[1], split, past, LONGEST_CHAIN)
                ]
        return found

    return expand(START, 0, len(words), LONGEST_CHAIN + 1)
