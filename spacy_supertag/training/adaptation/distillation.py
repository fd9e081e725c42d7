"""Knowledge distillation (Hinton, Vinyals and Dean 2015), from the accurate model to the fast one.

`lesson.py` chooses and labels the sentences.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from spacy.language import Language

from ...loading import load
from ...neural.embedding import add_words, find_rows
from ...neural.encoder import BILSTM
from ...neural.weights import param
from ...treebank.spelling import spelling_hashes
from ..checkpoints import interpolate
from ..loop import Plan, train
from ..multitask.assembly import copy_to_supertagger, network_of, require_network
from ..multitask.instances import Instance, Instances
from ..multitask.inventory import Inventory
from ..multitask.network import Network
from ..multitask.sampling import Source, batches
from .lesson import TEACHER, Lesson, prepare_lesson, size_of
from .task import Task

_BATCH_WORDS, _MOST_EPOCHS, _WORDS_A_SECOND = 1500, 50, 15_000
_LEARN_RATE, _TABLE_RATIO = 1e-3, 2.0
_SHARES_KEPT = 0.7, 0.6, 0.5, 0.4, 0.3  # of the change, until a round is kept
_SHARE_TO_TRAIN = 0.95
_LEAST_COUNT = 3


def has_teacher(nlp: Language) -> bool:
    """Whether `nlp` is the fast model or comes from it, and so has the accurate one's labels."""
    student = network_of(nlp)
    if student is None or student.encoder.name != BILSTM:
        return False
    return student.inventory == _teachers_inventory()


@cache
def _teachers_inventory() -> Inventory:
    return require_network(load(TEACHER)).inventory


def add_common_words(network: Network, instances: Sequence[Instance]) -> None:
    """Each starts with the vector that it has had so far, that of all unknown words."""
    layer = network.encoder.layers[0]
    counts = Counter(word for one in instances for word in one.words)
    hashes, places = np.unique(spelling_hashes(list(counts))[:, 0], return_inverse=True)
    is_common = np.bincount(places, list(counts.values())) >= _LEAST_COUNT
    new = hashes[is_common & (find_rows(layer.attrs["known"], hashes) == 0)]
    add_words(layer, "words", new, param(layer, "words")[:1].repeat(len(new), axis=0))


def _lesson_and_steps(task: Task) -> tuple[Lesson, int] | None:
    """They are kept in the work folder, so that a run which was killed need not label again."""
    name, folder = f"{task.name}-lesson", task.work.folder
    if saved := task.work.recall(name):
        sources = [
            Source(Instances.from_disk(folder / f"{name}-{i}"), weight)
            for i, weight in enumerate(saved["weights"])
        ]
        return Lesson(sources[: saved["of_text"]], sources[saved["of_text"] :]), saved["steps"]
    if (lesson := prepare_lesson(task, _MOST_EPOCHS)) is None:
        return None
    words = min(_MOST_EPOCHS * size_of(lesson.own), task.deadline.seconds_left * _WORDS_A_SECOND)
    steps, weights = int(words // _BATCH_WORDS) + 1, [one.weight for one in lesson.sources]
    for i, source in enumerate(lesson.sources):
        Instances.of(source.instances).to_disk(folder / f"{name}-{i}")
    task.work.keep(name, {"weights": weights, "of_text": len(lesson.of_text), "steps": steps})
    return lesson, steps


def distil(task: Task) -> Iterator[str]:
    if (task.rounds_done and task.was_kept()) or not (prepared := _lesson_and_steps(task)):
        return
    lesson, steps = prepared
    student, before, own = require_network(task.nlp), require_network(load(task.model)), lesson.own
    for network in (student, before):
        add_common_words(network, own)
    plan = Plan(steps, _LEARN_RATE, weight_decay=0.0, dropout=0.0, table_ratio=_TABLE_RATIO)
    deadline, checkpoint = task.deadline.part(_SHARE_TO_TRAIN), f"{task.name}-checkpoint"
    mixed = batches(lesson.sources, _BATCH_WORDS)
    train(student, mixed, plan, task.work.folder / checkpoint, lambda: deadline.share_spent)
    for last, share in pairwise((1.0, *_SHARES_KEPT)):
        interpolate(student.models, before.models, 1 - share / last)
        copy_to_supertagger(task.nlp)
        yield f"{len(own):,} model-labelled sentences, and {share:.0%} of the change"
        if task.was_kept():
            return
