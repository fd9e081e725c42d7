"""The compiled ranking of a pool's options, beside NumPy's softmax."""

import numpy as np
import pytest

from spacy_supertag.attachment import _opinions
from spacy_supertag.attachment.pool import Options


@pytest.mark.parametrize("seed", range(5))
def test_options_are_ranked_by_their_probabilities(seed):
    rng = np.random.default_rng(seed)
    choices = np.arange(30, dtype=np.int32).repeat(rng.integers(2, 7, 30))
    options = Options(rng.normal(0, 2, (len(choices), 4)), choices)
    weights, sources = rng.normal(size=(3, 4)), rng.integers(0, 3, 30, np.int32)
    shares = options.probabilities(weights[sources[choices]])
    found = _opinions.ranked(*options, weights, sources, list(range(len(choices))), 0.05)
    for choice, ranked in enumerate(found):
        listed = np.flatnonzero(choices == choice)[:-1]
        best, *others = sorted(((shares[i] * 1e4 // 1 / 1e4, i) for i in listed), reverse=True)
        assert ranked == [best, *(pair for pair in others if pair[0] >= 0.05)]
