"""What the fast model learns from in co-training: model-labelled sentences, and their weights."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from spacy.language import Language

from ...files.model_files import BUNDLED_BY_NAME
from ..multitask.assembly import require_network
from ..multitask.distillation import label
from ..multitask.instances import HEAD, SUPERTAG, Instance, Instances
from ..multitask.sampling import Source
from .checks import checked_targets
from .prior import apply_prior
from .recombination import recombined
from .task import Deadline, Task
from .text import LONGEST_SENTENCE
from .tuning import made_up_sentences

TEACHER = str(BUNDLED_BY_NAME["accurate"])

# Shares of the time that is left.
_SHARE_TO_RANK, _SHARE_TO_LABEL, _SHARE_TO_REHEARSE = 0.12, 0.35, 0.06
_FEWEST_SENTENCES = 10
_WEIGHT_OF_AGREED, _WEIGHT_OF_UNSOUND = 0.3, 0.3
# In a pass over the lesson, the words of each kind for one of the kinds before it.
_RECOMBINED_IN_A_PASS, _REHEARSED_IN_A_PASS = 1.5, 0.4
# The words that are made, for one of the text, and in all.
_MOST_RECOMBINED, _MOST_REHEARSED, _ENOUGH_REHEARSED = 10, 6, 500_000


class Lesson(NamedTuple):
    of_text: list[Source]
    made: list[Source]  # by recombination, and by the grammar

    @property
    def own(self) -> list[Instance]:
        return [one for source in self.of_text for one in source.instances]

    @property
    def sources(self) -> list[Source]:
        return self.of_text + self.made

    @property
    def words_in_a_pass(self) -> float:
        return sum(size_of(source.instances) * source.weight for source in self.sources)


def doubt(instance: Instance) -> float:
    """The share of the words' heads and supertags that the labeller itself expects to be wrong."""
    return 1 - float(instance.targets["shares"][:, [SUPERTAG, HEAD], 0].mean()) / 255


def agree(one: Instance, other: Instance) -> bool:
    """On the best heads and supertags, and on the spans that are likelier than not."""
    words, spans = zip(
        *(
            (own.targets["labels"][:, [SUPERTAG, HEAD], 0], own.spans[own.spans["marginal"] > 0.5])
            for own in (one, other)
        ),
        strict=True,
    )
    return np.array_equal(*words) and np.array_equal(*(own["ends"] for own in spans))


def size_of(instances: Iterable[Instance]) -> int:
    return sum(len(one.words) for one in instances)


def _soft_targets(nlp: Language, sentences: list[list[str]]) -> Instances:
    return Instances.of(label(require_network(nlp), sentences))


def _labelled(
    task: Task, name: str, sentences: Iterable[list[str]], deadline: Deadline
) -> list[Instance]:
    return list(chain.from_iterable(task.map(name, _soft_targets, deadline.limit(sentences))))


def _up_to(words: float, sentences: Iterable[list[str]]) -> Iterator[list[str]]:
    for sentence in sentences:
        if words <= 0:
            return
        yield sentence
        words -= len(sentence)


def _text_sources(task: Task, ranked: Sequence[Instance], deadline: Deadline) -> list[Source]:
    """The teacher's labels for the text. `ranked` has the student's, if it was asked."""
    teacher = task._replace(model=TEACHER)
    unsure = (list(one.words) for one in ranked)
    sentences = unsure if ranked else task.text.sentences(LONGEST_SENTENCE)
    if "checks" in task.parts:
        checked = list(teacher.map("labelling", checked_targets, deadline.limit(sentences)))
        taught = [one for batch in checked for one in batch.instances]
        are_sound = [is_sound for batch in checked for is_sound in batch.is_sound]
    else:
        taught = _labelled(teacher, "labelling", sentences, deadline)
        are_sound = [True] * len(taught)
    if "prior" in task.parts:
        apply_prior(task.nlp, taught)
    groups: dict[float, list[Instance]] = {}
    for i, (one, is_sound) in enumerate(zip(taught, are_sound, strict=True)):
        weight = _WEIGHT_OF_AGREED if ranked and agree(ranked[i], one) else 1.0
        groups.setdefault(weight if is_sound else _WEIGHT_OF_UNSOUND, []).append(one)
    return [Source(instances, weight) for weight, instances in groups.items()]


def prepare_lesson(task: Task, most_passes: float) -> Lesson | None:
    """None if there is too little text, or time to label it.

    Training takes up to `most_passes` times the text's words, which limits what is worth making.
    """
    ranked = []
    if "doubt" in task.parts:
        sentences = task.text.sentences(LONGEST_SENTENCE)
        ranked = _labelled(task, "ranking", sentences, task.deadline.part(_SHARE_TO_RANK))
        ranked.sort(key=doubt, reverse=True)
    deadline = task.deadline.part(_SHARE_TO_LABEL)
    lesson = Lesson(_text_sources(task, ranked, deadline), [])
    if len(own := lesson.own) < _FEWEST_SENTENCES:
        return None
    if "recombination" in task.parts and deadline.seconds_left:
        labels = require_network(task.nlp).inventory.trees.span_labels[0]
        new = _up_to(min(_MOST_RECOMBINED, most_passes / 4) * size_of(own), recombined(own, labels))
        if found := _labelled(task._replace(model=TEACHER), "recombining", new, deadline):
            weight = _RECOMBINED_IN_A_PASS * lesson.words_in_a_pass / size_of(found)
            lesson.made.append(Source(found, min(weight, 1.0)))
    if "rehearsal" in task.parts:
        words = min(min(_MOST_REHEARSED, most_passes / 4) * size_of(own), _ENOUGH_REHEARSED)
        made_up = _up_to(words, made_up_sentences(task.nlp))
        if found := _labelled(task, "rehearsing", made_up, task.deadline.part(_SHARE_TO_REHEARSE)):
            weight = _REHEARSED_IN_A_PASS * lesson.words_in_a_pass / size_of(found)
            lesson.made.append(Source(found, weight))
    return lesson
