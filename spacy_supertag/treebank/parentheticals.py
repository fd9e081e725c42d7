"""Parentheticals: words in brackets, which a sentence can do without."""

from collections.abc import Sequence
from typing import NamedTuple

from .labels import EMPTY_TAG, split_label, split_trace
from .tree import Tree, word_spans

PARENTHETICAL, OPENING_TAG, CLOSING_TAG = "PRN", "-LRB-", "-RRB-"
BRACKETS = {"(": ")", "[": "]"}


class Parenthetical(NamedTuple):
    place: int  # of its opening bracket in the sentence
    words: list[str]  # without the brackets


def take_parentheticals(words: Sequence[str]) -> tuple[list[str], list[Parenthetical]] | None:
    """The rest of a sentence, and its parentheticals. None unless all brackets are plain pairs."""
    rest: list[str] = []
    parentheticals: list[Parenthetical] = []
    awaited = None
    for place, word in enumerate(words):
        if word == awaited and parentheticals[-1].words:
            awaited = None
        elif word in BRACKETS and not awaited:
            awaited = BRACKETS[word]
            parentheticals.append(Parenthetical(place, []))
        elif word in BRACKETS or word in BRACKETS.values():
            return None
        else:
            (parentheticals[-1].words if awaited else rest).append(word)
    return (rest, parentheticals) if parentheticals and not awaited and len(rest) > 1 else None


def put_parenthetical(host: Tree, place: int, parenthetical: Tree, opening: str) -> None:
    """Put `parenthetical`, in brackets, before the word of `host` at `place`.

    It goes as high as it can, like punctuation. But what follows a verb phrase belongs in the
    lowest one, as any adjunct does in the Penn guidelines.
    """
    _number_after(host, parenthetical)
    spans = {id(node): (start, end) for node, start, end in word_spans(host)}

    def spoken_before(phrase: Tree) -> list[Tree]:
        return [c for c in phrase.children if spans[id(c)][0] < min(place, spans[id(c)][1])]

    phrase = host
    while (before := spoken_before(phrase)) and (
        spans[id(before[-1])][1] > place or (before[-1].category == "VP" and before[-1].children)
    ):
        phrase = before[-1]
    position = sum(spans[id(child)][1] <= place for child in phrase.children)
    brackets = Tree(OPENING_TAG, (), opening), Tree(CLOSING_TAG, (), BRACKETS[opening])
    phrase.children.insert(position, Tree(PARENTHETICAL, [brackets[0], parenthetical, brackets[1]]))


def _number_after(host: Tree, parenthetical: Tree) -> None:
    """Change the indices of `parenthetical`, so that the two trees share none."""
    used = max(split_label(node.label).identity or 0 for node in host.subtrees())
    for node in parenthetical.subtrees():
        if node.label == EMPTY_TAG:
            kind, index = split_trace(node.word or "")
            node.word = kind if index is None else f"{kind}-{index + used}"
        elif (label := split_label(node.label)).identity is not None:
            node.label = f"{label.unindexed}-{label.identity + used}"
