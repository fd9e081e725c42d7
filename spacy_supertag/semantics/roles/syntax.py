"""What the role labeller reads of a sentence, besides the encoder's vectors."""

import zlib
from collections.abc import Sequence

from ...treebank.flat import described, head_ranks
from ...treebank.labels import split_label, split_trace
from ...treebank.spelling import Hashes
from ...util.memo import Memo
from ._paths import Paths
from .lexicon import class_of


class Syntax:
    """The bracketed `trees` of one or more sentences, and the hashes of their words' `lemmas`."""

    def __init__(self, trees: Sequence[str], lemmas: Hashes) -> None:
        self.paths = Paths("".join(trees), _LABELS, head_ranks(), lemmas)
        self.lemmas, self.classes = lemmas, self.paths.word_classes()


def _describe(key: str | tuple[str, str]) -> tuple[int, tuple[int, ...]]:
    """The index of a label or of an empty category, and the rest as a `Label` of `_paths.pyx`."""
    if isinstance(key, str):
        trace, (_, _, index, label) = None, split_label(key)
    else:
        label, (trace, index) = key[0], split_trace(key[1])
    (kind, traits, _), category = described((label, trace))[0], split_label(label).category
    hashes = (zlib.crc32(text.encode(errors="replace")) for text in (category, trace or label))
    return (index or 0) % 2**31, (int(kind), traits, *hashes, class_of(category))


_LABELS = Memo(_describe, 8192)
