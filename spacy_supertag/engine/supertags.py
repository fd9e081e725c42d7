"""The supertagger, and each word's candidates once its supertag has been decided."""

from collections.abc import Sequence

from thinc.api import Model

from ..neural import _rows
from ..pcfg.lifts import Lifts
from ..util.arrays import Floats, Ints
from ._decisions import put_first
from .analysis import Candidates
from .batch import TokenBatch
from .inventory import Inventory

_LEAST_SHARE_OF_BEST = 1e-3


class TagModel:
    """`network` is a `Supertagger.v1`, with an output for each of `labels`."""

    def __init__(self, network: Model, labels: Sequence[str], lifts: Lifts | None = None) -> None:
        self.network, self.labels, self.lifts = network, labels, lifts
        self.inventory = Inventory(labels)

    def probabilities(self, batch: TokenBatch, vectors: Floats) -> Floats:
        scores: Floats = self.network.layers[1].predict(vectors)
        _rows.softmax(scores)
        if self.lifts:
            self.lifts.apply(scores, list(batch.texts))
        if batch.tags:
            self.inventory.keep_to_tags(scores, batch.tags)
        return scores


def likeliest(probabilities: Floats, count: int) -> Candidates:
    return Candidates(*_rows.best_columns(probabilities, count, _LEAST_SHARE_OF_BEST))


def led_by(decisions: Ints, candidates: Candidates) -> Candidates:
    """The candidates with each word's decision first. They are changed in place.

    Where the tree overrules the tagger, it is right about half the time. So the decision takes half
    of the probability that it has together with the candidates that it overtakes.
    """
    put_first(decisions, *candidates)
    return candidates
