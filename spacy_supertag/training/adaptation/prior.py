"""What EM learned of a word's frames, as a prior on a teacher's soft targets."""

from collections.abc import Sequence

import numpy as np
from spacy.language import Language

from ...neural.soft_targets import Soft
from ...pcfg.lifts import Lifts
from ..em.run import lexicon_of
from ..multitask.assembly import require_network
from ..multitask.instances import SUPERTAG, Instance, read_targets, write_targets


def apply_prior(nlp: Language, instances: Sequence[Instance]) -> None:
    """Weigh each word's few supertags anew, in place, by the lexicon of `nlp`."""
    lexicon, supertags = lexicon_of(nlp), require_network(nlp).inventory.trees.supertags
    if lexicon.evidence is None:
        return
    lifts = Lifts.from_lexicon(lexicon, supertags)
    for one in instances:
        old, rows = read_targets(one.targets)[:, SUPERTAG], np.arange(len(one.words))[:, None]
        table = np.zeros((len(one.words), len(supertags)), np.float32)
        np.add.at(table, (rows, old.labels), old.shares)
        lifts.apply(table, list(one.words))
        shares = table[rows, old.labels] * (old.shares > 0)
        order = np.argsort(-shares, axis=1, kind="stable")
        write_targets(one.targets, SUPERTAG, Soft(old.labels, shares)[rows, order])
