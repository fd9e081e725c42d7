"""`Span._.confidence`. A Doc names the model that parsed it, which scores the sentence again."""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, Protocol
from weakref import WeakSet, ref

import spacy
from spacy.tokens import Span

from ..errors import ModelError
from ..files import model_files
from ..pcfg.posteriors import Bracket
from ..treebank.labels import ROOT
from ..treebank.tree import Tree
from . import constituents, storage
from .records import PARSER, StoredTree, tree_around, words_of

_BUNDLED_PARTS = "pcfg_parser", "shared_encoder"


class Parser(Protocol):
    """One that can say how sure it is of a tree."""

    @property
    def fingerprint(self) -> str: ...
    def bracket_confidences(self, sentence: Span, tree: Tree) -> dict[Bracket, float]: ...
    def tag_confidences(self, sentence: Span, tree: Tree) -> list[float]: ...


LOADED: WeakSet[Parser] = WeakSet()  # any two with one fingerprint give the same answers


@cache
def _bundled_parser(folder: Path) -> Any:
    return spacy.load(folder, enable=_BUNDLED_PARTS).get_pipe(_BUNDLED_PARTS[0])


def _parser_of(span: Span) -> Parser:
    record = storage.around(span.doc, PARSER, words_of(span)[0].idx)
    advice = 'To have a pipeline judge the tree, call nlp.get_pipe("pcfg_parser").confidence(span).'
    if record is None:
        raise ModelError(f"The Doc does not say which pcfg_parser made this tree. {advice}")
    for parser in list(LOADED):
        if parser.fingerprint == record.value:
            return parser
    for folder in model_files.BUNDLED_BY_NAME.values():
        files = (folder / name / model_files.FILE for name in _BUNDLED_PARTS)
        if "".join(map(model_files.checksum_of_file, files)) == record.value:
            return _bundled_parser(folder)
    raise ModelError(
        "The model that made this tree is not loaded, and only it knows how sure it was. "
        f"Load its pipeline, and keep that in a variable while you read confidences. {advice}"
    )


@lru_cache(maxsize=16)
def _scores(
    parser: Callable[[], Any], version: str, doc: Callable[[], Any], stored: StoredTree, method: str
) -> Any:
    """A sentence is scored once for all its spans. The references to parser and Doc are weak."""
    sentence = doc().char_span(stored.start, stored.end, alignment_mode="expand")
    return getattr(parser(), method)(sentence, Tree.from_string(stored.text))


def confidence(span: Span, parser: Parser | None = None) -> float | None:
    """That of the outermost phrase over these words, or of the tag of a word that has none."""
    if not constituents.has_tree(span):
        return None
    parser = parser or _parser_of(span)
    labels, words = constituents.labels(span), words_of(span)
    stored = tree_around(words[0])
    assert stored is not None
    start, end = words[0].idx - stored.start, words[-1].idx + len(words[-1]) - stored.start
    pairs = enumerate(zip(stored.offsets[::2], stored.offsets[1::2], strict=True))
    own = [word for word, (left, right) in pairs if left < end and right > start]
    if labels[:1] == (ROOT,) and len(labels) == 1:  # no phrase, so it stands for those below it
        below = (confidence(child, parser) for child in constituents.children(span))
        return min(filter(None, below), default=0.0)
    scores = partial(_scores, ref(parser), parser.fingerprint, ref(span.doc), stored)
    if labels:
        return scores("bracket_confidences")[own[0], own[-1] + 1, labels[labels[0] == ROOT]]
    return min(scores("tag_confidences")[word] for word in own)
