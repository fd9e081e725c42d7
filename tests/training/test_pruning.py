"""Pruning takes what other inputs can stand in for, or what the loss does not feel."""

import numpy as np
import pytest
from thinc.api import chain, fix_random_seed

from spacy_supertag.neural.dense import dense
from spacy_supertag.neural.weights import param, replace_param
from spacy_supertag.training.pruning import CUT, Moments, Pair, prune

WIDTH, HIDDEN = 256, 2 * CUT
X = np.random.default_rng(0).normal(1, 1, (2000, WIDTH)).astype(np.float32)
WHOLE, HALF = 2 * WIDTH * HIDDEN, WIDTH * HIDDEN  # a pair's weights


def pair_of(group=1, rows=1):
    fix_random_seed(0)
    return Pair(dense(WIDTH, HIDDEN).initialize(), dense(rows * HIDDEN, WIDTH).initialize(), group)


def moments_of(pair, gradient=1.0):
    """Of the inputs that the writer's first rows give."""
    watched = pair.reader.copy()
    moments = Moments(watched)
    output, backprop = watched.begin_update(pair.writer.predict(X)[:, :HIDDEN].copy())
    backprop(np.random.default_rng(0).normal(0, gradient, output.shape).astype(np.float32))
    return moments


def test_units_that_repeat_others_go_and_the_output_stays():
    pair = pair_of()
    rows = param(pair.writer, "W")[:CUT]
    replace_param(pair.writer, "W", np.vstack([rows, -2 * rows]))
    replace_param(pair.writer, "b", np.linspace(0, 1, HIDDEN))
    before = chain(pair.writer, pair.reader).predict(X)
    prune([pair], [moments_of(pair)], HALF)
    after = chain(pair.writer, pair.reader).predict(X)
    assert param(pair.writer, "W").shape == (CUT, WIDTH)
    assert np.linalg.norm(after - before) < 0.05 * np.linalg.norm(before)


def test_a_head_goes_whole_with_its_queries_keys_and_values():
    pair, is_idle = pair_of(32, 3), np.repeat([True, False, False, True], 32)
    param(pair.reader, "W")[:, is_idle] *= 0.1
    rows = param(pair.writer, "W")[np.tile(~is_idle, 3)]
    prune([pair], [moments_of(pair)], WHOLE)
    assert param(pair.writer, "W").tolist() == rows.tolist()


@pytest.mark.parametrize(("gradients", "widths"), [((1, 3), [64, 128]), ((3, 1), [128, 64])])
def test_the_layer_that_the_loss_feels_less_is_cut_first(gradients, widths):
    pairs = pair_of(), pair_of()
    prune(pairs, list(map(moments_of, pairs, gradients)), WHOLE + HALF)
    assert [pair.reader.get_dim("nI") for pair in pairs] == widths


def test_a_network_that_is_small_enough_stays_as_it_is():
    pair = pair_of()
    before = chain(pair.writer, pair.reader).predict(X)
    prune([pair], [moments_of(pair)], WHOLE)
    assert chain(pair.writer, pair.reader).predict(X) == pytest.approx(before, abs=1e-5)


def test_no_layer_loses_all_its_inputs():
    pair = pair_of()
    with pytest.raises(ValueError, match="as few as 32,767 weights"):
        prune([pair], [moments_of(pair)], HALF - 1)
