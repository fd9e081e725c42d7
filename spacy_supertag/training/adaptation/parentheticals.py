"""Teaching brackets to a parser whose treebank hardly had any.

It can parse a sentence without its parentheticals, and each of those alone. The joined trees are
model-labelled.
"""

import random
from collections.abc import Iterator
from itertools import chain, islice

from spacy.language import Language

from ...doc import records
from ...doc.batch import doc_from_sentences
from ...loading import load, require_parser
from ...treebank.parentheticals import (
    BRACKETS,
    CLOSING_TAG,
    OPENING_TAG,
    PARENTHETICAL,
    put_parenthetical,
    take_parentheticals,
)
from ...treebank.tree import Tree
from .labelled import completed
from .self_training import has_guided_parser
from .task import Task
from .tuning import Tuner, Tuning, own_labels

_RARE = 5e-4  # the share of a treebank's words that open a bracket
_FEWEST, _MOST, _LONGEST = 50, 12_000, 50
_SENTENCES_A_SECOND = 50  # what one core labels and learns
_TREES_FOR_GRAMMAR = 300
_OTHER_BRACKETS = 0.2  # a text may favour one kind, and the next text the other
_TUNING = Tuning(epochs=1, batch_words=800, learn_rate=1.5e-3, share_kept=0.7)


def lacks_parentheticals(nlp: Language) -> bool:
    """Whether the parser has the Penn labels for them, but has seen few."""
    if not has_guided_parser(nlp):
        return False
    pcfg = require_parser(nlp).pcfg
    labels, treebank = {symbol.label for symbol in pcfg.grammar.symbols}, pcfg.lexicon.treebank
    counts = dict(zip(treebank.words, treebank.frequencies.tolist(), strict=True))
    seen = sum(counts.get(bracket, 0) for bracket in BRACKETS)
    return {PARENTHETICAL, OPENING_TAG, CLOSING_TAG} <= labels and seen < _RARE * sum(
        counts.values()
    )


def _trees_from_parts(nlp: Language, sentences: list[list[str]]) -> list[Tree]:
    parts = list(filter(None, map(take_parentheticals, sentences)))
    pieces = [
        own
        for rest, parentheticals in parts
        for own in [rest, *(one.words for one in parentheticals)]
    ]
    parsed, trees = iter(records.trees_of(nlp(doc_from_sentences(nlp.vocab, pieces)))), []
    for words, (_, parentheticals) in zip(sentences, parts, strict=True):
        trees.append(next(parsed))
        chance = random.Random(" ".join(words))
        for place, _ in parentheticals:
            [other] = BRACKETS.keys() - {words[place]}
            opening = other if chance.random() < _OTHER_BRACKETS else words[place]
            put_parenthetical(trees[-1], place, next(parsed), opening)
    return trees


def learn_parentheticals(task: Task) -> Iterator[str]:
    most = min(_MOST, int(task.deadline.seconds_left * _SENTENCES_A_SECOND))
    sentences = list(islice(filter(take_parentheticals, task.text.sentences(_LONGEST)), most))
    in_time = task.deadline.part(0.3).limit(sentences)
    trees = list(chain.from_iterable(task.map("labelling", _trees_from_parts, in_time)))
    if len(trees) >= _FEWEST:
        require_parser(task.nlp).extend_grammar(trees[:_TREES_FOR_GRAMMAR])
        own = chain.from_iterable(task.map("labelling", own_labels, map(Tree.words, trees)))
        tuner = Tuner(task.nlp, load(task.model))
        tuner.tune(completed(trees, own), _TUNING, task.deadline.part(0.95))
        yield f"{len(trees):,} model-labelled sentences"
