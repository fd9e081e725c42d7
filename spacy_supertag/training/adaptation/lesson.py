"""What the fast model learns from in distillation: model-labelled sentences, and their weights."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from spacy.language import Language

from ...corpus.propbank import parsed
from ...files.model_files import BUNDLED_BY_NAME
from ..multitask.assembly import require_network
from ..multitask.distillation import label
from ..multitask.instances import HEAD, SUPERTAG, Instance, Instances
from ..multitask.roles import syntax_of
from ..multitask.sampling import Source
from ..multitask.selection import doubt, up_to
from .task import Deadline, Task
from .text import LONGEST_SENTENCE
from .tuning import made_up_sentences

TEACHER = str(BUNDLED_BY_NAME["accurate"])

# Shares of the time that is left.
_SHARE_TO_RANK, _SHARE_TO_LABEL, _SHARE_TO_REHEARSE = 0.12, 0.35, 0.06
_FEWEST_SENTENCES = 10
_WEIGHT_OF_AGREED = 0.3
_REHEARSED_IN_A_PASS = 0.4  # words, for one of the text
_MOST_REHEARSED, _ENOUGH_REHEARSED = 6, 500_000  # words made up, for one of the text and in all


class Lesson(NamedTuple):
    of_text: list[Source]
    made: list[Source]  # up by the grammar

    @property
    def own(self) -> list[Instance]:
        return [one for source in self.of_text for one in source.instances]

    @property
    def sources(self) -> list[Source]:
        return self.of_text + self.made

    @property
    def words_in_a_pass(self) -> float:
        return sum(size_of(source.instances) * source.weight for source in self.sources)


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


def _with_roles(nlp: Language, sentences: list[list[str]]) -> Instances:
    """So that the role head keeps up with the encoder's change."""
    network = require_network(nlp)
    syntax = syntax_of(parsed(nlp, sentences)) if network.labeler else None
    return Instances.of(label(network, sentences, syntax=syntax))


def _labelled(
    task: Task, name: str, sentences: Iterable[list[str]], deadline: Deadline
) -> list[Instance]:
    targets = _with_roles if name == "rehearsing" else _soft_targets
    return list(chain.from_iterable(task.map(name, targets, deadline.limit(sentences))))


def _text_sources(task: Task, ranked: Sequence[Instance], deadline: Deadline) -> list[Source]:
    """The teacher's labels for the sentences that the student labelled as `ranked`."""
    sentences = (list(one.words) for one in ranked)
    taught = _labelled(task._replace(model=TEACHER), "labelling", sentences, deadline)
    groups: dict[float, list[Instance]] = {}
    for students, teachers in zip(ranked, taught, strict=False):
        weight = _WEIGHT_OF_AGREED if agree(students, teachers) else 1.0
        groups.setdefault(weight, []).append(teachers)
    return [Source(instances, weight) for weight, instances in groups.items()]


def prepare_lesson(task: Task, most_passes: float) -> Lesson | None:
    """None if there is too little text, or time to label it.

    Training takes up to `most_passes` times the text's words, which limits what is worth making.
    """
    sentences = task.text.sentences(LONGEST_SENTENCE)
    ranked = _labelled(task, "ranking", sentences, task.deadline.part(_SHARE_TO_RANK))
    ranked.sort(key=doubt, reverse=True)
    lesson = Lesson(_text_sources(task, ranked, task.deadline.part(_SHARE_TO_LABEL)), [])
    if len(own := lesson.own) < _FEWEST_SENTENCES:
        return None
    words = min(min(_MOST_REHEARSED, most_passes / 4) * size_of(own), _ENOUGH_REHEARSED)
    made_up = up_to(words, made_up_sentences(task.nlp))
    if found := _labelled(task, "rehearsing", made_up, task.deadline.part(_SHARE_TO_REHEARSE)):
        weight = _REHEARSED_IN_A_PASS * lesson.words_in_a_pass / size_of(found)
        lesson.made.append(Source(found, weight))
    return lesson
