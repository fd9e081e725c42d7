"""Whether a sentence's dependencies agree with its tree."""

from ..treebank.conllu import Sentence
from ..treebank.tree import Tree, word_spans

_CLOSED = frozenset({"NP", "PP", "SBAR"})  # in other phrases, treebanks and schemes often differ


def split_phrases(tree: Tree, sentence: Sentence) -> int:
    """The noun phrases, PPs and subordinate clauses in which several words have heads outside."""
    words = [i for i, word in enumerate(sentence) if word.relation != "punct"]
    return sum(
        sum(
            not start <= sentence[i].head < end or sentence[i].head == i
            for i in words
            if start <= i < end
        )
        > 1
        for node, start, end in word_spans(tree)
        if node.category in _CLOSED
    )
