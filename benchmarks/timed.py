"""One row of `speed.py`, in a process of its own: it reads lists of texts, and writes their times.

What is imported here is public, so the Python of an earlier release can run this file too.
"""

import json
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from io import BytesIO
from itertools import chain, repeat
from typing import Any

import peers
import spacy
from spacy.language import Language
from spacy.tokens import Doc, Span

import spacy_supertag


def read_trees(docs: Iterable[Doc]) -> None:
    for doc in docs:
        for sentence in doc.sents if doc.user_data and Span.has_extension("tree") else ():
            str(sentence._.tree)


def in_batches(nlp: Language) -> peers.Parse:
    return lambda texts: read_trees(nlp.pipe(texts, batch_size=peers.BATCH_SIZE))


def one_by_one(nlp: Language) -> peers.Parse:
    """As a web service runs it."""
    return lambda texts: read_trees(map(nlp, texts))


def in_threads(threads: int, nlp: Language) -> peers.Parse:
    pool = ThreadPoolExecutor(threads)
    return lambda texts: list(
        pool.map(one_by_one(nlp), [texts[i::threads] for i in range(threads)])
    )


def in_jobs(nlp: Language) -> peers.Parse:
    """What `spacy-supertag parse --jobs 2` does, once the pipeline is open and warm."""
    from spacy_supertag.corpus.parallel import Workers
    from spacy_supertag.corpus.readers.texts import Corpus
    from spacy_supertag.corpus.writers.formats import FORMATS, write_parses

    # The round that warms up runs in this process, so that the jobs of each later one start warm.
    workers = chain([Workers(1)], repeat(Workers(2)))

    def parse(texts: Sequence[str]) -> None:
        passages = Corpus(text="\n\n".join(texts)).passages()
        write_parses(passages, BytesIO(), None, FORMATS["ptb"], next(workers), nlp)

    return parse


# Each way to call a pipeline, and its clock.
WAYS: dict[str, tuple[Callable[[Language], peers.Parse], Callable[[], float]]] = {
    "batches": (in_batches, time.process_time),
    "calls": (one_by_one, time.process_time),
    "one thread": (partial(in_threads, 1), time.perf_counter),
    "two threads": (partial(in_threads, 2), time.perf_counter),
    "jobs": (in_jobs, time.perf_counter),
}


def serve(library: str, model: str, way: str, *exclude: str) -> None:
    make, clock = WAYS[way]
    if library == "benepar":
        parse = peers.untrained_benepar()
    else:
        load: Any = spacy.load if library == "spacy" else spacy_supertag.load
        parse = make(load(model, exclude=exclude))
    for texts in map(json.loads, sys.stdin):
        start = clock()
        parse(texts)
        print(clock() - start, flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
