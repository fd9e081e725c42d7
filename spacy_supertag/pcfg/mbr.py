"""Minimum Bayes risk (MBR) decoding, after Goodman (1996).

It leans from the likeliest tree towards the one with the fewest wrong brackets to expect. A bracket
that is in more than half of a sentence's probability gains, and any other loses.
"""

from collections.abc import Sequence

import numpy as np

from ..util.arrays import Floats, numbered, offsets_of
from . import _mbr
from .span_labels import bracket_categories

_LEAST_LABEL = 1e-4


class MinimumBayesRisk:
    """`names` are the `categories` of the span labels that a scorer predicts."""

    def __init__(self, names: Sequence[str]) -> None:
        own = list(map(bracket_categories, names))
        flat = [category for categories in own for category in categories]
        self._offsets = offsets_of(np.array(list(map(len, own)), np.int32))
        self._categories = np.array(list(map(numbered(flat).__getitem__, flat)), np.int32)

    def favour_likely_brackets(self, labels: Floats, marginals: Floats, weight: float) -> Floats:
        """Change the labels' probabilities, given that of each span's being in the tree.

        labels: (spans, labels), of which the categories come first. marginals: (spans,).
        weight: the log of the factor between a sure bracket and an impossible one.
        Return each span's probability, before that, of a label that shows as a bracket.
        """
        own = self._offsets, self._categories
        return _mbr.favour(labels, marginals, *own, weight, _LEAST_LABEL)
