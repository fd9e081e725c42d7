"""A treebank's own bracketings, rewritten as the Penn guidelines (Bies et al. 1995) have them.

Each rule changes one phrase in place.
"""

from itertools import pairwise, starmap

from .labels import EMPTY_TAG
from .parentheticals import CLOSING_TAG, OPENING_TAG, PARENTHETICAL
from .tree import Tree

_COMPLEMENTS = frozenset({"NP", "PP", "S", "SBAR"})
_COMPARING = frozenset({"than", "as"})
_COMPLEMENTISERS = frozenset({"that", "whether", "0"})
_ENCLOSED = _COMPLEMENTS | {"ADJP", "ADVP", "FRAG", "RRC", "VP"}
_FOCUSING = frozenset({"even", "just", "only"})
_SEPARATORS = frozenset({"CC", "CONJP", ","})


def rebracket(node: Tree) -> None:
    for rule in (
        _without_references,
        _without_citations,
        _in_order_to,
        _make_sure,
        _partitive,
        _complement_beside_head,
    ):
        rule(node)
    children = node.children[0], *starmap(_as_parenthetical, pairwise(node.children))
    node.children = [part for child in children for part in _unwrapped(child, node)]


def _categories(node: Tree) -> list[str]:
    return [child.category for child in node.children]


def _words(node: Tree) -> list[str]:
    return [word.lower() for word in node.words()]


def _without_references(node: Tree) -> None:
    """Only MASC has `REF`, for a speaker's name, a link or a source. A parser would spread it.

    What it holds joins its parent, or becomes a parenthetical where it would pass for an object.
    """
    if node.category == "REF":
        node.label = "FRAG"
    while "REF" in _categories(node):
        place = _categories(node).index("REF")
        inside = list(node.children[place].children)
        is_aside = node.category in ("ADJP", "PP", "VP")
        node.children[place : place + 1] = [Tree(PARENTHETICAL, inside)] if is_aside else inside


def _without_citations(node: Tree) -> None:
    """Only CRAFT has `CIT`, and a parser would give it to any author and year in brackets."""
    if node.category == "CIT":
        node.label = PARENTHETICAL + node.label.removeprefix("CIT")


def _complement_beside_head(node: Tree) -> None:
    """`(ADJP (ADJP proud) (PP of it))` is `(ADJP proud (PP of it))`. So is a noun's clause."""
    if len(node.children) < 2 or node.category not in ("ADJP", "ADVP", "NP"):
        return
    head, after = node.children[:2]
    if head.label != node.category or not after.words() or head.children[-1].word is None:
        return
    if _SEPARATORS.intersection(_categories(head)) or head.children[-1].label == EMPTY_TAG:
        return
    if _is_clause_of(head, after) if head.label == "NP" else _is_complement_of(head, after):
        node.children = [*head.children, *node.children[1:]]


def _is_clause_of(noun_phrase: Tree, after: Tree) -> bool:
    """A relative clause is no complement, and stays adjoined."""
    is_introduced = ((after.children and after.children[0].word) or "").lower() in _COMPLEMENTISERS
    is_clause = after.label == "S" or (after.label == "SBAR" and is_introduced)
    return is_clause and noun_phrase.children[-1].label in ("NN", "NNS")


def _is_complement_of(head: Tree, after: Tree) -> bool:
    """What a degree word brings with it stays adjoined: `so big that`, `bigger than`."""
    is_result = after.category == "SBAR" and _words(head)[0] == "so"
    is_degree = is_result or _words(after)[0] in _COMPARING
    return after.category in _COMPLEMENTS and not is_degree


def _partitive(node: Tree) -> None:
    """`(NP (QP one of) them)` is `(NP (NP one) (PP of (NP them)))`."""
    quantity, *rest = node.children
    if node.category != "NP" or quantity.label != "QP" or not rest or len(quantity.children) < 2:
        return
    *amount, of = quantity.children
    if (of.word or "").lower() == "of":
        node.children = [_noun_phrase(amount), Tree("PP", [of, _noun_phrase(rest)])]


def _noun_phrase(parts: list[Tree]) -> Tree:
    if len(parts) == 1 and parts[0].category in ("NP", "NML"):
        return Tree("NP" + parts[0].label.removeprefix(parts[0].category), parts[0].children)
    return Tree("NP", parts)


def _in_order_to(node: Tree) -> None:
    if node.category != "PP" or _categories(node) != ["IN", "NP"]:
        return
    preposition, rest = node.children
    if _categories(rest) == ["NP", "S"] and _words(rest.children[0]) == ["order"]:
        order, clause = rest.children
        node.label, node.children = "SBAR" + node.label[2:], [preposition, *order.children, clause]


def _make_sure(node: Tree) -> None:
    """MASC has `sure that…` as an inverted clause."""
    if node.label == "SINV" and _categories(node) == ["ADJP", "SBAR"]:
        adjective, clause = node.children
        if _words(adjective) in (["sure"], ["certain"]) and not any(map(str.isdigit, clause.label)):
            clause.label = "SBAR"
            node.label, node.children = "ADJP-CLR", [*adjective.children, clause]


def _as_parenthetical(before: Tree, node: Tree) -> Tree:
    """`(NP -LRB- Thira -RRB-)` after another phrase is `(PRN -LRB- (NP Thira) -RRB-)`."""
    labels = [child.label for child in node.children]
    is_enclosed = len(labels) > 2 and (labels[0], labels[-1]) == (OPENING_TAG, CLOSING_TAG)
    if not is_enclosed or OPENING_TAG in labels[1:] or before.word is not None:
        return node
    if node.category not in _ENCLOSED or {"SBJ", "PRD"}.intersection(node.function_tags):
        return node
    opening, *inside, closing = node.children
    if labels[1:-1] == [node.category]:
        inside = list(inside[0].children)
    return Tree(PARENTHETICAL, [opening, Tree(node.label, inside), closing])


def _unwrapped(node: Tree, parent: Tree) -> list[Tree]:
    """`and then` is no CONJP, and the adverb of `even if` is no phrase."""
    if node.label == "CONJP" and _words(node) in (["and", "then"], ["and", "also"]):
        return list(node.children)
    is_opening = parent.category == "SBAR" and _categories(parent)[:2] == ["ADVP", "IN"]
    if is_opening and node.label == "ADVP" and " ".join(_words(node)) in _FOCUSING:
        return list(node.children)
    return [node]
