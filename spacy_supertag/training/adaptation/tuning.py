"""Training a pipeline's networks further, without the treebanks that they learned from.

Two things keep them from forgetting. A lesson has labels for every network that shares the encoder,
its own where no one gave any. And the weights end part of the way back to where they began.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example, minibatch_by_words
from spacy.vocab import Vocab
from thinc.api import Adam
from tqdm import tqdm

from ..._loading import pipes_of
from ...doc import heads, records
from ...doc.batch import Batch, doc_from_sentences
from ...neural.weights import param, replace_param
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from .task import Deadline

_DROPOUT, _WARM_UP_STEPS = 0.25, 15


class Lesson(NamedTuple):
    words: list[str]
    tree: str | None = None
    arcs: Sentence | None = None


class Plan(NamedTuple):
    epochs: int
    batch_words: int
    learn_rate: float
    kept_share: float  # of the change in the weights


def networks_of(nlp: Language) -> list[Any]:
    """Our components that have a network and use it."""
    pipes = pipes_of(nlp, "supertagger", "pcfg_parser", "cluster_parser")
    return [pipe for pipe in pipes if getattr(pipe, "use_scorer", True)]


def own_lessons(nlp: Language, sentences: list[list[str]]) -> list[Lesson]:
    """Model-labelled ones."""
    batch = Batch([nlp(doc_from_sentences(nlp.vocab, sentences))])
    trees = [record[0] for record in batch.stored(records.TREE) if record]
    arcs = heads.sentences_of(batch) if pipes_of(nlp, "cluster_parser") else []
    nothing = [None] * len(sentences)
    return list(map(Lesson, sentences, trees or nothing, arcs or nothing))


def _example(vocab: Vocab, lesson: Lesson) -> Example:
    plain = doc_from_sentences(vocab, [lesson.words])
    gold: Doc = heads.doc_of(vocab, [lesson.arcs]) if lesson.arcs else plain.copy()
    if lesson.tree:
        records.store_tree(gold[:], Tree.from_string(lesson.tree))
    return Example(plain, gold)


def _batches(lessons: Sequence[Lesson], plan: Plan) -> Iterator[list[Lesson]]:
    for epoch in range(plan.epochs):
        order = random.Random(epoch).sample(lessons, len(lessons))
        yield from minibatch_by_words(
            order, plan.batch_words, get_length=lambda one: len(one.words)
        )


def tune(
    nlp: Language, vocab: Vocab, lessons: Sequence[Lesson], plan: Plan, deadline: Deadline
) -> None:
    """`vocab` takes the lessons' words, so that the pipeline's own does not grow."""
    pipes = networks_of(nlp)
    names = {pipe.name for pipe in pipes}
    encoders: list[Any] = [
        p for _, p in nlp.pipeline if names & set(getattr(p, "listener_map", ()))
    ]
    # An encoder stays as it is if a component that does not learn here depends on it.
    frozen = [p.name for p in encoders if not names >= set(p.listener_map)]
    pipes += [pipe for pipe in encoders if pipe.name not in frozen]
    others = [name for name in nlp.pipe_names if name not in {pipe.name for pipe in pipes}]
    places = [(n, name) for pipe in pipes for n in pipe.model.walk() for name in n.param_names]
    before = [(n, name, param(n, name).copy()) for n, name in places if n.has_param(name)]
    for parser in pipes_of(nlp, "cluster_parser"):
        parser._trains_perceptron = False  # it has lost the averages that would steady it

    np.random.seed(0)
    optimizer = Adam(plan.learn_rate, beta2=0.98, L2=0.0, eps=1e-9, use_averages=False)
    total, done = plan.epochs * sum(len(lesson.words) for lesson in lessons), 0
    with tqdm(
        None, "training", total, unit=" words", unit_scale=True, leave=False, disable=None
    ) as bar:
        for step, batch in zip(count(1), deadline.limit(_batches(lessons, plan))):
            left = 1 - max(done / total, deadline.share_spent)
            optimizer.learn_rate = plan.learn_rate * min(step / _WARM_UP_STEPS, 1) * left
            examples = [_example(vocab, lesson) for lesson in batch]
            nlp.update(examples, drop=_DROPOUT, sgd=optimizer, exclude=others, annotates=frozen)
            bar.update(size := sum(len(lesson.words) for lesson in batch))
            done += size
    for node, name, old in before:
        replace_param(node, name, old + plan.kept_share * (param(node, name) - old))
