"""The word that a phrase is about: head rules, mended to prefer content words."""

from ..treebank.heads import find_head
from ..treebank.labels import are_penn_tags
from ..treebank.tree import Tree
from .words import is_auxiliary

_JOINERS = ("CC", "CONJP")
_NEVER = frozenset({"POS", "EDITED", "CODE"})


def head_word(tree: Tree) -> Tree | None:
    """The tagged word that heads a tree. None if the tree has only empty categories.

    The head rules are for the Penn Treebank's labels, so several words with others give None too.

    A main verb wins over its auxiliaries, a possessor over `'s`, and the first conjunct over the
    others. A preposition heads its phrase, and a copula its clause.
    """
    tags = [leaf.label for leaf in tree.leaves()]
    if not tags or (len(tags) > 1 and not are_penn_tags(tags)):
        return None
    while tree.word is None:
        candidates = [i for i, child in enumerate(tree.children) if child.leaves()]
        content = [i for i in candidates if tree.children[i].category not in _NEVER]
        tree = tree.children[_head(tree, content or candidates)]
    return tree


def _head(phrase: Tree, candidates: list[int]) -> int:
    children = phrase.children
    head = find_head(phrase, candidates)
    if is_auxiliary(children[head]) or children[head].category == "TO":
        later = [i for i in candidates if i > head and children[i].category == "VP"]
        if later and not any("PRD" in child.function_tags for child in children):
            return later[0]
    before = [i for i in candidates if i < head]
    if before and children[before[-1]].category in _JOINERS:  # as in "cats, dogs and mice"
        kind = children[head].category[:2]
        ends = [i for i in before[:-1] if children[i + 1].category in (*_JOINERS, ",")]
        return next((i for i in ends if children[i].category[:2] == kind), head)
    return head
