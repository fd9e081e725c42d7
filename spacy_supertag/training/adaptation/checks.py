"""The grammar and the dependencies as checks on a teacher's soft targets."""

from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language

from ...engine import TokenBatch
from ...loading import require_parser
from ...pcfg.span_labels import bracket_categories
from ..multitask.assembly import require_network
from ..multitask.distillation import label_vectors
from ..multitask.instances import HEAD, SUPERTAG, Instance, Instances

_WITH_ONE_HEAD = frozenset({"NP", "PP", "SBAR"})


class Checked(NamedTuple):
    instances: Instances
    is_sound: list[bool]


def checked_targets(nlp: Language, sentences: list[list[str]]) -> Checked:
    """A sentence is sound if the grammar derives a likely tree, and the arcs fit its phrases."""
    network, trees = require_network(nlp), require_parser(nlp).tree_model
    vectors, _ = network.encode(sentences, False)
    instances = label_vectors(network, sentences, vectors)
    names = network.inventory.trees.span_labels[0]
    has_one_head = np.array([not _WITH_ONE_HEAD.isdisjoint(bracket_categories(n)) for n in names])
    forests = trees.forests(TokenBatch.of(sentences), vectors)
    is_sound = [
        forest is not None and arcs_fit(one, has_one_head, trees.inventory.is_punctuation)
        for one, forest in zip(instances, forests, strict=True)
    ]
    return Checked(Instances.of(instances), is_sound)


def arcs_fit(instance: Instance, has_one_head: Any, is_punctuation: Any) -> bool:
    """Whether no likely phrase has several words with their heads outside it.

    `has_one_head` says which span labels count, and `is_punctuation` which supertags do not.
    """
    best, spans = instance.targets["labels"][:, :, 0], instance.spans
    spans = spans[(spans["marginal"] > 0.5) & has_one_head[spans["labels"][:, 0, 0]]]
    words, heads = np.arange(len(best)), best[:, HEAD]
    first, last = spans["ends"][:, :1], spans["ends"][:, 1:]
    is_inside = (first <= words) & (words <= last) & (is_punctuation[best[:, SUPERTAG]] == 0)
    leaves = (heads < first) | (heads > last) | (heads == words)
    return bool(((is_inside & leaves).sum(axis=1) <= 1).all())
