"""From the rules of the grammar back to a treebank tree, one tree at a time.

`pcfg/restoring.py` does the same for a whole batch of parses, and is tested against this.
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ._nodes import assembled
from .annotation import ANAPHORS, Indices
from .frames import complement_code, split_supertag
from .labels import EMPTY_TAG, ROOT, split_trace
from .symbols import EMPTY, FILLER, GAP, HOLDS_FILLER, PART, WORD, Rule, Symbol
from .tree import Tree, word_spans


class Step(NamedTuple):
    """A rule, worked out ahead so that building a tree from it is quick."""

    label: str | None  # None for part of a phrase
    spoken: int
    before: Symbol | None = None
    after: Symbol | None = None
    fills: tuple[str, ...] = ()
    holds: tuple[str, ...] = ()


def prepare(rule: Rule) -> Step:
    parent, children = rule
    label = split_supertag(parent.label)[0] if parent.kind == WORD else parent.label
    before, after = (children[0], children[-1]) if children else (parent, parent)
    return Step(
        None if parent.kind == PART else label,
        len(rule.spoken),
        before if before.kind == EMPTY else None,
        after if after.kind == EMPTY else None,
        link_keys(parent, FILLER),
        link_keys(parent, HOLDS_FILLER),
    )


def link_keys(symbol: Symbol, mark: str) -> tuple[str, ...]:
    return tuple(feature[1:] for feature in symbol.features if feature[0] == mark)


def gap_key(empty: Symbol, trace: str) -> str | None:
    """The key by which a trace of this kind in an empty subtree finds its filler."""
    if trace in ANAPHORS:
        return None
    return next((key for key in link_keys(empty, GAP) if key.startswith(trace)), None)


class _Open(NamedTuple):
    """A trace or a filler that has not met its partner."""

    role: str
    key: str
    node: Tree


_ANAPHOR = "anaphor"
# In "Tom promised Anna to come", Tom comes.
SUBJECT_CONTROL_VERBS = frozenset(
    spell(stem + ending)
    for stem in ("promis", "vow", "pledg")
    for ending in ("", "s", "e", "es", "ed", "ing")
    for spell in (str.lower, str.title, str.upper)
)


def restore(steps: Sequence[Step], words: Sequence[str], indices: Indices | None = None) -> Tree:
    """The tree of a derivation. Without `indices`, traces are indexed from the features."""
    links: list[tuple[Tree, Tree]] = []

    def settle(step: Step, trees: list[Tree], unmet: list[_Open]) -> list[_Open]:
        if step.fills:
            unmet += [_Open(FILLER, key, trees[0]) for key in step.fills]
        phrase = None if step.label is None else trees[0]
        return _bind(unmet, step.fills + step.holds, phrase, links)

    trees = assembled(steps, words, Tree, _build_empty, settle)
    tree = trees[0] if len(trees) == 1 else Tree(ROOT, trees)
    if indices is not None:
        _put_back(tree, indices)
    elif links:
        _number(_possible(links, tree))
    return tree


@lru_cache(maxsize=4096)
def _empty_parts(symbol: Symbol) -> tuple[tuple[str, str | None, int], ...]:
    nodes = Tree.from_string(symbol.label).subtrees()
    return tuple((node.label, node.word, len(node.children)) for node in nodes)[::-1]


def _build_empty(symbol: Symbol, unmet: list[_Open]) -> Tree:
    """A new copy of an empty subtree. Its traces and fillers join `unmet`."""
    stack: list[Tree] = []
    for label, word, count in _empty_parts(symbol):
        node = Tree(label, [stack.pop() for _ in range(count)], word)
        stack.append(node)
        if word is not None:
            node.word, index = split_trace(word)
            if index is not None:
                unmet.append(_Open(_ANAPHOR, "", node))
            elif key := gap_key(symbol, node.word):
                unmet.append(_Open(GAP, key, node))
    if symbol.features:
        unmet += [_Open(FILLER, key, stack[0]) for key in link_keys(symbol, FILLER)]
    return stack[0]


def _bind(
    unmet: list[_Open],
    passed_on: tuple[str, ...],
    phrase: Tree | None,
    links: list[tuple[Tree, Tree]],
) -> list[_Open]:
    """Pair up what meets here, and return what stays open."""
    fillers = {key: node for role, key, node in unmet if role == FILLER}
    still_open = []
    for entry in unmet:
        role, key, node = entry
        antecedent = None
        if role == FILLER:
            if key not in passed_on:
                continue
        elif role == GAP:
            antecedent = fillers.get(key)
        elif phrase is not None:
            antecedent = _controller(phrase, node)
            if antecedent is None and node.word == "*" and phrase.category == "NP":
                continue  # nothing moves out of a noun phrase to be a subject
        if antecedent is None:
            still_open.append(entry)
        else:
            links.append((node, antecedent))
    return still_open


def _controller(phrase: Tree, trace: Tree) -> Tree | None:
    """The object before a complement clause whose subject is `trace`, or else the subject."""
    if phrase.category == "VP":
        for position, clause in enumerate(phrase.children):
            if clause.category == "S" and complement_code(clause) and _is_subject(trace, clause):
                objects = [c for c in phrase.children[:position] if complement_code(c) == "n"]
                is_promise = phrase.children[0].word in SUBJECT_CONTROL_VERBS
                return objects[-1] if objects and not is_promise else None
        return None
    for child in phrase.children:
        if "SBJ" in child.function_tags:
            return None if any(node is trace for node in child.subtrees()) else child
    return None


def _is_subject(trace: Tree, clause: Tree) -> bool:
    return any(node is trace for child in clause.children for node in child.children)


def _possible(links: list[tuple[Tree, Tree]], tree: Tree) -> list[tuple[Tree, Tree]]:
    """The links that the Penn guidelines allow. The grammar's features know nothing of order.

    A wh-phrase precedes its trace, and an expletive's clause follows it. A raised right node
    follows at least two traces. Only a topicalised clause holds its own trace.
    """
    places = {id(node): (start, end) for node, start, end in word_spans(tree)}
    shared = Counter(
        id(antecedent)
        for trace, antecedent in links
        if trace.word == "*RNR*" and places[id(trace)][0] <= places[id(antecedent)][0]
    )

    def is_possible(trace: Tree, antecedent: Tree) -> bool:
        is_inside = any(node is trace for node in antecedent.subtrees())
        follows = places[id(antecedent)][1] > places[id(trace)][0]
        if antecedent.word is not None:
            return False  # a tag takes no index
        if trace.word == "*RNR*":
            return follows and not is_inside and shared[id(antecedent)] > 1
        if trace.word == "*T*" and antecedent.label.startswith("WH"):
            return not follows and not is_inside
        if trace.word == "*EXP*":
            return follows and not is_inside
        return trace.word != "*ICH*" or not is_inside

    return [link for link in links if is_possible(*link)]


def _number(links: list[tuple[Tree, Tree]]) -> None:
    numbers: dict[int, int] = {}
    for trace, antecedent in reversed(links):
        if id(antecedent) not in numbers:
            numbers[id(antecedent)] = len(numbers) + 1
            antecedent.label += f"-{len(numbers)}"
        trace.word = f"{trace.word}-{numbers[id(antecedent)]}"


def _put_back(tree: Tree, indices: Indices) -> None:
    for place, node in enumerate(tree.subtrees()):
        if place in indices:
            if node.label == EMPTY_TAG:
                node.word = indices[place]
            else:
                node.label = indices[place]
