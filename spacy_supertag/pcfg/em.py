"""Semi-supervised EM (Deoskar, Mylonakis and Sima'an 2011), by the inside-outside algorithm.

It re-estimates p(word | supertag) from raw text, with the grammar fixed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .estimators import Estimator, Evidence
from .forests import Forests
from .lexicon import Lexicon
from .signatures import entry
from .sparse import Sums, Table

# A count is not worth storing below this many sightings, or this share of its word's.
_LEAST_COUNT, _LEAST_SHARE = 0.02, 0.002


class Round(NamedTuple):
    number: int
    log_likelihood: float  # of the text, under the lexicon that the round began with
    evidence: Evidence


def rounds(
    start: Lexicon,
    text: Iterable[Forests],
    estimator: Estimator,
    *,
    min_count: int,
    best_only: bool = False,
    after: Round | None = None,
) -> Iterator[Round]:
    """Round after round, from the beginning or `after` one. Each round reads `text` again.

    `start` is the lexicon that the text was parsed with. The evidence that it has is added to.
    """
    types: Counter[tuple[str, bool]] = Counter()
    for forests in text:
        types.update(dict(zip(forests.types, forests.frequencies.tolist(), strict=True)))
    earlier = _with_new_words(start, types, min_count, estimator)
    row_of = dict(zip(types, _rows(start, earlier, types), strict=True))
    is_free = estimator.free_rows(start.treebank, earlier.counts.height)

    last = after
    while True:
        lexicon = last and start.with_evidence(last.evidence)
        sums, log_likelihood = Sums(), 0.0
        for forests in text:
            rows = np.array(list(map(row_of.__getitem__, forests.types)), np.int32)
            rows, symbols = rows[forests.leaf_types], forests.leaf_symbols
            current = forests.leaf_probabilities
            if lexicon is not None:
                current = lexicon.probabilities(rows, symbols)
            part, counts = forests.count(current, best_only)
            log_likelihood += part
            kept = is_free[rows] & (counts > 1e-30)
            sums.add(rows[kept], symbols[kept], counts[kept])
        found = sums.table(len(is_free))
        if last is None:  # the parser serves as the papers' part-of-speech tagger
            tag_counts = earlier.tag_counts.plus(found.pooled(start.treebank.groups))
        else:
            tag_counts = last.evidence.tag_counts
        evidence = replace(earlier, tag_counts=tag_counts, counts=earlier.counts.plus(found))
        last = Round(last.number + 1 if last else 1, log_likelihood, evidence)
        yield last


def _rows(start: Lexicon, evidence: Evidence, types: Iterable[tuple[str, bool]]) -> list[int]:
    lexicon = start.with_evidence(evidence)
    return [lexicon.row(*key) for key in types]


def _with_new_words(
    start: Lexicon, types: Counter[tuple[str, bool]], min_count: int, estimator: Estimator
) -> Evidence:
    """The evidence of `start`, with empty rows for the words that are common enough to get one."""
    unknown = {key: count for key, count in types.items() if start.own_row(*key) is None}
    spellings = {word for word, _ in unknown}
    entries: Counter[str] = Counter()
    for (word, is_first), count in unknown.items():
        entries[entry(word, is_first, spellings)] += count
    words = sorted(word for word, count in entries.items() if count >= min_count)
    signatures = np.array([start.signature(word, False) for word in words], np.int32)
    blank = Table.empty(len(start) + len(words))
    if (old := start.evidence) is None:
        return Evidence(words, signatures, blank, blank, estimator)
    return Evidence(
        [*old.words, *words],
        np.append(old.signatures, signatures),
        old.tag_counts.grown(blank.height),
        old.counts.grown(blank.height),
        estimator,
    )


def compact(evidence: Evidence) -> Evidence:
    """Without the counts that are too small to matter, and rounded so that it compresses well."""

    def cut(table: Table) -> Table:
        least = np.maximum(_LEAST_COUNT, _LEAST_SHARE * table.row_sums()[table.rows])
        table = table.where(table.values >= least)
        bits = (table.values.view(np.uint32) + 0x8000) & 0xFFFF0000
        return table._replace(values=bits.view(np.float32))

    return replace(evidence, tag_counts=cut(evidence.tag_counts), counts=cut(evidence.counts))
