import numpy as np
import pytest
from thinc.api import Optimizer

from spacy_supertag.neural.adam import FusedAdam


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"L2": 0.1, "grad_clip": 1.0},
        {"grad_clip": 99.0},
        {"L2": 0.1, "L2_is_weight_decay": False},
    ],
)
def test_it_takes_the_steps_that_thinc_takes(settings):
    results = []
    for kind in (Optimizer, FusedAdam):
        rng, optimizer = np.random.default_rng(0), kind(0.01, **settings)
        weights = rng.standard_normal((9, 23), np.float32)
        for _ in range(5):
            gradient = rng.standard_normal(weights.shape, np.float32)
            weights, gradient = optimizer((1, "W"), weights, gradient, lr_scale=0.5)
            assert not gradient.any()
        results.append([weights, optimizer.averages[1, "W"]])
    np.testing.assert_allclose(*results, atol=1e-5)


def test_a_parameter_may_have_a_rate_of_its_own():
    optimizer = FusedAdam(0.01)
    optimizer.ratios = {"words": 3.0}
    moved = [
        optimizer((1, name), np.zeros(4, np.float32), np.ones(4, np.float32))[0]
        for name in ("W", "words")
    ]
    np.testing.assert_allclose(moved, [[-0.01] * 4, [-0.03] * 4], rtol=1e-4)
