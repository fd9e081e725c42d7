"""A tree as the parsers of the original Penn Treebank give it, for measures defined on those.

The revised guidelines (Warner et al. 2004) split hyphenated words, and group the words before a
noun as `NML`. Both would change what is counted as a word or a phrase.
"""

from .cleaning import clean
from .tree import Tree, bare, bottom_up

_MARKS = frozenset({"HYPH", "NFP", "SU"})  # the punctuation whose tags are made of letters
_CLAUSES = ("S", "SBARQ", "SINV", "SQ")
_NOMINALS = ("NP", "NML", "NX", "WHNP")


def is_word(leaf: Tree) -> bool:
    """False for punctuation."""
    return leaf.label[:1].isalpha() and leaf.label not in _MARKS


def classic(tree: Tree) -> Tree | None:
    """A copy without function tags, empty categories, `NML`, split words, or an X over just an X.

    None if it has no words.
    """
    copy = clean(tree) if any(node.category == "CODE" for node in tree.subtrees()) else tree
    copy = copy and bare(copy)
    if copy is None:
        return None
    if any(leaf.label == "HYPH" for leaf in copy.leaves()):
        copy = _with_whole_words(copy)
    for node in bottom_up(copy):
        if any(child.label == "NML" for child in node.children):
            parts = (child.children if child.label == "NML" else [child] for child in node.children)
            node.children = [child for part in parts for child in part]
        if len(node.children) == 1 and node.children[0].label == node.label:
            node.children, node.word = node.children[0].children, node.children[0].word
    if copy.label == "UCP" and any(child.label in _CLAUSES for child in copy.children):
        copy.label = "S"  # such as a statement that is joined to a question
    return copy


def _with_whole_words(tree: Tree) -> Tree:
    """A hyphenated word stands where the highest of its parts did, or the last of those."""
    depths = {id(tree): 0}
    for node in tree.subtrees():
        depths.update((id(child), depths[id(node)] + 1) for child in node.children)
    dropped, joined = set[int](), set[int]()
    for parts in _hyphenated(tree.leaves()):
        kept = min(parts[::-2], key=lambda part: depths[id(part)])
        kept.word = "".join(part.word or "" for part in parts)
        joined.add(id(kept))
        dropped.update(id(part) for part in parts if part is not kept)
    for node in bottom_up(tree):
        node.children = [child for child in node.children if id(child) not in dropped]
        if not node.children and node.word is None:
            dropped.add(id(node))
        for number, child in enumerate(node.children):
            if id(child) in joined and _is_adjective(node, number):
                node.children[number] = Tree("JJ", (), child.words()[0])
        if len(node.children) == 1 and id(node.children[0]) in joined:
            joined.add(id(node))
    return tree


def _hyphenated(leaves: list[Tree]) -> list[list[Tree]]:
    """Each run of words with hyphens between them, as in *face - to - face*."""
    runs: list[list[Tree]] = []
    for before, hyphen, after in zip(leaves, leaves[1:], leaves[2:], strict=False):
        if hyphen.label == "HYPH" and is_word(before) and is_word(after):
            if not runs or runs[-1][-1] is not before:
                runs.append([before])
            runs[-1] += hyphen, after
    return runs


def _is_adjective(phrase: Tree, number: int) -> bool:
    """A hyphenated modifier was tagged `JJ`, whatever its parts are, unless it is a name."""
    if phrase.children[number].leaves()[0].label.startswith("NNP"):
        return False
    if phrase.label == "ADJP":
        return number == len(phrase.children) - 1 and phrase.children[number].word is not None
    later = [child.label for child in phrase.children[number + 1 :]]
    is_conjunct = later[:1] in (["CC"], [","])
    return phrase.label in _NOMINALS and not is_conjunct and any(x.startswith("NN") for x in later)
