"""Training a role head over a pipeline whose encoder and parser stay as they are."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from spacy.util import minibatch
from thinc.api import Model, noop, set_dropout_rate

from ..corpus.propbank import parsed
from ..neural.role_scorer import build_role_scorer, initialize_role_scorer
from ..neural.weights import dropout_mask
from ..semantics.roles.inventory import RoleInventory
from ..semantics.roles.labeler import Labeler
from ..semantics.roles.problems import Problems
from ..semantics.roles.syntax import Syntax
from ..util.arrays import Floats, Ints, offsets_of
from .loop import Plan, train
from .multitask.network import Network
from .multitask.roles import syntax_of

_SENTENCES_A_STEP = 100
_MASK_ROWS, _VECTOR_DROPOUT = 4096, 0.1


class Encoded(NamedTuple):
    """Sentences as a pipeline sees them."""

    lengths: Ints
    syntax: Syntax
    vectors: Floats

    @classmethod
    def of(cls, nlp: Language, sentences: Sequence[Sequence[str]]) -> "Encoded":
        docs = list(parsed(nlp, sentences))
        lengths = np.array(list(map(len, sentences)), np.int32)
        return cls(lengths, syntax_of(docs), np.concatenate([doc.tensor for doc in docs]))


class Sentence(NamedTuple):
    problems: Problems
    vectors: Floats


def sentences_of(encoded: Encoded, problems: Problems) -> list[Sentence]:
    """Those that have something to teach."""
    vectors = np.split(encoded.vectors, offsets_of(encoded.lengths)[1:-1])
    found = map(Sentence, problems.split(encoded.lengths), vectors)
    return [one for one in found if len(one.problems.predicates)]


def taught(teacher: Network, nlp: Language, sentences: Iterable[list[str]]) -> list[Sentence]:
    """The teacher labels the candidates in the trees of `nlp`, which the student will be given."""
    found: list[Sentence] = []
    for own in minibatch(sentences, _SENTENCES_A_STEP):
        assert teacher.labeler
        encoded, vectors = Encoded.of(nlp, own), teacher.encode(own, False)[0]
        found += sentences_of(encoded, teacher.labeler.teach(encoded.syntax, vectors))
    return found


@dataclass
class _Learner:
    labeler: Labeler
    masks: Floats  # to draw rows from, which is faster than drawing each value

    @property
    def models(self) -> list[Model]:
        return [self.labeler.model]

    def learn(self, batch: list[Sentence], dropout: float) -> Counter[str]:
        set_dropout_rate(self.labeler.model, dropout)
        lengths = np.array([len(one.vectors) for one in batch], np.int32)
        vectors = np.concatenate([one.vectors for one in batch])
        vectors *= self.masks[np.random.randint(len(self.masks), size=len(vectors))]
        self.labeler.learn(Problems.join([one.problems for one in batch], lengths), vectors)
        return Counter(words=len(vectors))


def train_head(
    inventory: RoleInventory, sources: Sequence[tuple[list[Sentence], float]], epochs: int
) -> Labeler:
    """Each epoch but the last takes that share of each source. The last has only the whole ones."""
    width = sources[0][0][0].vectors.shape[1]
    labeler = Labeler(inventory, build_role_scorer(noop()))
    initialize_role_scorer(labeler.model, width, inventory.sizes)
    batches = list(_batches(sources, epochs))
    plan = Plan(len(batches), learn_rate=3e-3, weight_decay=0.4, dropout=0.2)
    train(_Learner(labeler, dropout_mask((_MASK_ROWS, width), _VECTOR_DROPOUT)), batches, plan)
    return labeler


def _batches(
    sources: Sequence[tuple[list[Sentence], float]], epochs: int
) -> Iterator[list[Sentence]]:
    random = Random(0)
    for left in reversed(range(epochs)):
        shares = ((own, share) for own, share in sources if left or share == 1)
        found = [one for own, share in shares for one in random.sample(own, int(share * len(own)))]
        random.shuffle(found)
        yield from (
            found[i : i + _SENTENCES_A_STEP] for i in range(0, len(found), _SENTENCES_A_STEP)
        )
