"""A coordinated noun phrase, one conjunct at a time."""

from itertools import groupby

from ..treebank.tree import Tree
from .sentence import JOINERS, Phrase, Sentence


def conjuncts(sentence: Sentence, phrase: Phrase) -> list[Phrase]:
    """The phrase itself if it is not joined, or if its parts share words: "oil and gas firms"."""
    found, stack = [], [sentence.covering(phrase.first, phrase.past)]
    while stack:
        node = stack.pop()
        if parts := _parts(sentence, node):
            stack += reversed(parts)
        elif own := sentence.phrase(node):
            found.append(phrase._replace(first=own.first, past=own.past))
    return found if len(found) > 1 else [phrase]


def _parts(sentence: Sentence, node: Tree) -> list[Tree]:
    children = list(filter(sentence.is_spoken, node.children))
    if node.category != "NP":
        return []
    if not any(one.category in JOINERS and one.word != "&" for one in children[1:]):
        is_set_off = len(children) > 1 and children[1].label == ","  # "Tom and Anna, who left,"
        return _parts(sentence, children[0]) if is_set_off else []
    runs = [list(run) for is_joiner, run in groupby(children, _joins) if not is_joiner]
    nouns = [[one for one in run if one.category == "NP"] for run in runs]
    if all(nouns):
        return [_together(run[run.index(own[0]) :]) for run, own in zip(runs, nouns, strict=True)]
    ends_in_nouns = all(run[-1].category.startswith(("N", "PRP")) for run in runs)
    last = runs[-1]
    is_compound = len(runs[0]) < len(last) and last[-2].category in ("NN", "NML")
    has_own_start = last[0].category in ("DT", "PRP$", "CD")
    return list(map(_together, runs)) if ends_in_nouns and has_own_start >= is_compound else []


def _joins(node: Tree) -> bool:
    is_correlative = node.label == "DT" and (node.word or "").lower() in (
        "both",
        "either",
        "neither",
    )
    return is_correlative or (node.category in (*JOINERS, ",", ":") and node.word != "&")


def _together(run: list[Tree]) -> Tree:
    return run[0] if len(run) == 1 else Tree("NP", run)
