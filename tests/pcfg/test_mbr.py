"""Favouring the brackets that are more likely right than wrong."""

import numpy as np
import pytest

from spacy_supertag.pcfg.mbr import MinimumBayesRisk

NAMES = ["*", "", "@NP", "NP", "S VP", "VP", "@S NP NP"]
BRACKETS = [set(), set(), set(), {"NP"}, {"S", "VP"}, {"VP"}, {"NP"}]


@pytest.mark.parametrize("seed", range(3))
def test_against_the_definition(seed):
    rng = np.random.default_rng(seed)
    own = 0.001 + rng.dirichlet(np.full(len(NAMES), 0.3), 20)
    labels, marginals = np.hstack([own, rng.random((20, 3))]).astype("f"), rng.random(20, "f")
    expected = labels.copy()
    for row, before, marginal in zip(expected, own, marginals, strict=True):
        for label, brackets in enumerate(BRACKETS):
            for category in brackets:
                right = marginal * sum(before[[category in others for others in BRACKETS]])
                row[label] *= np.exp(4 * (right - 0.5))
    MinimumBayesRisk(NAMES).favour_likely_brackets(labels, marginals, 4.0)
    np.testing.assert_allclose(labels, expected, rtol=1e-3)


def test_a_bracket_in_a_doubtful_span_loses_to_none():
    labels = np.float32([[0, 0, 0.4, 0.6, 0, 0, 0]] * 2)
    MinimumBayesRisk(NAMES).favour_likely_brackets(labels, np.float32([1, 0.3]), 4.0)
    assert [NAMES[best] for best in labels.argmax(axis=1)] == ["NP", "@NP"]
