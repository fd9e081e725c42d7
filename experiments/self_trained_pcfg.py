"""The self-training baseline of Deoskar, Mylonakis and Sima'an (2011), which they call t_parse.

The tag-smoothed PCFG parses the text. A new PCFG, rules and lexicon alike, is counted from those
Viterbi trees and the treebank, which keeps the weight that it has in EM.
"""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from spacy.util import minibatch

from spacy_supertag.pcfg.boundaries import count_neighbours
from spacy_supertag.pcfg.estimation import estimate
from spacy_supertag.pcfg.estimators import Estimator
from spacy_supertag.pcfg.grammar import RAREST_CHAIN, Grammar, count_rules
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.pcfg.sparse import Table
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.symbols import Rule
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import numbered

_EVERY_WORD_FREE = Estimator(fixed_from=sys.maxsize)


def viterbi_trees(pcfg: Pcfg, sentences: Iterable[Sequence[str]]) -> Iterator[Tree]:
    for batch in minibatch(sentences, 50):
        lengths = np.array(list(map(len, batch)), np.int32)
        trees = pcfg.parse([word for words in batch for word in words], lengths)
        yield from map(Tree.from_string, trees.texts())


def self_trained(smoothed: Pcfg, treebank: Iterable[Tree], parsed: Iterable[Tree]) -> Pcfg:
    """`smoothed` was counted from `treebank`, and `parsed` has its trees for the text.

    A tree with a symbol that the treebank lacks, such as a failed parse, is left out.
    """
    lexicon, symbols = smoothed.lexicon, numbered(smoothed.grammar.symbols)
    assert lexicon.evidence is not None
    rules, leaves = Counter[Rule](), Counter[tuple[str, bool, int]]()
    for tree in parsed:
        derivation = annotate(tree)
        if all(rule.parent in symbols for rule in derivation):
            rules.update(rule for rule in derivation if all(c in symbols for c in rule.children))
            tags = (symbols[rule.parent] for rule in derivation if not rule.children)
            pairs = enumerate(zip(tree.words(), tags, strict=True))
            leaves.update((word, place == 0, tag) for place, (word, tag) in pairs)

    gold = list(map(annotate, treebank))
    counts: Any
    counts, outlines = count_rules(gold)
    weight = _EVERY_WORD_FREE.text_weight / _EVERY_WORD_FREE.treebank_weight
    counts.update({rule: weight * count for rule, count in rules.items()})
    grammar = Grammar.from_rules(*estimate(counts), outlines.__contains__, RAREST_CHAIN)
    if grammar.word_symbols != smoothed.grammar.word_symbols:
        raise SystemExit("--treebank is not the one that the model was counted from.")

    table = Table.of_cells(
        np.array([lexicon.row(word, is_first) for word, is_first, _ in leaves], np.int32),
        np.array([tag for _, _, tag in leaves], np.int32),
        np.array(list(leaves.values()), np.float32),
        len(lexicon),
    )
    evidence = replace(lexicon.evidence, counts=table, estimator=_EVERY_WORD_FREE)
    return Pcfg(grammar, lexicon.with_evidence(evidence), count_neighbours(grammar, gold))
