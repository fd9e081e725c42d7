"""Making a sentence's tree and its dependencies agree.

A phrase agrees with the dependencies if just one of its words has its head outside. That holds in
any scheme, whether content words or function words are the heads. Each decoder keeps its own search
and pays fixed costs for disagreeing with the other, in one round: CKY sees the marginals of the
arcs, and then Eisner's algorithm sees the tree.

The weights were chosen on the dev sets of MASC and EWT.
"""

import numpy as np
from numpy.typing import NDArray

from ..treebank.flat import Trees
from ..util.arrays import Floats, Ints
from ._agreement import ArcScores, bonuses

_SPLIT_COST, _SUBTREE_BONUS = 2.0, 2.0
_STRICT_COST, _LOOSE_COST = 5.0, 1.0


def span_bonuses(arcs: ArcScores, spans: Ints, is_punctuation: NDArray[np.uint8]) -> Floats:
    """What each span gains as a phrase: more if it is a whole subtree, less if it is two."""
    return bonuses(arcs.crossings(spans, is_punctuation), _SUBTREE_BONUS, _SPLIT_COST)


def arcs_under(arcs: ArcScores, trees: Trees) -> Floats:
    """Scores by which a dependency tree pays for each further word that leaves a phrase.

    Every arc that leaves a phrase pays, and one always must. So the cost is exact at first order.
    """
    return arcs.under(trees, _STRICT_COST, _LOOSE_COST)
