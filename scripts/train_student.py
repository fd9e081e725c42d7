"""Train a pipeline's networks further, on a teacher's trees and gold ones.

The grammar, the lexicon and the perceptrons stay as they are. The dependency parser's network
follows the encoder on its own treebank, and the PP resolver's pool is fitted anew to `--dev`.
"""

import argparse
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from shared_weights import SharedWeights, run_jobs
from spacy.language import Language
from spacy.training import Example, minibatch_by_words
from thinc.api import Adam, fix_random_seed

from spacy_supertag import Tree, load
from spacy_supertag._collector import collector_paused
from spacy_supertag._loading import pipes_of
from spacy_supertag._spelling import spelling_hashes
from spacy_supertag.doc import heads
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.neural.embedding import add_words, find_rows
from spacy_supertag.neural.weights import param
from spacy_supertag.training.adaptation.run import dev_score
from spacy_supertag.training.adaptation.tuning import NO_STEP
from spacy_supertag.training.adaptation.vectors import encoders_of
from spacy_supertag.training.attachment import fitted_to
from spacy_supertag.training.corpus import gold_doc, gold_docs, read_treebank
from spacy_supertag.training.work import save_pipeline
from spacy_supertag.treebank.conllu import Sentence

LEARNERS = ("shared_encoder", "supertagger", "pcfg_parser", "cluster_parser")
LEARN_RATE, WEIGHT_DECAY = 2.5e-3, 0.03
TREE_DROPOUT, ARC_DROPOUT = 0.1, 0.3  # there are far more trees
STEPS_TO_A_MEAN, STEPS_TO_ARCS, STEPS_TO_A_CHECKPOINT = 8, 12, 2400
LEAST_COUNT = 6  # of a new word that gets a vector of its own


class Lessons(NamedTuple):
    """Each with its number of words."""

    trees: list[tuple[str, int]]
    arcs: list[tuple[Sentence, int]]


def read_lessons(sources: Sequence[str]) -> tuple[Lessons, Counter[str]]:
    lessons, counts = Lessons([], []), Counter[str]()
    for source, repeats in Counter(sources).items():
        for one in read_treebank([source]):
            if isinstance(one, Tree):
                counts.update(words := one.words())
                lessons.trees.extend([(str(one), len(words))] * repeats)
            else:
                lessons.arcs.extend([(one, len(one))] * repeats)
    return lessons, counts


def add_common_words(nlp: Language, counts: Counter[str]) -> None:
    """Each starts with the vector that it has had so far, that of all unknown words."""
    layer = encoders_of(nlp)[0].layers[0]
    hashes, places = np.unique(spelling_hashes(list(counts))[:, 0], return_inverse=True)
    is_common = np.bincount(places, list(counts.values())) >= LEAST_COUNT
    new = hashes[is_common & (find_rows(layer.attrs["known"], hashes) == 0)]
    add_words(layer, "words", new, param(layer, "words")[:1].repeat(len(new), axis=0))


def tree_example(nlp: Language, texts: Sequence[str]) -> Example:
    trees = list(map(Tree.from_string, texts))
    plain = doc_from_sentences(nlp.vocab, [tree.words() for tree in trees])
    return Example(plain, gold_doc(nlp.vocab, trees))


def arc_example(nlp: Language, sentences: Sequence[Sentence]) -> Example:
    plain = doc_from_sentences(nlp.vocab, [[word.text for word in one] for one in sentences])
    return Example(plain, heads.doc_of(nlp.vocab, sentences))


def batches(lessons: list[Any], job: int, options: argparse.Namespace) -> Iterator[list[Any]]:
    own = lessons[job :: options.jobs] or lessons
    for epoch in count():
        random.Random(epoch).shuffle(own)
        for batch in minibatch_by_words(own, options.batch_words, 0.05, get_length=lambda x: x[1]):
            yield [lesson for lesson, _ in batch]


def train(
    nlp: Language, lessons: Lessons, shared: SharedWeights, options: argparse.Namespace, job: int
) -> None:
    fix_random_seed(job)
    optimizer = Adam(LEARN_RATE, beta2=0.98, L2=WEIGHT_DECAY, eps=1e-9, use_averages=False)
    learners, arc_parsers = pipes_of(nlp, *LEARNERS), pipes_of(nlp, "cluster_parser")
    others = [name for name, pipe in nlp.pipeline if pipe not in learners]
    trees, arcs = (batches(kind, job, options) for kind in lessons)
    for step in range(1, options.steps + 1):
        if arc_parsers and step % STEPS_TO_ARCS == 0:
            example, dropout = arc_example(nlp, next(arcs)), ARC_DROPOUT
            stepping = [*pipes_of(nlp, "shared_encoder"), *arc_parsers]
        else:
            example, dropout = tree_example(nlp, next(trees)), TREE_DROPOUT
            stepping = [pipe for pipe in learners if pipe not in arc_parsers]
        nlp.update([example], drop=dropout, sgd=NO_STEP, exclude=others)
        done = step / options.steps
        optimizer.learn_rate = LEARN_RATE * min(80 * done, 1 - done)
        for pipe in stepping:
            pipe.finish_update(optimizer)
        is_checkpoint = step % STEPS_TO_A_CHECKPOINT == 0 or step == options.steps
        if is_checkpoint or step % STEPS_TO_A_MEAN == 0:
            shared.average(job)
        if is_checkpoint:
            if job == 0:
                save_pipeline(nlp, options.output)
            shared.barrier.wait()  # until the checkpoint is there
            for source in options.dev[job :: options.jobs]:
                score = dev_score(str(options.output), list(read_treebank([source])))
                print(f"Step {step}, {source}: {score:.2f}", flush=True)


def fit_pool(folder: Path, dev: Sequence[str]) -> None:
    nlp = load(folder)
    for pipe in pipes_of(nlp, "pp_resolver") if dev else ():
        gold = gold_docs(nlp.vocab, read_treebank(dev), 1)
        pipe._resolver = fitted_to(pipe._resolver, load(folder, exclude=[pipe.name]), gold)
        pipe.to_disk(folder / pipe.name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="+", help="trees and CoNLL-U. Name one twice to repeat it")
    parser.add_argument("--model", help="default: the bundled pipeline")
    parser.add_argument("--dev", nargs="+", default=[], help="treebanks to score checkpoints on")
    parser.add_argument("--steps", type=int, default=4800, help="of each job")
    parser.add_argument("--batch-words", type=int, default=1200)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    nlp = load(options.model)
    with collector_paused():
        lessons, counts = read_lessons(options.data)
    if not lessons.trees:
        parser.error("the data has no trees")
    for pipe in pipes_of(nlp, "cluster_parser"):
        if not lessons.arcs:
            parser.error("the pipeline has a dependency parser, so name its CoNLL-U too")
        pipe._trains_perceptron = False
    add_common_words(nlp, counts)
    shared = SharedWeights((pipe.model for pipe in pipes_of(nlp, *LEARNERS)), options.jobs)
    run_jobs(partial(train, nlp, lessons, shared, options), options.jobs)
    fit_pool(options.output, options.dev)


if __name__ == "__main__":
    main()
