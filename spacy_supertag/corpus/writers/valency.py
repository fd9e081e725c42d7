"""Counting the frames of a corpus's verbs, and writing them as a table."""

from collections.abc import Collection, Iterator

from ...query.valency import Example, Lexicon, log_likelihood, verbs_of
from ..analyses import map_analyses
from ..parallel import Workers
from ..placed_trees import Analysis, require_full_trees
from ..readers.texts import Corpus
from .rows import table_header, table_row


def count_frames(corpus: Corpus, model: str | None, workers: Workers) -> Lexicon:
    lexicon = Lexicon()
    for batch in map_analyses(_count_batch, corpus, model, workers):
        for entry in batch.entries():
            lexicon.add(*entry)
    return lexicon


def _count_batch(batch: list[Analysis]) -> Lexicon:
    require_full_trees(batch, "valency")
    lexicon = Lexicon()
    for analysis in batch:
        example = Example(len(analysis.words), analysis.text, str(analysis.place))
        for number, frame in verbs_of(analysis.tree):
            lexicon.add(analysis.lemmas[number].lower(), frame, example)
    return lexicon


def valency_rows(
    lexicon: Lexicon, other: Lexicon | None, lemmas: Collection[str], least: int, delimiter: str
) -> Iterator[str]:
    """The commonest lemmas come first, and the commonest frames of each."""
    sides = [lexicon] if other is None else [lexicon, other]
    totals = [side.totals() for side in sides]
    counts = sum((side.counts for side in sides[1:]), lexicon.counts)
    keys = [key for key in counts if counts[key] >= least and (not lemmas or key[0] in lemmas)]
    keys.sort(key=lambda key: (-sum(one[key[0]] for one in totals), key[0], -counts[key], key[1]))
    if other is None:
        yield table_header(["lemma", "frame", "count", "share", "example", "place"], delimiter)
    else:
        numbers = ["count", "other_count", "share", "other_share", "log_likelihood"]
        examples = ["example", "place", "other_example", "other_place"]
        yield table_header(["lemma", "frame", *numbers, *examples], delimiter)
    for key in keys:
        pairs = [(side.counts[key], own[key[0]]) for side, own in zip(sides, totals, strict=True)]
        cells: list[object] = [*key, *(count for count, _ in pairs)]
        cells += (f"{count / total:.3f}" if total else None for count, total in pairs)
        if other is not None:
            cells.append(f"{round(log_likelihood(*pairs[0], *pairs[1]), 1) + 0.0:.1f}")
        for side in sides:
            example = side.examples.get(key)
            cells += (example.text, example.place) if example else (None, None)
        yield table_row(cells, delimiter)
