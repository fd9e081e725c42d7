"""One set of conventions for MASC, CRAFT and the Wall Street Journal."""

import re
from collections import defaultdict

from .labels import EMPTY_TAG, are_penn_tags, split_label, split_trace, tag_of
from .tree import Tree, filtered, unwrap

_TAGS = {
    "-LSB-": "-LRB-",
    "-LCB-": "-LRB-",
    "-RSB-": "-RRB-",
    "-RCB-": "-RRB-",
    "BES": "VBZ",
    "HVS": "VBZ",
    "PRO$": "PRP$",
}
_TRACES = {"*0*": "0", "*PRO": "*PRO*", "*RNR": "*RNR*"}
_BACKSLASH = re.compile(r"\\(?=[/*])")
_CLOSES_NEXT = frozenset({",", ".", ":", "-RRB-"})


def clean(tree: Tree) -> Tree | None:
    """A copy to train on or score against, or None if the tree has no words.

    It has no `CODE` markup, only Penn's tags for quotes and brackets, no function tags on tags,
    no lemmas on words, and every trace carries the index of its antecedent.
    """
    copy = filtered(tree, lambda node: node.category != "CODE")
    if copy is None:
        return None
    for leaf in copy.leaves():
        leaf.label = _TAGS.get(tag := tag_of(leaf.label), tag)
        leaf.word = _BACKSLASH.sub("", leaf.word or "")
    if not (leaves := copy.leaves()):  # a tag such as `-NONE--1` has become an empty category
        return None
    _drop_lemmas(leaves)
    _direct_quotes(leaves)
    _index_traces(copy)
    return unwrap(copy)


def _drop_lemmas(leaves: list[Tree]) -> None:
    """IcePaHC writes `word-lemma`. Where the word has hyphens of its own, so has the lemma."""
    glued = [leaf for leaf in leaves if "-" in (leaf.word or "")[1:-1]]
    if len(glued) > max(len(leaves) * 3 // 4, 1) and not are_penn_tags(one.label for one in leaves):
        for leaf in glued:
            parts = (leaf.word or "").split("-")
            leaf.word = "-".join(parts[: len(parts) // 2]) or leaf.word


def _direct_quotes(leaves: list[Tree]) -> None:
    """MASC tags every quote `"`. Tell opening from closing ones by their order and neighbours."""
    quotes = [i for i, leaf in enumerate(leaves) if leaf.label == '"']
    open_marks: set[str | None] = set()
    for i in quotes:
        mark = leaves[i].word
        following = leaves[i + 1].label if i + 1 < len(leaves) else "."
        unpaired = sum(leaves[j].word == mark for j in quotes if j >= i) % 2 == 1
        after_stop = i > 0 and leaves[i - 1].label in (",", ".")
        speech_follows = following in ("VBD", "PRP", "NNP") and len(leaves) - i < 8
        closes = (
            mark in open_marks
            or (i > 0 and following in _CLOSES_NEXT)
            or (unpaired and after_stop and speech_follows)
        )
        leaves[i].label = "''" if closes else "``"
        if closes:
            open_marks.discard(mark)
        else:
            open_marks.add(mark)


def _index_traces(tree: Tree) -> None:
    """CRAFT gives a trace's phrase the same index as its antecedent. Move it to the trace."""
    sharing: defaultdict[int, list[Tree]] = defaultdict(list)
    for node in tree.subtrees():
        if node.label == EMPTY_TAG and node.word:
            kind, index = split_trace(node.word)
            node.word = _TRACES.get(kind, kind) + ("" if index is None else f"-{index}")
        elif (index := split_label(node.label).identity) is not None:
            sharing[index].append(node)
    for index, nodes in sharing.items():
        traces = [node for node in nodes if _is_unindexed_trace(node)]
        for node in traces[1:] if len(traces) == len(nodes) else traces:
            node.label = re.sub(rf"-{index}\b", "", node.label)
            node.children[0].word = f"{node.children[0].word}-{index}"


def _is_unindexed_trace(node: Tree) -> bool:
    if len(node.children) != 1 or node.children[0].label != EMPTY_TAG:
        return False
    return node.children[0].word in ("*", "*PRO*", "*T*", "*ICH*", "*RNR*", "*EXP*")
