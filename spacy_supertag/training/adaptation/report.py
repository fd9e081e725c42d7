"""What `adapt` changed, in a few lines."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from math import log
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.util import minibatch

from ...dependency.attributes import Attributes
from ...doc import records
from ...doc.batch import Batch, doc_from_sentences
from ...loading import parser_of, pipes_of, require_parser
from ...pictures.canvas import visible
from ...treebank.frames import split_supertag
from ...treebank.spelling import plain
from .clusters import clustered_pipes
from .task import Deadline
from .text import Text
from .vectors import encoders_of, known_words

_VERBS_SHOWN, _LEAST_COUNT = 10, 10
_SENTENCES_COMPARED, _LONGEST = 5000, 50
_NO_VERB = "no verb"


def _in_lexicon(nlp: Language, words: list[str]) -> list[bool]:
    lexicon = require_parser(nlp).pcfg.lexicon
    return [lexicon.own_row(word, True) is not None for word in words]


def _in_clusters(nlp: Language, words: list[str]) -> list[bool]:
    attributes = Attributes((), clustered_pipes(nlp)[0].clusters)
    return [attributes.path(plain(word)) is not None for word in words]


_TABLES: dict[str, tuple[Callable[[Language], Any], Callable[[Language, list[str]], Any]]] = {
    "lexicon": (parser_of, _in_lexicon),
    "vectors": (encoders_of, known_words),
    "clusters": (clustered_pipes, _in_clusters),
}


def _frames(nlp: Language, sentences: list[list[str]]) -> Iterator[tuple[str, str]]:
    """Each word, and the frame that the pipeline gives it."""
    unused = [pipe.name for pipe in pipes_of(nlp, "cluster_parser", "pp_resolver")]
    batch = Batch([nlp(doc_from_sentences(nlp.vocab, sentences), disable=unused)])
    for word, supertag in zip(batch.texts, batch.stored(records.SUPERTAG), strict=True):
        yield word.lower(), split_supertag(supertag)[1] or _NO_VERB


def _sample_frames(
    pipelines: Sequence[Language], text: Text, deadline: Deadline
) -> dict[str, list[Counter[str]]]:
    """For each word of a sample, how often each pipeline gives it each frame."""
    found: defaultdict[str, list[Counter[str]]] = defaultdict(lambda: [Counter(), Counter()])
    for sentences in minibatch(islice(text.sentences(_LONGEST), _SENTENCES_COMPARED), 200):
        for side, nlp in enumerate(pipelines):
            for word, frame in _frames(nlp, sentences):
                found[word][side][frame] += 1
        if not deadline.seconds_left:
            break
    return found


def _changed_verbs(frames: dict[str, list[Counter[str]]]) -> Iterator[str]:
    changes = []
    for word, (old, new) in frames.items():
        count, moved = new.total(), (new - old).total() / new.total()
        if count >= _LEAST_COUNT and new[_NO_VERB] < count / 2 and moved >= 0.05:
            changes.append((moved * log(count), word))
    for _, word in sorted(changes, reverse=True)[:_VERBS_SHOWN]:
        old_text, new_text = (
            ", ".join(f"{frame} {n / side.total():.0%}" for frame, n in side.most_common(2))
            for side in frames[word]
        )
        yield f"  {visible(word):18}{old_text:26}-> {new_text}"


def report(before: Language, after: Language, text: Text, deadline: Deadline) -> str:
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
        verbs = list(_changed_verbs(_sample_frames((before, after), text, deadline)))
        lines += ["Verbs whose frames changed most", *(verbs or ["  none"])]
    return "\n".join(lines)
