import numpy as np
import pytest

from spacy_supertag.kernels import gemm
from spacy_supertag.kernels.cpu import usable_levels

SHAPES = [(1, 1, 1), (3, 70, 5), (4, 64, 64), (33, 200, 130), (70, 1100, 17)]


def operands(rows, inputs, outputs):
    rng = np.random.default_rng(rows)
    shapes = ((rows, inputs), (outputs, inputs), (outputs,))
    return [rng.standard_normal(shape, np.float32) for shape in shapes]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("level", usable_levels(), ids=lambda level: level.name)
def test_int8_product_is_that_of_the_rounded_operands(level, shape):
    x, weights, bias = operands(*shape)
    rounded_x, rounded_weights = (gemm.dequantize(*gemm.quantize(m)) for m in (x, weights))
    result = gemm.Int8Operand(weights, level).apply(x, bias)
    np.testing.assert_allclose(result, rounded_x @ rounded_weights.T + bias, rtol=1e-3, atol=1e-2)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_instruction_set_gives_the_same_bits_in_any_batch(shape):
    x, weights, bias = operands(*shape)
    x[0] = -3.0  # the extremes, where 16-bit sums would saturate
    weights[0] = -3.0
    expected = gemm.Int8Operand(weights, 0).apply(x, bias)
    for level in usable_levels():
        operand = gemm.Int8Operand(weights, level)
        assert (operand.apply(x, bias) == expected).all()
        assert (operand.apply(x[-1:], bias) == expected[-1:]).all()
        wider = np.zeros((len(x), len(bias) + 2), np.float32)
        wider[:, 1:-1] = bias
        operand.add_to(wider[:, 1:-1], x)
        assert (wider[:, 1:-1] == expected).all()
        assert not wider[:, [0, -1]].any()


@pytest.mark.parametrize("size", [1, 30, 31, 32, 33, 45, 46, 63])
def test_sums_near_the_limit_of_16_bits_are_exact(size):
    """Equal rows reach the bound by which AVX2 chooses how long to add in 16 bits."""
    x = np.full((5, 160), size, np.float32)
    x[:, -1] = 63
    weights = np.vstack([x, -x])
    for level in usable_levels():
        assert (gemm.Int8Operand(weights, level).apply(x) == x @ weights.T).all()


def test_rounding_twice_changes_nothing():
    weights = operands(1, 300, 500)[1]
    integers, steps = gemm.quantize(weights)
    again = gemm.quantize(gemm.dequantize(integers, steps))
    assert (again[0] == integers).all()
    assert (again[1] == steps).all()
    assert np.abs(gemm.dequantize(integers, steps) - weights).max() <= steps.max() * 0.51


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("operand", [gemm.training_operand, gemm.float_operand])
def test_training_products(operand, shape):
    x, weights, bias = operands(*shape)
    y = x @ weights.T + bias
    for result, expected in [
        (operand(weights).apply(x, bias), y),
        (operand(weights.T).apply(y), y @ weights),
    ]:
        assert np.linalg.norm(result - expected) < 0.03 * np.linalg.norm(expected)
        if not isinstance(operand(weights), gemm.Int8Operand):
            np.testing.assert_allclose(result, expected, atol=0.015 * np.abs(expected).max())


def test_a_wrong_width_is_an_error():
    x, weights, _ = operands(2, 8, 4)
    with pytest.raises(ValueError, match="widths"):
        gemm.Int8Operand(weights).apply(x[:, :7])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("level", usable_levels(), ids=lambda level: level.name)
def test_the_order_of_the_weights_in_memory_does_not_matter(level, shape):
    x, weights, bias = operands(*shape)
    expected = gemm.Int8Operand(weights, 0).apply(x, bias)
    for copy in (np.asfortranarray(weights), weights.repeat(2, axis=1)[:, ::2]):
        assert (gemm.Int8Operand(copy, level).apply(x, bias) == expected).all()


@pytest.mark.parametrize("rows", range(1, 41))
def test_every_height_of_a_block(rows):
    x, weights, bias = operands(rows, 37, 70)
    expected = gemm.Int8Operand(weights, 0).apply(x, bias)
    for level in usable_levels():
        assert (gemm.Int8Operand(weights, level).apply(x, bias) == expected).all()


@pytest.fixture(params=usable_levels(), ids=lambda level: level.name)
def each_level(request, monkeypatch):
    monkeypatch.setattr(gemm, "best_level", lambda: request.param)


@pytest.mark.parametrize("words", [447, 448, 449, 896])
def test_a_weight_gradient_of_the_largest_integers_does_not_overflow(each_level, words):
    d, x = np.full((words, 5), -2, np.float32), np.full((words, 17), 3, np.float32)
    np.testing.assert_allclose(gemm.weight_gradient(d, x), d.T @ x, rtol=0.01)


@pytest.mark.parametrize("shape", [*SHAPES, (0, 3, 4), (1001, 70, 300)])
def test_weight_gradient_when_words_differ_by_orders_of_magnitude(each_level, shape):
    x, weights, bias = operands(*shape)
    rng = np.random.default_rng(0)
    d = rng.standard_normal((len(x), len(bias))) * 10 ** rng.uniform(-6, 0, (len(x), 1))
    d = d.astype(np.float32)
    d[1::7] = 0
    d_weights, d_bias = weights.copy(), bias.copy()
    gemm.add_weight_gradient(d_weights, d_bias, d, x)
    assert np.linalg.norm(d_weights - weights - d.T @ x) <= 0.03 * np.linalg.norm(d.T @ x)
    np.testing.assert_allclose(d_bias, bias + d.sum(axis=0), atol=1e-4)


def test_many_small_gradients_outweigh_a_large_one(each_level):
    """As for a rare label: every word pushes it down a little, and one word up."""
    d, x = np.ones((400, 2), np.float32), np.ones((400, 1), np.float32)
    d[1:, 0], d[0, 0] = 0.003, -1
    assert gemm.weight_gradient(d, x)[0, 0] == pytest.approx(0.197, abs=0.03)
