"""Co-training (Blum and Mitchell 1998; Sarkar 2001), with the accurate model as the second view.

The time goes to the sentences on which the fast model is least sure, and of those to the ones on
which the two differ and the accurate one passes its checks. Sentences that the grammar makes up,
with the fast model's own old targets, guard against forgetting. Other pipelines lack the accurate
model's labels, and train themselves.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, islice, pairwise

import numpy as np
from spacy.language import Language

from ..._loading import load
from ..._spelling import spelling_hashes
from ..._storage import BUNDLED_BY_NAME
from ...neural.embedding import add_words, find_rows
from ...neural.encoder import BILSTM
from ...neural.weights import param
from ..checkpoints import interpolate
from ..loop import Plan, train
from ..multitask.assembly import copy_to_supertagger, network_of
from ..multitask.distillation import label
from ..multitask.instances import HEAD, SUPERTAG, Instance, Instances
from ..multitask.inventory import Inventory
from ..multitask.network import Network
from ..multitask.sampling import Source, batches
from .checks import checked_targets
from .self_training import self_train
from .task import Task
from .text import LONGEST_SENTENCE
from .tuning import made_up_sentences

TEACHER = str(BUNDLED_BY_NAME["accurate"])

# The shares of the time that is left, for the fast model's pass and then for the teacher's.
_SHARE_TO_RANK, _SHARE_TO_LABEL = 0.1, 0.35
_BATCH_WORDS, _MOST_EPOCHS, _WORDS_A_SECOND = 1000, 40, 12_000
_LEARN_RATE, _SHARES_KEPT = 4e-4, (0.85, 0.6, 0.35)  # of the change, until a round is kept
_WEIGHT_OF_REST, _REHEARSED_SHARE, _MOST_REHEARSED = 0.3, 0.4, 30_000
_FEWEST_SENTENCES, _LEAST_COUNT = 10, 3


def has_teacher(nlp: Language) -> bool:
    """Whether `nlp` is the fast model or comes from it, and so has the accurate one's labels."""
    student = network_of(nlp)
    is_bilstm = student is not None and student.encoder.name == BILSTM
    return is_bilstm and _network(nlp).inventory == _teachers_inventory()


@cache
def _teachers_inventory() -> Inventory:
    return _network(load(TEACHER)).inventory


def _network(nlp: Language) -> Network:
    network = network_of(nlp)
    assert network is not None
    return network


def _soft_targets(nlp: Language, sentences: list[list[str]]) -> Instances:
    return Instances.of(label(_network(nlp), sentences))


def _labelled(
    task: Task, name: str, sentences: Iterator[list[str]], share: float
) -> list[Instance]:
    in_time = task.deadline.part(share).limit(sentences)
    return list(chain.from_iterable(task.map(name, _soft_targets, in_time)))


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


def add_common_words(network: Network, instances: Sequence[Instance]) -> None:
    """Each starts with the vector that it has had so far, that of all unknown words."""
    layer = network.encoder.layers[0]
    counts = Counter(word for one in instances for word in one.words)
    hashes, places = np.unique(spelling_hashes(list(counts))[:, 0], return_inverse=True)
    is_common = np.bincount(places, list(counts.values())) >= _LEAST_COUNT
    new = hashes[is_common & (find_rows(layer.attrs["known"], hashes) == 0)]
    add_words(layer, "words", new, param(layer, "words")[:1].repeat(len(new), axis=0))


def cotrain(task: Task) -> Iterator[str]:
    if not has_teacher(task.nlp):
        yield from self_train(task)
        return
    if task.rounds_done:
        return
    own = _labelled(task, "ranking", task.text.sentences(LONGEST_SENTENCE), _SHARE_TO_RANK)
    own.sort(key=doubt, reverse=True)
    unsure = task.deadline.part(_SHARE_TO_LABEL).limit(list(one.words) for one in own)
    checked = list(task._replace(model=TEACHER).map("labelling", checked_targets, unsure))
    taught = [one for batch in checked for one in batch.instances]
    if len(taught) < _FEWEST_SENTENCES:
        return
    telling, rest = list[Instance](), list[Instance]()
    are_sound = (is_sound for batch in checked for is_sound in batch.is_sound)
    for ours, theirs, is_sound in zip(own, taught, are_sound, strict=False):
        (telling if is_sound and not agree(ours, theirs) else rest).append(theirs)
    student, before = _network(task.nlp), _network(load(task.model))
    for network in student, before:
        add_common_words(network, taught)
    _learn(task, student, [Source(telling), Source(rest, _WEIGHT_OF_REST)], taught)
    note = f"{len(taught):,} model-labelled sentences, {len(telling):,} of them parsed differently"
    for last, share in pairwise((1.0, *_SHARES_KEPT)):
        interpolate(student.models, before.models, 1 - share / last)
        copy_to_supertagger(task.nlp)
        yield note if last == 1 else f"{share:.0%} of that change"
        if task.was_kept():
            return


def _learn(task: Task, student: Network, sources: list[Source], taught: list[Instance]) -> None:
    words = _MOST_EPOCHS * sum(len(one.words) for one in taught)
    words = min(words, int(task.deadline.seconds_left * _WORDS_A_SECOND))
    made_up = islice(made_up_sentences(task.nlp), min(words // 100 + 1, _MOST_REHEARSED))
    if rehearsed := _labelled(task, "rehearsing", made_up, _SHARE_TO_RANK):
        total = sum(len(source.instances) * source.weight for source in sources)
        sources = [*sources, Source(rehearsed, _REHEARSED_SHARE * total / len(rehearsed))]
    plan = Plan(words // _BATCH_WORDS + 1, _LEARN_RATE, weight_decay=0.0, dropout=0.0)
    deadline = task.deadline.part(0.95)
    train(student, batches(sources, _BATCH_WORDS), plan, time_spent=lambda: deadline.share_spent)
