"""Words a second from text to trees and dependencies, beside spaCy and benepar on one core.

The time is that of the CPU, but for the row with two jobs.
"""

import argparse
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from io import BytesIO
from itertools import chain, islice, repeat
from pathlib import Path
from statistics import median
from typing import NamedTuple

import peers
import spacy
from spacy.language import Language
from spacy.util import minibatch
from threadpoolctl import threadpool_limits

import spacy_supertag
from spacy_supertag.corpus.parallel import Workers
from spacy_supertag.corpus.readers.texts import Corpus
from spacy_supertag.corpus.writers.formats import FORMATS, write_parses
from spacy_supertag.files.reading import read_lines
from spacy_supertag.kernels.cpu import best_level
from spacy_supertag.loading import TREE_PARSERS, pipes_of

SENTENCES_PER_TEXT = 10
ROUNDS = 5
# Each way to run the bundled pipeline, by what it leaves out.
OURS = {
    "trees alone": ["supertagger", "cluster_parser", "pp_resolver"],
    "dependencies alone": ["supertagger", "pcfg_parser", "pp_resolver"],
    "everything": [],
}
SPACY = "spaCy's tagger and parser"


class Row(NamedTuple):
    parse: peers.Parse
    texts: int  # a round. Slow parsers get fewer, and jobs more, since they take time to start
    rivals: tuple[str, ...] = ()  # the rows that it is a ratio to
    is_split: bool = False  # whether each sentence is a text of its own
    clock: Callable[[], float] = time.process_time


def read_results(nlp: Language, texts: Iterable[str]) -> None:
    has_trees = bool(pipes_of(nlp, *TREE_PARSERS))
    for doc in nlp.pipe(texts, batch_size=peers.BATCH_SIZE):
        for sentence in doc.sents if has_trees else ():
            str(sentence._.tree)


def ours(model: str | None, exclude: list[str]) -> peers.Parse:
    return partial(read_results, spacy_supertag.load(model, exclude=exclude))


def one_by_one(nlp: Language, sentences: Iterable[str]) -> None:
    """As a web service runs it."""
    has_trees = bool(pipes_of(nlp, *TREE_PARSERS))
    for doc in map(nlp, sentences):
        for sentence in doc.sents if has_trees else ():
            str(sentence._.tree)


def in_jobs(jobs: int) -> peers.Parse:
    """What `spacy-supertag parse --jobs` does, once the pipeline is open and warm."""
    nlp = spacy_supertag.load()
    # The round that warms up runs in this process, so that the jobs of each later one start warm.
    workers = chain([Workers(1)], repeat(Workers(jobs)))

    def parse(texts: Sequence[str]) -> None:
        passages = Corpus(text="\n\n".join(texts)).passages()
        write_parses(passages, BytesIO(), None, FORMATS["ptb"], next(workers), nlp)

    return parse


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", help="one sentence a line")
    parser.add_argument("conllu", type=Path, help="a treebank to train spaCy's parser on")
    parser.add_argument("--texts", type=int, default=128, help="how many to time in each round")
    parser.add_argument("--peer", type=Path, help="a folder that keeps spaCy's trained parser")
    parser.add_argument("--benepar", action="store_true", help="needs the `benchmark` extra")
    parser.add_argument("--also", nargs="+", default=[], help="more pipelines that make trees")
    options = parser.parse_args()
    count, few = options.texts, max(1, options.texts // 4)

    peer = peers.spacy_tagger_and_parser(options.conllu, options.peer)
    rows = {SPACY: Row(partial(read_results, peer), count)}
    if options.benepar:
        rows["benepar"] = Row(peers.untrained_benepar(), max(1, count // 16))
    peer_names = tuple(rows)
    for name, exclude in OURS.items():
        rows[name] = Row(ours(None, exclude), count, peer_names)
    for model in ["accurate", *options.also]:
        rows[f"{model}, everything"] = Row(ours(model, []), few, peer_names)
    rows["everything, --jobs 2"] = Row(in_jobs(2), count * 4, peer_names, clock=time.perf_counter)
    single = f"{SPACY}, one by one"
    rows[single] = Row(partial(one_by_one, peer), few, is_split=True)
    for name, path in (("everything", None), ("accurate", "accurate")):
        parse = partial(one_by_one, spacy_supertag.load(path))
        rows[f"{name}, one by one"] = Row(parse, few, (single,), is_split=True)

    with threadpool_limits(1):
        speeds = measure(rows, map(str.strip, read_lines(options.text)))
    print(f"Instructions: {best_level().name.lower()}. Medians of {ROUNDS} rounds.")
    for name, row in rows.items():
        line = f"{name:38}{median(speeds[name]):9,.0f} words/s"
        for other in row.rivals:
            ratios = [a / b for a, b in zip(speeds[name], speeds[other], strict=True)]
            line += f"{median(ratios):8.2f} x {other}"
        print(line)


def measure(rows: dict[str, Row], lines: Iterator[str]) -> dict[str, list[float]]:
    """Words a second in each round. Every round has new text, so that no cache has seen it."""
    tokenizer = spacy.blank("en")
    speeds: dict[str, list[float]] = {name: [] for name in rows}
    for _ in range(1 + ROUNDS):  # the first warms up
        sentences = list(
            islice(lines, max(row.texts for row in rows.values()) * SENTENCES_PER_TEXT)
        )
        for name, row in rows.items():
            own, size = sentences[: row.texts * SENTENCES_PER_TEXT], SENTENCES_PER_TEXT
            texts = own if row.is_split else list(map(" ".join, minibatch(own, size)))
            start = row.clock()
            row.parse(texts)
            seconds = row.clock() - start
            speeds[name].append(sum(map(len, tokenizer.pipe(texts))) / seconds)
    return {name: rounds[1:] for name, rounds in speeds.items()}


if __name__ == "__main__":
    main()
