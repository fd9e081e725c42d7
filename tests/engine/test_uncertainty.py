"""The limits of `k_best`."""

import tracemalloc

import pytest
from spacy.tokens import Doc

from spacy_supertag.engine.uncertainty import MOST_TREES

SENTENCE = "I saw a man on a hill in a park with a dog and a cat near a house by a lake at noon ,"


def sentence_of(nlp, copies):
    words = SENTENCE.split() * copies
    return Doc(nlp.vocab, words, sent_starts=[i == 0 for i in range(len(words))])


def test_the_most_trees_are_distinct_and_take_little_memory(nlp):
    parser = nlp.get_pipe("pcfg_parser")
    parser.k_best(sentence_of(nlp, 1), 1)
    tracemalloc.start()
    trees = parser.k_best(sentence_of(nlp, 2), MOST_TREES)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len({str(tree) for tree, _ in trees}) == MOST_TREES
    assert peak < 100e6


@pytest.mark.parametrize(
    ("copies", "k", "limit"), [(1, MOST_TREES + 1, "at most 1,000"), (20, MOST_TREES, "400,000")]
)
def test_more_is_refused_by_name(nlp, copies, k, limit):
    with pytest.raises(ValueError, match=limit):
        nlp.get_pipe("pcfg_parser").k_best(sentence_of(nlp, copies), k)
