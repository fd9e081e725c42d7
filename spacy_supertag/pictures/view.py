"""What a picture shows of a tree: its labels, the marked nodes, and a legend."""

from dataclasses import dataclass
from typing import Any

from ..treebank import glossary
from ..treebank.frames import split_supertag, supertags
from ..treebank.labels import EMPTY_TAG, split_label, split_trace
from ..treebank.tree import Tree, bottom_up, word_spans


@dataclass
class View:
    tree: Tree  # a copy, with the labels as they are shown
    marked: set[int]  # the `id` of its marked nodes
    legend: dict[str, str]


def view(
    tree: Tree,
    *,
    empty_categories: bool = True,
    function_tags: bool = True,
    frames: bool = True,
    mark: Any = None,
    explain: bool = False,
) -> View:
    """`Tree.to_svg` says what the options are."""
    # A verb that is cut from its phrase has no known frame.
    found = zip(tree.leaves(), supertags(tree) if tree.children and frames else (), strict=False)
    framed = {id(leaf): tag for leaf, tag in found if tag != leaf.category}
    keeps_empty = empty_categories or not tree.leaves()
    copies: dict[int, Tree] = {}
    for node in bottom_up(tree):
        children = [copies[id(child)] for child in node.children if id(child) in copies]
        if keeps_empty or children or (node.word is not None and node.label != EMPTY_TAG):
            label = framed.get(id(node)) or _label(node.label, function_tags, keeps_empty)
            copies[id(node)] = Tree(label, children, node.word)
    marked = {id(copies[id(node)]) for node in _marked(tree, mark) if id(node) in copies}
    copy = copies[id(tree)]
    return View(copy, marked, _legend(copy) if explain else {})


def _label(label: str, function_tags: bool, indices: bool) -> str:
    parts = split_label(label)
    if function_tags:
        return label if indices else parts.unindexed
    has_index = indices and parts.identity is not None
    return f"{parts.category}-{parts.identity}" if has_index else parts.category


def _marked(tree: Tree, mark: Any) -> list[Tree]:
    if mark is None:
        return []
    subtree = getattr(mark, "tree", mark)  # a match has one
    if any(node is subtree for node in tree.subtrees()):
        return list(subtree.subtrees())
    first, past = _words(tree, mark)
    if not 0 <= first <= past <= len(tree.leaves()):
        raise ValueError(f"The tree has no words from {first} to {past} to mark.")
    inside = [node for node, start, end in word_spans(tree) if first <= start < end <= past]
    return [node for top in inside for node in (top, *_gaps_in(top))]


def _gaps_in(phrase: Tree) -> list[Tree]:
    return [node for child in phrase.children if not child.leaves() for node in child.subtrees()]


def _words(tree: Tree, mark: Any) -> tuple[int, int]:
    """The numbers of the words that a pair, a match or a spaCy span stands for."""
    if isinstance(mark, tuple | list) and len(mark) == 2:
        return mark[0], mark[1]
    span = getattr(mark, "span", mark)
    if span is None:
        return mark.start, mark.end
    if not hasattr(span, "sent"):
        raise ValueError("`mark` must be a span, a match, a subtree of this tree or (start, end).")
    span = span.doc[span.i : span.i + 1] if hasattr(span, "i") else span
    words, wanted = tree.words(), [token.text for token in span if not token.is_space]
    if not wanted:
        return 0, 0
    # The tree may be a sentence's or a phrase's, so go by the words around the span too.
    text = [token.text for token in span.sent if not token.is_space]
    start = sum(not token.is_space for token in span.doc[span.sent.start : span.start])
    for first in range(len(words) - len(wanted) + 1):
        if first <= start and text[start - first : start - first + len(words)] == words:
            return first, first + len(wanted)
    raise ValueError(f"{span.text[:60]!r} is not among the words of this tree.")


def _legend(tree: Tree) -> dict[str, str]:
    """Each category, function tag, tag, frame and empty category, in the order they come."""
    names: list[str] = []
    for node in tree.subtrees():
        if node.label == EMPTY_TAG:
            names.append(split_trace(node.word or "")[0])
        elif node.word is None:
            names += [node.category, *(f"-{tag}" for tag in node.function_tags)]
        else:
            tag, frame = split_supertag(node.label)
            names += [split_label(tag).category, *filter(None, [frame])]
    return {name: text for name in names if (text := glossary.explain(name))}
