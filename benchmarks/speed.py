"""Words a second from text to trees and dependencies, beside spaCy and benepar on one core."""

import argparse
import time
from collections.abc import Iterable
from functools import partial
from io import BytesIO
from itertools import chain, islice, repeat
from pathlib import Path
from statistics import median

import peers
import spacy
from spacy.language import Language
from threadpoolctl import threadpool_limits

import spacy_supertag
from spacy_supertag._loading import TREE_PARSERS, pipes_of
from spacy_supertag._reading import read_lines
from spacy_supertag.kernels.cpu import best_level
from spacy_supertag.text.corpus import Corpus
from spacy_supertag.text.formats import FORMATS, write_parses
from spacy_supertag.training.parallel import Workers

SENTENCES_PER_TEXT = 10
ROUNDS = 5
# Each way to run the bundled pipeline, by what it leaves out.
OURS = {
    "trees alone": ["supertagger", "cluster_parser", "pp_resolver"],
    "dependencies alone": ["supertagger", "pcfg_parser", "pp_resolver"],
    "everything": [],
}
# Starting the jobs would weigh on a round as short as the others.
TEXTS_FOR_JOBS = 4


def read_results(nlp: Language, texts: Iterable[str]) -> None:
    has_trees = bool(pipes_of(nlp, *TREE_PARSERS))
    for doc in nlp.pipe(texts, batch_size=peers.BATCH_SIZE):
        for sentence in doc.sents if has_trees else ():
            str(sentence._.tree)


def ours(model: str | None, exclude: list[str]) -> peers.Parse:
    return partial(read_results, spacy_supertag.load(model, exclude=exclude))


def in_jobs(jobs: int) -> peers.Parse:
    """What `spacy-supertag parse --jobs` does, once the pipeline is open and warm."""
    nlp = spacy_supertag.load()
    # The round that warms up runs in this process, so that the jobs of each later one start warm.
    workers = chain([Workers(1)], repeat(Workers(jobs)))

    def parse(texts: list[str]) -> None:
        passages = Corpus(text="\n\n".join(texts)).passages()
        write_parses(passages, BytesIO(), None, FORMATS["ptb"], next(workers), nlp)

    return parse


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", help="one sentence a line")
    parser.add_argument("conllu", type=Path, help="a treebank to train spaCy's parser on")
    parser.add_argument("--texts", type=int, default=128, help="how many to time in each round")
    parser.add_argument("--benepar", action="store_true", help="needs the `benchmark` extra")
    parser.add_argument("--also", nargs="+", default=[], help="more pipelines that make trees")
    options = parser.parse_args()

    # Each parser, and how many texts it gets a round. benepar would take too long over them all.
    parsers = {}
    if options.benepar:
        parsers["benepar"] = peers.untrained_benepar(), max(1, options.texts // 16)
    parsers["spaCy's tagger and parser"] = (
        peers.spacy_tagger_and_parser(options.conllu),
        options.texts,
    )
    peer_names = list(parsers)
    parsers |= {name: (ours(None, exclude), options.texts) for name, exclude in OURS.items()}
    parsers["everything, --jobs 2"] = in_jobs(2), options.texts * TEXTS_FOR_JOBS
    parsers |= {model: (ours(model, []), max(1, options.texts // 8)) for model in options.also}

    lines, tokenizer = read_lines(options.text), spacy.blank("en")
    speeds: dict[str, list[float]] = {name: [] for name in parsers}
    with threadpool_limits(1):
        # The first round warms up. Every round has new text, so that no cache has seen it.
        for _ in range(1 + ROUNDS):
            texts = [
                " ".join(line.strip() for line in islice(lines, SENTENCES_PER_TEXT))
                for _ in range(options.texts * TEXTS_FOR_JOBS)
            ]
            for name, (parse, count) in parsers.items():
                start = time.perf_counter()
                parse(texts[:count])
                seconds = time.perf_counter() - start
                speeds[name].append(sum(map(len, tokenizer.pipe(texts[:count]))) / seconds)

    print(f"Instructions: {best_level().name.lower()}. Medians of {ROUNDS} rounds.")
    for name, rounds in speeds.items():
        line = f"{name:28}{median(rounds[1:]):9,.0f} words/s"
        for peer in peer_names if name not in peer_names else ():
            ratios = [a / b for a, b in zip(rounds, speeds[peer], strict=True)]
            line += f"{median(ratios[1:]):8.2f} x {peer}"
        print(line)


if __name__ == "__main__":
    main()
