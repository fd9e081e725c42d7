"""Favouring the brackets that are more likely right than wrong."""

import numpy as np
import pytest

from spacy_supertag.pcfg.risk import Risk

NAMES = ["*", "", "@NP", "NP", "S VP", "VP", "@S NP NP"]
BRACKETS = [set(), set(), set(), {"NP"}, {"S", "VP"}, {"VP"}, {"NP"}]


@pytest.mark.parametrize("seed", range(3))
def test_against_the_definition(seed):
    rng = np.random.default_rng(seed)
    own = 0.001 + rng.dirichlet(np.full(len(NAMES), 0.3), 20)
    labels, chances = np.hstack([own, rng.random((20, 3))]).astype("f"), rng.random(20, "f")
    expected = labels.copy()
    for row, before, chance in zip(expected, own, chances, strict=True):
        for label, brackets in enumerate(BRACKETS):
            for category in brackets:
                right = chance * sum(before[[category in others for others in BRACKETS]])
                row[label] *= np.exp(4 * (right - 0.5))
    Risk(NAMES).favour_likely_brackets(labels, chances)
    np.testing.assert_allclose(labels, expected, rtol=1e-3)


def test_a_bracket_in_a_doubtful_span_loses_to_none():
    labels = np.float32([[0, 0, 0.4, 0.6, 0, 0, 0]] * 2)
    Risk(NAMES).favour_likely_brackets(labels, np.float32([1, 0.3]))
    assert [NAMES[best] for best in labels.argmax(axis=1)] == ["NP", "@NP"]
