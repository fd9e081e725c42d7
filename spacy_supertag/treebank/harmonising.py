"""Bringing training trees in line with the Penn guidelines, where our treebanks disagree.

The guidelines are Santorini's (1990) for tags, and those of Bies et al. (1995) for brackets. Gold
trees that are scored against never pass through here.
"""

import re
from collections.abc import Iterable

from .labels import EMPTY_TAG
from .rebracketing import rebracket
from .tree import Tree, filtered

_NUMERAL = re.compile(r"\d+([.,:/]\d+)*")
_ORDINAL = re.compile(r"\d+(st|nd|rd|th)")
_CLAUSES = frozenset({"S", "SQ", "SBARQ", "SINV"})
_NO_CONJUNCTS = frozenset({"CC", "CONJP", ",", ":", ".", "``", "''"})
_PHRASES = frozenset({"ADJP", "ADVP", "EDITED", "FRAG", "INTJ", "NML", "NP", "PP", "PRT", "SBAR"})
SECTIONS = frozenset({"CAPTION", "CIT", "HEADING", "TITLE"})  # CRAFT's alone
_LEAST_CLR_SHARE = 0.02  # of PPs. MASC has 0.11, and CRAFT 0.002

# A word and its tag in MASC, with the tag that CRAFT, EWT or the guidelines give it.
_RETAGGED = {
    ("which", "WP"): "WDT",
    ("whichever", "WP"): "WDT",
    **{(mark, ","): ":" for mark in (";", ":", "-", "--", "–", "—", "...")},
    **{(time, "FW"): "NN" for time in ("am", "pm", "a.m.", "p.m.")},
}


def harmonise(tree: Tree) -> Tree | None:
    """A copy that follows the guidelines, or None for a tree with a phrase label on a word."""
    copy = filtered(tree, lambda node: not _is_lost_asterisk(node))
    if copy is None or any(leaf.label in _PHRASES for leaf in copy.leaves()):
        return None
    for node in copy.subtrees():
        if node.children:
            rebracket(node)
    for node in copy.subtrees():
        if node.word is None:
            _mend_phrase(node)
        elif node.label != EMPTY_TAG:
            node.label = _tag(node.word.lower(), node.label)
    return copy if copy.leaves() else None


def _is_lost_asterisk(node: Tree) -> bool:
    """MASC reads a written `*` or `0` as an empty category, under the tag that it had."""
    is_empty = [child.label for child in node.children] == [EMPTY_TAG]
    return is_empty and node.label in ("SYM", "LS", "CD", "NN", "NFP")


def _tag(word: str, tag: str) -> str:
    if tag == "NN" and _NUMERAL.fullmatch(word):
        return "CD"
    if tag == "CD" and _ORDINAL.fullmatch(word):
        return "JJ"
    return _RETAGGED.get((word, tag), tag)


def _mend_phrase(node: Tree) -> None:
    words = [(child.word or "").lower() for child in node.children]
    first, category = node.children[0], node.category
    if category == "UCP" and {c.category for c in node.children} - _NO_CONJUNCTS <= _CLAUSES:
        node.label = "S" + node.label[3:]  # a question and a statement are both clauses
    elif category == "ADVP" and words == ["of", "course"]:
        noun = Tree("NP", [Tree("NN", (), node.children[1].word)])
        node.label, node.children = "PP" + node.label[4:], [Tree("IN", (), first.word), noun]
    elif words[:2] == ["at", "least"] and first.label == "RB":
        first.label, node.children[1].label = "IN", "JJS"
    elif category == "NP" and words[0] == "most" and first.label == "RBS":
        if all(child.label.startswith("N") for child in node.children[1:]):
            first.label = "JJS"
    elif category in ("PP", "WHPP") and first.label == "TO":
        first.label = "IN"  # the revised guidelines keep TO for infinitives
    elif category in _CLAUSES and words[0] == "so" and first.label == "CC":
        first.label = "RB"


def marks_clr(trees: Iterable[Tree]) -> bool:
    """Whether a treebank tells a verb's own PPs (`-CLR`, closely related) from other ones."""
    marked = ["CLR" in pp.function_tags for tree in trees for pp in tree.find("PP")]
    return sum(marked) >= _LEAST_CLR_SHARE * len(marked)


def with_clr(tree: Tree) -> Tree:
    """A copy with `-CLR` wherever a treebank without it might have left it out.

    What differs between the two is not known, and must not be learned.
    """
    open_cases = {
        id(child) for phrase in tree.find("VP") for child in phrase.children if child.label == "PP"
    }
    copy = filtered(tree, lambda _: True, lambda n: "PP-CLR" if id(n) in open_cases else n.label)
    assert copy is not None
    return copy
