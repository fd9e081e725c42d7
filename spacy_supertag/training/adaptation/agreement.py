"""Telling whether `adapt` worked without gold trees: by agreement with the accurate model."""

from collections.abc import Sequence

from ...loading import load
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from .lesson import TEACHER
from .text import Text
from .tuning import own_labels

_SHARE_SET_ASIDE, _FEWEST, _MOST = 0.15, 30, 1000  # sentences
_TELLING = 500  # with fewer, chance moves the agreement as far as a small text does
_SENTENCES_A_MINUTE = 100  # each is parsed several times


def set_aside(text: Text, minutes: float) -> tuple[Text, list[Tree | Sentence]]:
    """The rest of the text, and the accurate model's trees and dependencies for a part of it."""
    most = min(_SENTENCES_A_MINUTE * max(minutes, 1), _MOST)
    count = int(min(_SHARE_SET_ASIDE * text.sentence_count, most))
    if count < _FEWEST:
        return text, []
    rest, sentences = text.split(count)
    found = own_labels(load(TEACHER), sentences)
    trees = [Tree.from_string(one.tree) for one in found if one.tree]
    return rest, [*trees, *(one.arcs for one in found if one.arcs)]


def agreement_report(analyses: Sequence[object], before: float, after: float, kept: bool) -> str:
    count = sum(isinstance(one, Tree) for one in analyses)
    lines = [
        f"Agreement with the accurate model on {count:,} sentences set aside",
        f"  {'mean of F1 and LAS':18}{before:8.2f}{after:8.2f}",
    ]
    if not kept:
        lines.append("  It fell, so the original pipeline is kept.")
    if not kept and count < _TELLING:
        lines.append("  So few may fall by chance. To parse this very text, try --learn-all.")
    return "\n".join(lines)
