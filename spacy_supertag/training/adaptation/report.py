"""What `adapt` changed, in a few lines."""

from collections import Counter
from collections.abc import Callable, Iterator
from math import log
from typing import Any

import numpy as np
from spacy.language import Language

from ..._loading import parser_of
from ..._spelling import plain
from ...dependency.attributes import Attributes
from ...pcfg.lexicon import Lexicon
from ...pictures.canvas import visible
from ...treebank.frames import split_supertag
from .clusters import clustered_pipes
from .text import Text
from .vectors import encoders_of, known_words

_VERBS_SHOWN, _WORDS_COMPARED, _LEAST_COUNT = 10, 5000, 5


def _in_lexicon(nlp: Language, words: list[str]) -> list[bool]:
    lexicon = parser_of(nlp)._pcfg.lexicon
    return [lexicon.own_row(word, True) is not None for word in words]


def _in_clusters(nlp: Language, words: list[str]) -> list[bool]:
    attributes = Attributes((), clustered_pipes(nlp)[0]._clusters)
    return [attributes.path(plain(word)) is not None for word in words]


_TABLES: dict[str, tuple[Callable[[Language], Any], Callable[[Language, list[str]], Any]]] = {
    "lexicon": (parser_of, _in_lexicon),
    "vectors": (encoders_of, known_words),
    "clusters": (clustered_pipes, _in_clusters),
}


def _frames(lexicon: Lexicon, word: str) -> Counter[str]:
    """The probability that the word is a verb with each frame."""
    found = Counter[str]()
    for supertag, share in lexicon.frames(word).items():
        if frame := split_supertag(supertag)[1]:
            found[frame] += share  # type: ignore[assignment]
    return found


def _changed_verbs(before: Lexicon, after: Lexicon, counts: Counter[str]) -> Iterator[str]:
    changes = []
    for word, count in counts.most_common(_WORDS_COMPARED):
        if count >= _LEAST_COUNT and (new := _frames(after, word)).total() > 0.5:
            old = _frames(before, word)
            old, new = (Counter({f: p / one.total() for f, p in one.items()}) for one in (old, new))
            if old and (moved := (new - old).total()) >= 0.05:
                changes.append((moved * log(count), word, old, new))
    for _, word, *sides in sorted(changes, key=lambda change: -change[0])[:_VERBS_SHOWN]:
        old_text, new_text = (
            ", ".join(f"{frame} {share:.0%}" for frame, share in side.most_common(2))
            for side in sides
        )
        yield f"  {visible(word):18}{old_text:26}-> {new_text}"


def report(before: Language, after: Language, text: Text) -> str:
    counts = Counter(text.counts())
    words, weights = list(counts), list(counts.values())
    lines = [f"{'Unknown words':20}{'before':>8}{'after':>8}"]
    for name, (has_table, are_known) in _TABLES.items():
        if has_table(before):
            rates = (
                1 - np.average(are_known(one, words), weights=weights) for one in (before, after)
            )
            lines.append(f"  {name:18}" + "".join(f"{rate:8.1%}" for rate in rates))
    if parser_of(before):
        lexicons = (parser_of(nlp)._pcfg.lexicon for nlp in (before, after))
        verbs = list(_changed_verbs(*lexicons, counts))  # type: ignore[call-arg]
        lines += ["Verbs whose frames changed most", *(verbs or ["  none"])]
    return "\n".join(lines)
