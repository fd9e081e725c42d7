"""Words a second of EM's E-step, from text to expected counts, beside unpruned inside-outside."""

import argparse
import tempfile
import time
from itertools import islice
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from spacy_supertag.corpus.parallel import Workers
from spacy_supertag.corpus.readers.passages import whole_lines
from spacy_supertag.files.reading import read_lines
from spacy_supertag.loading import load_parser, require_parser
from spacy_supertag.pcfg import em
from spacy_supertag.pcfg.decoder import Search
from spacy_supertag.training.em.forests import Reading, parse_into_shards
from spacy_supertag.training.em.settings import Settings

UNPRUNED_WORDS = 1000


def unpruned(model: str | None, lines: list[str]) -> float:
    nlp = load_parser(model)
    pcfg = require_parser(nlp).pcfg
    chart = pcfg.decoder(Search()).chart
    total, start = 0, time.perf_counter()
    for doc in map(nlp.make_doc, lines):
        if len(doc) <= Settings.max_length and total < UNPRUNED_WORDS:
            rows = pcfg.lexicon.rows([token.text for token in doc], np.array([len(doc)], np.int32))
            chart.inside_outside(pcfg.lexicon.lattice(rows))
            total += len(doc)
    return total / (time.perf_counter() - start)


def ours(model: str | None, lines: list[str], jobs: int) -> tuple[float, float]:
    """The speed of the first round, which parses, and of a later one."""
    nlp, settings = load_parser(model), Settings()
    reading = Reading(settings.max_length, one_sentence_each=True)
    with tempfile.TemporaryDirectory() as folder:
        times = [time.perf_counter()]
        shards = parse_into_shards(lines, Path(folder), nlp, model, reading, Workers(jobs))
        lexicon = require_parser(nlp).pcfg.lexicon
        rounds = em.rounds(lexicon, shards, settings.estimator, min_count=settings.min_count)
        times += (time.perf_counter() for _ in islice(rounds, 2))
    first, later = sum(shards.sizes) / np.diff(times)
    return first, later


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", help="one sentence a line")
    parser.add_argument("--model", help="default: the bundled pipeline")
    parser.add_argument("--lines", type=int, default=40_000)
    options = parser.parse_args()
    lines = list(islice(whole_lines(read_lines(options.text)), options.lines))
    with threadpool_limits(1):
        peer = unpruned(options.model, lines[:1000])
        (one, later), (two, _) = (ours(options.model, lines, jobs) for jobs in (1, 2))
    print(f"unpruned inside-outside {peer:12,.0f} words/s")
    print(f"first round, one core   {one:12,.0f} words/s   {one / peer:.0f} x unpruned")
    print(f"first round, two cores  {two:12,.0f} words/s   {two / one:.2f} x one core")
    print(f"each later round        {later:12,.0f} words/s")


if __name__ == "__main__":
    main()
