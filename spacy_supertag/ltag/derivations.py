"""From a treebank tree to its LTAG derivation (Sarkar 2001, section 2.1), and back.

Adjunction adds sisters to a node and no level, so that the derived tree is as flat as the
treebank's. Function tags tell arguments from adjuncts, and are then dropped with the empty nodes.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ..treebank.frames import FRAMED_PHRASES, complement_code
from ..treebank.heads import find_head
from ..treebank.labels import EMPTY_TAG, PUNCTUATION_TAGS
from ..treebank.tree import Tree, bottom_up, filtered
from .elementary import ANCHOR, FOOT, LEFT, RIGHT, SLOT, elementary

NO_WORD = -1


class Step(NamedTuple):
    """A word's elementary tree, and the site in another word's at which it attaches."""

    tree: str
    head: int = NO_WORD
    site: int = 0


Derivation: TypeAlias = list[Step]


def _head_child(phrase: Tree) -> int:
    if phrase.category == "SBAR":  # so that no verb needs a tree for each kind of clause above it
        for i, child in enumerate(phrase.children[:-1]):
            if child.category in ("IN", "DT") or child.category.startswith("WH"):
                return i
    return find_head(phrase, range(len(phrase.children)))


def _arguments(phrase: Tree, head: int) -> set[int]:
    children, category = phrase.children, phrase.category
    found = {i for i, child in enumerate(children) if "SBJ" in child.function_tags}
    after = [i for i in range(head + 1, len(children)) if children[i].children]
    if category in FRAMED_PHRASES and children[head].word is not None:
        found |= {i for i in after if complement_code(children[i])}
    elif category in ("PP", "WHPP", "SBAR") and children[head].category != category:
        is_clause = children[head].category == "S"
        found |= {i for i in after[:1] if children[i].category != "PRN" and not is_clause}
    elif category == "SBARQ":
        found |= {i for i, child in enumerate(children) if child.category.startswith("WH")}
    return found - {head}


def _conjuncts(phrase: Tree, head: int, arguments: set[int]) -> set[int]:
    """The children after the head that come straight after a conjunction."""
    categories = [child.category for child in phrase.children]
    return {
        i
        for i in range(head + 2, len(categories))
        if categories[i - 1] in ("CC", "CONJP")
        and categories[i] not in PUNCTUATION_TAGS | {"CC", "CONJP"}
        and not {i - 1, i} & arguments
    }


def extract(tree: Tree) -> Derivation:
    spoken = filtered(tree, lambda node: node.label != EMPTY_TAG)
    if spoken is None:
        return []
    leaves = spoken.leaves()
    anchors = {id(leaf): i for i, leaf in enumerate(leaves)}
    texts = [f"({leaf.category} {ANCHOR})" for leaf in leaves]
    places, site_counts = [(NO_WORD, 0)] * len(leaves), [0] * len(leaves)
    for phrase in filter(lambda node: node.children, bottom_up(spoken)):
        label, head = phrase.category, _head_child(phrase)
        words = [anchors[id(child)] for child in phrase.children]
        slots = [f"({child.category} {SLOT})" for child in phrase.children]
        anchor = anchors[id(phrase)] = words[head]
        arguments = _arguments(phrase, head)
        conjuncts = _conjuncts(phrase, head, arguments)
        for side, own in ((RIGHT, range(head + 1, len(words))), (LEFT, range(head - 1, -1, -1))):
            for i in own:
                word = words[i]
                if i + 1 in conjuncts:
                    places[word] = words[i + 1], site_counts[words[i + 1]]
                    continue
                places[word] = anchor, site_counts[anchor]
                if i in arguments:
                    site_counts[anchor] += 1
                else:
                    parts = [f"({label} {FOOT})", *slots[i - 1 : i] * (i in conjuncts), texts[word]]
                    texts[word] = f"({label} {' '.join(parts if side == RIGHT else parts[::-1])})"
            site_counts[anchor] += 1
        slots[head] = texts[anchor]
        texts[anchor] = f"({label} {' '.join(slots[i] for i in sorted({head, *arguments}))})"
    return [Step(text, *place) for text, place in zip(texts, places, strict=True)]


def compose(derivation: Sequence[Step], words: Sequence[str]) -> Tree:
    """The derived tree. Several that start on their own stand side by side under `S`."""
    attached: dict[int, list[int]] = {}
    for word, step in enumerate(derivation):
        attached.setdefault(step.head, []).append(word)
    order = list(attached[NO_WORD])
    for word in order:
        order += attached.get(word, ())
    built: dict[int, list[Tree]] = {}
    for word in reversed(order):
        tree = elementary(derivation[word].tree)
        nodes = [Tree(tree.tag, (), words[word])]
        levels = [(tree.sites[derivation[i].site].level, i) for i in attached.get(word, ())]
        for level in range(1, len(tree.spine) + 1):
            built[word] = nodes
            here = sorted([word, *(i for own, i in levels if own == level)])
            nodes = [node for i in here for node in built[i]]
            if level < len(tree.spine):
                nodes = [Tree(tree.spine[level], nodes)]
        built[word] = nodes
    roots = [node for word in attached[NO_WORD] for node in built[word]]
    return roots[0] if len(roots) == 1 else Tree("S", roots)
