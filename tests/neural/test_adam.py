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
