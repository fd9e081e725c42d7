"""`Span._.confidence`. Nothing is stored for it: a parser is asked when it is read."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Protocol
from weakref import WeakKeyDictionary, ref

import spacy
from spacy.language import Language
from spacy.tokens import Doc, Span

from ..files import model_files
from ..pcfg.posteriors import Bracket
from ..treebank.labels import ROOT
from ..treebank.tree import Tree
from . import constituents
from .records import StoredTree, tree_around, words_of


class Judge(Protocol):
    """A parser that can say how sure it is of a tree."""

    vocab: Any

    def confidences(self, sentence: Span, tree: Tree) -> dict[Bracket, float]: ...
    def tag_confidences(self, sentence: Span, tree: Tree) -> list[float]: ...


_JUDGES: WeakKeyDictionary[Judge, None] = WeakKeyDictionary()  # the one that ran last comes last


def offer(judge: Judge) -> None:
    """Let a parser answer for the Docs of its vocabulary, for as long as it lives."""
    _JUDGES.pop(judge, None)
    _JUDGES[judge] = None


@cache
def _bundled() -> Language:
    return spacy.load(model_files.BUNDLED, enable=["shared_encoder", "pcfg_parser"])


def _judge_of(doc: Doc) -> Judge | None:
    """A Doc outlives its pipeline, on disk or in memory. The bundled parser then stands in."""
    for judge in (weak() for weak in reversed(_JUDGES.keyrefs())):
        if judge is not None and judge.vocab is doc.vocab:
            return judge
    bundled: Any = _bundled().get_pipe("pcfg_parser") if doc.lang_ in ("en", "") else None
    return bundled


@lru_cache(maxsize=16)
def _answers(method: str, weak_doc: Callable[[], Any], stored: StoredTree) -> Any:
    doc = weak_doc()
    sentence = doc.char_span(stored.start, stored.end, alignment_mode="expand")
    judge = _judge_of(doc)
    return judge and getattr(judge, method)(sentence, Tree.from_string(stored.text))


def confidence(span: Span) -> float | None:
    """That of the outermost phrase over these words, or of the tag of a word that has none."""
    if not constituents.has_tree(span):
        return None
    labels, words = constituents.labels(span), words_of(span)
    stored = tree_around(words[0])
    assert stored is not None
    start, end = words[0].idx - stored.start, words[-1].idx + len(words[-1]) - stored.start
    pairs = enumerate(zip(stored.offsets[::2], stored.offsets[1::2], strict=True))
    own = [word for word, (left, right) in pairs if left < end and right > start]
    if labels[:1] == (ROOT,) and len(labels) == 1:  # no phrase, so it stands for those below it
        return min(filter(None, map(confidence, constituents.children(span))), default=0.0)
    if labels:
        shares = _answers("confidences", ref(span.doc), stored)
        return None if shares is None else shares[own[0], own[-1] + 1, labels[labels[0] == ROOT]]
    shares = _answers("tag_confidences", ref(span.doc), stored)
    return None if shares is None else min(shares[word] for word in own)
