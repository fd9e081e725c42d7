"""Moving a PP to another head, in a tree and in dependencies. A harmful move is not made."""

from collections.abc import Mapping

from ..treebank.frames import split_supertag, supertags
from ..treebank.labels import PUNCTUATION_TAGS, split_label
from ..treebank.tree import Tree
from .from_trees import Layout

_SITES = frozenset({"NP", "VP", "ADJP", "ADVP"})
_KEPT_TAGS = frozenset({"LOC", "TMP"})  # the others say what a PP is to one particular verb
_AS_COMPLEMENT = ("PP-CLR", "PP-DIR")


def moved_in_tree(
    text: str, preposition: int, head: int, likelihoods: Mapping[str, float]
) -> Tree | None:
    """The tree with the PP of `preposition` under `head`, if there is such a tree.

    `likelihoods` has the head's supertags. They decide whether the PP joins a verb's frame.
    """
    tree, extents = Tree.from_string(text), dict[int, range]()
    layout = Layout(tree, 0, extents)
    phrase = layout.outermost(layout.parents[id(layout.leaves[preposition])])
    old, (start, end) = layout.parents.get(id(phrase)), layout.bounds[id(phrase)]
    label = split_label(phrase.label)
    is_free = label.unindexed == phrase.label and "PRD" not in label.functions
    if old is None or label.category != "PP" or not is_free or head >= start:
        return None
    if layout.leaves[start - 1].label in PUNCTUATION_TAGS or len(layout.spoken(old)) < 2:
        return None

    # Climb from the word before the PP. Whatever the PP leaves must end with it.
    child, holds_phrase = layout.leaves[start - 1], False
    while (site := layout.parents.get(id(child))) is not None:
        word, holds_phrase = layout.head(site, phrase), holds_phrase or site is old
        is_site = site.category in _SITES and (head == word or head in extents.get(word, ()))
        parent = layout.parents.get(id(site))
        if is_site and not _is_only_the_start(layout, site, parent, start):
            break
        if layout.bounds[id(site)][1] != (end if holds_phrase else start):
            return None
        child = site
    if site is None or site is old:
        return None

    old.children[:] = [other for other in old.children if other is not phrase]
    _attach(phrase, site, child)
    if old.category == "NP" and [other.label for other in old.children] == ["NP"]:
        old.children[:] = old.children[0].children
    if site.category == "VP" and phrase.label == "PP":
        phrase.label = _likeliest_label(tree, phrase, head, likelihoods)
    return tree


def _is_only_the_start(layout: Layout, site: Tree, parent: Tree | None, start: int) -> bool:
    """Whether `site` is a noun phrase inside a larger one that adds modifiers after `start`."""
    if parent is None or site.category != "NP" or parent.category != "NP":
        return False
    first, *rest = layout.spoken(parent)
    return first is site and all(other.category in ("PP", "SBAR", "VP") for other in rest)


def _attach(phrase: Tree, site: Tree, after: Tree) -> None:
    phrase.label = "-".join(["PP", *(tag for tag in phrase.function_tags if tag in _KEPT_TAGS)])
    for child in phrase.children:
        if "LGS" in child.function_tags and site.category != "VP":
            child.label = child.label.replace("-LGS", "")
    place = next(i for i, child in enumerate(site.children) if child is after) + 1
    if site.category == "NP" and not _takes_modifiers(site.children[:place]):
        site.children[:place] = [Tree("NP", site.children[:place])]
        place = 1
    site.children.insert(place, phrase)


def _takes_modifiers(children: list[Tree]) -> bool:
    """Whether a noun phrase with these children has an inner one to carry its head."""
    return children[0].category == "NP" and all(
        child.children and child.category != "NP" for child in children[1:]
    )


def _likeliest_label(tree: Tree, phrase: Tree, verb: int, likelihoods: Mapping[str, float]) -> str:
    def likelihood(label: str) -> float:
        phrase.label = label
        supertag = supertags(tree)[verb]
        return likelihoods.get(supertag, 0.0) if split_supertag(supertag)[1] else 0.0

    return max(("PP", *_AS_COMPLEMENT), key=likelihood)


def can_move_arc(heads: Mapping[int, int], word: int, head: int) -> bool:
    """Whether `word` may depend on `head`, without a cycle or another crossing.

    `heads` has those of one sentence's words.
    """

    def crossings(other: int) -> int:
        left, right = sorted((word, other))
        return sum(
            (left < a < right and not left <= b <= right)
            or (left < b < right and not left <= a <= right)
            for a, b in heads.items()
        )

    above = head
    for _ in heads:
        if above not in heads or above == word:
            return False
        if heads[above] == above:
            return crossings(head) <= crossings(heads[word])
        above = heads[above]
    return False
