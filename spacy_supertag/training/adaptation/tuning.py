"""Training a pipeline's networks further, without the treebanks that they learned from.

To guard against forgetting, the grammar makes up sentences like the treebanks', and on these each
encoder is held to the vectors that it gave before, and it may keep only part of its change. A
lesson also has labels for every network that shares the encoder: its own, where no one gave any.
"""

import random
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example, minibatch_by_words
from spacy.vocab import Vocab
from thinc.api import Adam, Model, noop, set_dropout_rate
from tqdm import tqdm

from ..._loading import parser_of, pipes_of
from ...doc import heads, records
from ...doc.batch import Batch, doc_from_sentences
from ...neural.weights import param
from ...pcfg.sampling import sample_sentences
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from .task import Deadline

_DROPOUT, _WARM_UP_STEPS = 0.25, 15
_REHEARSED_SHARE, _REHEARSAL_WEIGHT, _LONGEST_REHEARSED = 1 / 4, 3.0, 40
NO_STEP: Any = False  # as `sgd`, it makes spaCy only add to the gradients


class Lesson(NamedTuple):
    words: list[str]
    tree: str | None = None
    arcs: Sentence | None = None


class Plan(NamedTuple):
    epochs: int
    batch_words: int
    learn_rate: float
    encoders_only: bool
    share_kept: float = 1.0  # of the encoders' change, at the end


def networks_of(nlp: Language) -> list[Any]:
    """Our components that have a network and use it."""
    pipes = pipes_of(nlp, "supertagger", "pcfg_parser", "cluster_parser")
    return [pipe for pipe in pipes if getattr(pipe, "use_scorer", True)]


def lessons_of(nlp: Language, batch: Batch) -> list[Lesson]:
    """Model-labelled ones, from what `nlp` has parsed."""
    trees = [record[0] for record in batch.stored(records.TREE) if record]
    arcs = heads.sentences_of(batch) if pipes_of(nlp, "cluster_parser") else []
    nothing = [None] * len(batch.sentence_lengths)
    return list(map(Lesson, batch.sentences, trees or nothing, arcs or nothing))


def own_lessons(nlp: Language, sentences: list[list[str]]) -> list[Lesson]:
    return lessons_of(nlp, Batch([nlp(doc_from_sentences(nlp.vocab, sentences))]))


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


def _encoders(nlp: Language) -> dict[str, Model]:
    """Those that may learn, by component. One stays if anything but our networks listens to it."""
    names, found = {pipe.name for pipe in networks_of(nlp)}, {}
    for name in nlp.pipe_names:
        pipe: Any = nlp.get_pipe(name)
        if name in names and not pipe._listens:
            found[name] = pipe.model.get_ref("tok2vec")
        elif (listeners := set(getattr(pipe, "listener_map", ()))) and listeners <= names:
            found[name] = pipe.model
    return found


class Tuner:
    """`before` is a copy of `nlp`. It stays as it is, but for the strings that it collects."""

    def __init__(self, nlp: Language, before: Language) -> None:
        self._nlp, self._vocab = nlp, before.vocab
        self._encoders, self._old_encoders = _encoders(nlp), _encoders(before)
        parser = parser_of(before)
        self._made_up = (
            sample_sentences(parser._pcfg, _LONGEST_REHEARSED, 0) if parser else iter(())
        )
        for pipe in pipes_of(nlp, "cluster_parser"):
            pipe._trains_perceptron = False  # it has lost the averages that would steady it

    def _rehearse(self, words: float) -> None:
        sentences = []
        while words > 0 and (sentence := next(self._made_up, None)):
            sentences.append(sentence)
            words -= len(sentence)
        docs = [doc_from_sentences(self._vocab, sentences)]
        for name, encoder in self._encoders.items() if sentences else ():
            set_dropout_rate(encoder, 0.0)
            [vectors], backprop = encoder.begin_update(docs)
            backprop([_REHEARSAL_WEIGHT * (vectors - self._old_encoders[name].predict(docs)[0])])

    def _go_back(self, share: float) -> None:
        """Part of the way to the old weights, which undoes more forgetting than learning."""
        for name, encoder in self._encoders.items():
            for new, old in zip(encoder.walk(), self._old_encoders[name].walk(), strict=True):
                for key in filter(new.has_param, new.param_names):
                    weights = param(new, key)
                    weights += share * (param(old, key) - weights)

    def learn(self, lessons: Sequence[Lesson], plan: Plan, deadline: Deadline) -> None:
        nlp, networks = self._nlp, networks_of(self._nlp)
        names = {*self._encoders, *(pipe.name for pipe in networks)}
        others = [name for name in nlp.pipe_names if name not in names]
        frozen = [name for name in others if getattr(nlp.get_pipe(name), "listener_map", None)]
        models = [*self._encoders.values(), *(p.model for p in networks if not plan.encoders_only)]
        learners: Model = Model("learners", noop, layers=models)
        np.random.seed(0)
        optimizer = Adam(plan.learn_rate, beta2=0.98, L2=0.0, eps=1e-9, use_averages=False)
        total, done = plan.epochs * sum(len(lesson.words) for lesson in lessons), 0
        bar = tqdm(None, "training", total, unit=" words", unit_scale=True, disable=None)
        with bar:
            for step, batch in enumerate(deadline.limit(_batches(lessons, plan)), 1):
                size = sum(len(lesson.words) for lesson in batch)
                self._rehearse(size * _REHEARSED_SHARE)
                examples = [_example(self._vocab, lesson) for lesson in batch]
                nlp.update(examples, drop=_DROPOUT, sgd=NO_STEP, exclude=others, annotates=frozen)
                # The clock counts only once it is short, so that a run in good time is repeatable.
                left = 1 - max(done / total, 2 * deadline.share_spent - 1)
                optimizer.learn_rate = plan.learn_rate * min(step / _WARM_UP_STEPS, 1) * left
                learners.finish_update(optimizer)
                bar.update(size)
                done += size
        self._go_back(1 - plan.share_kept)
