"""Train a pipeline's encoder, supertagger and parser further, on a teacher's trees and gold ones.

The grammar and the lexicon stay as they are. Components that come after the parser are left out,
since they were fitted to the old encoder. Each job learns from its own share of the trees, and
every few steps all take the mean of their weights.
"""

import argparse
import multiprocessing
import random
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from multiprocessing.connection import wait
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.training import Example, minibatch_by_words
from tables import percent
from thinc.api import Adam, fix_random_seed, warmup_linear

from spacy_supertag import Tree, load
from spacy_supertag._collector import collector_paused
from spacy_supertag._spelling import spelling_hashes
from spacy_supertag.doc import records
from spacy_supertag.doc.batch import Batch, doc_from_sentences
from spacy_supertag.neural.embedding import add_words, find_rows
from spacy_supertag.neural.weights import param
from spacy_supertag.scoring.summary import summarise
from spacy_supertag.training.adaptation.vectors import encoders_of
from spacy_supertag.training.corpus import read_clean_trees
from spacy_supertag.training.evaluation import compare_docs, parse_gold
from spacy_supertag.training.work import save_pipeline
from spacy_supertag.treebank.frames import supertags

LEARNERS = ("shared_encoder", "supertagger", "pcfg_parser")
LEARN_RATE, DROPOUT, WEIGHT_DECAY = 2.5e-3, 0.1, 0.03
STEPS_APART, STEPS_TO_A_CHECKPOINT = 8, 1000
LEAST_COUNT = 6  # of a new word that gets a vector of its own

Lesson = tuple[str, int]  # a tree, and its number of words
FORK = multiprocessing.get_context("fork")


class SharedWeights:
    def __init__(self, nlp: Language, jobs: int) -> None:
        nodes = [node for name in LEARNERS for node in nlp.get_pipe(name).model.walk()]  # type: ignore[attr-defined]
        self._params = [(node, name) for node in nodes for name in node.param_names]
        sizes = [param(*one).size for one in self._params]
        memory = memoryview(FORK.RawArray("f", jobs * sum(sizes)))
        copies = np.frombuffer(memory, np.float32).reshape(jobs, -1)
        self._copies, self._barrier = np.hsplit(copies, np.cumsum(sizes)[:-1]), FORK.Barrier(jobs)

    def average(self, job: int) -> None:
        for one, copies in zip(self._params, self._copies, strict=True):
            copies[job] = param(*one).ravel()
        self._barrier.wait()
        for one, copies in zip(self._params, self._copies, strict=True):
            param(*one)[:] = copies.mean(axis=0).reshape(param(*one).shape)
        self._barrier.wait()


def read_lessons(sources: Sequence[str]) -> tuple[list[Lesson], Counter[str]]:
    lessons: dict[str, list[Lesson]] = {source: [] for source in sources}
    counts = Counter[str]()
    for source, own in lessons.items():
        for tree in read_clean_trees([source]):
            counts.update(words := tree.words())
            own.append((str(tree), len(words)))
    return [lesson for source in sources for lesson in lessons[source]], counts


def add_common_words(nlp: Language, counts: Counter[str]) -> None:
    """Each starts with the vector that it has had so far, that of all unknown words."""
    layer = encoders_of(nlp)[0].layers[0]
    hashes, places = np.unique(spelling_hashes(list(counts))[:, 0], return_inverse=True)
    is_common = np.bincount(places, list(counts.values())) >= LEAST_COUNT
    new = hashes[is_common & (find_rows(layer.attrs["known"], hashes) == 0)]
    add_words(layer, "words", new, param(layer, "words")[:1].repeat(len(new), axis=0))


def example_of(nlp: Language, texts: Sequence[str]) -> Example:
    trees = list(map(Tree.from_string, texts))
    plain = doc_from_sentences(nlp.vocab, [tree.words() for tree in trees])
    gold = Batch([plain.copy()])
    gold.store_trees(texts)
    gold.store(records.SUPERTAG, [supertag for tree in trees for supertag in supertags(tree)])
    return Example(plain, gold.docs[0])


def batches(lessons: list[Lesson], words: int) -> Iterator[list[str]]:
    for epoch in count():
        random.Random(epoch).shuffle(lessons)
        for batch in minibatch_by_words(lessons, words, 0.05, get_length=lambda one: one[1]):
            yield [text for text, _ in batch]


def train(
    nlp: Language,
    lessons: list[Lesson],
    shared: SharedWeights,
    job: int,
    options: argparse.Namespace,
) -> None:
    fix_random_seed(job)
    rates = warmup_linear(LEARN_RATE, options.steps // 80 + 1, options.steps)
    optimizer = Adam(rates, beta2=0.98, L2=WEIGHT_DECAY, eps=1e-9, use_averages=False)
    others = [name for name in nlp.pipe_names if name not in LEARNERS]
    devs = [list(read_clean_trees([source])) for source in options.dev if job == 0]
    own = batches(lessons[job :: options.jobs], options.batch_words)
    for step, texts in zip(range(1, options.steps + 1), own, strict=False):
        nlp.update([example_of(nlp, texts)], drop=DROPOUT, sgd=optimizer, exclude=others)
        optimizer.step_schedules()
        is_checkpoint = step % STEPS_TO_A_CHECKPOINT == 0 or step == options.steps
        if is_checkpoint or step % STEPS_APART == 0:
            shared.average(job)
        if is_checkpoint and job == 0:
            save_pipeline(nlp, options.output)
            scores = (summarise(compare_docs(parse_gold(nlp, dev), dev)) for dev in devs)
            print(step, *(percent(one["brackets"]["f"]) for one in scores), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="+", help="one that is named twice comes twice as often")
    parser.add_argument("--model", help="default: the bundled pipeline")
    parser.add_argument("--dev", nargs="+", default=[], help="trees to score each checkpoint on")
    parser.add_argument("--steps", type=int, default=8000, help="of each job")
    parser.add_argument("--batch-words", type=int, default=1200)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    nlp = load(options.model)
    for name in nlp.pipe_names[nlp.pipe_names.index(LEARNERS[-1]) + 1 :]:
        nlp.remove_pipe(name)
    with collector_paused():
        lessons, counts = read_lessons(options.trees)
    add_common_words(nlp, counts)
    shared = SharedWeights(nlp, options.jobs)
    running = [
        FORK.Process(target=train, args=(nlp, lessons, shared, job, options), daemon=True)
        for job in range(options.jobs)
    ]
    for process in running:
        process.start()
    while running:  # a job that fails would leave the others waiting for it
        ended = wait([process.sentinel for process in running])
        for process in [one for one in running if one.sentinel in ended]:
            process.join()
            running.remove(process)
            if process.exitcode:
                sys.exit(1)


if __name__ == "__main__":
    main()
