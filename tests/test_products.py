import numpy as np
import pytest

from spacy_supertag.neural import _rows, products

SHAPES = [(1, 1, 1), (3, 70, 5), (4, 64, 64), (33, 200, 130), (70, 1100, 17)]


def operands(rows, inputs, outputs):
    rng = np.random.default_rng(rows)
    shapes = ((rows, inputs), (outputs, inputs), (outputs,))
    return [rng.standard_normal(shape, np.float32) for shape in shapes]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("level", range(products.LEVEL + 1), ids=products.LEVELS.__getitem__)
def test_int8_product_is_that_of_the_rounded_operands(level, shape):
    x, weights, bias = operands(*shape)
    rounded_x, rounded_weights = (products.dequantize(*products.quantize(m)) for m in (x, weights))
    result = products.Int8Operand(weights, level).apply(x, bias)
    np.testing.assert_allclose(result, rounded_x @ rounded_weights.T + bias, rtol=1e-3, atol=1e-2)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_instruction_set_gives_the_same_bits_in_any_batch(shape):
    x, weights, bias = operands(*shape)
    x[0] = -3.0  # the extremes, where 16-bit sums would saturate
    weights[0] = -3.0
    expected = products.Int8Operand(weights, 0).apply(x, bias)
    for level in range(products.LEVEL + 1):
        operand = products.Int8Operand(weights, level)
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
    for level in range(products.LEVEL + 1):
        assert (products.Int8Operand(weights, level).apply(x) == x @ weights.T).all()


def test_rounding_twice_changes_nothing():
    weights = operands(1, 300, 500)[1]
    integers, steps = products.quantize(weights)
    again = products.quantize(products.dequantize(integers, steps))
    assert (again[0] == integers).all()
    assert (again[1] == steps).all()
    assert np.abs(products.dequantize(integers, steps) - weights).max() <= steps.max() * 0.51


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("operand", [products.training_operand, products._float_operand])
def test_training_products(operand, shape):
    x, weights, bias = operands(*shape)
    y = x @ weights.T + bias
    for result, expected in [
        (operand(weights).apply(x, bias), y),
        (operand(weights.T).apply(y), y @ weights),
        (products.weight_gradient(y, x), y.T @ x),
    ]:
        assert np.linalg.norm(result - expected) < 0.03 * np.linalg.norm(expected)
        if not isinstance(operand(weights), products.Int8Operand):
            np.testing.assert_allclose(result, expected, atol=0.015 * np.abs(expected).max())


def test_a_wrong_width_is_an_error():
    x, weights, _ = operands(2, 8, 4)
    with pytest.raises(ValueError, match="widths"):
        products.Int8Operand(weights).apply(x[:, :7])


@pytest.mark.parametrize("width", [1, 15, 16, 50])
def test_softmax(width):
    scores = operands(5, width, 1)[0] * 6
    expected = np.exp(scores) / np.exp(scores).sum(axis=1, keepdims=True)
    _rows.softmax(scores)
    np.testing.assert_allclose(scores, expected, rtol=1e-4, atol=1e-12)


def test_best_columns():
    probabilities = np.random.default_rng(0).random((200, 9), np.float32) ** 8
    columns, values = _rows.best_columns(probabilities, 4, 0.05)
    for row, found, found_values in zip(probabilities, columns, values, strict=True):
        expected = [i for i in np.argsort(-row)[:4] if row[i] >= 0.05 * row.max()]
        assert found.tolist() == expected + [-1] * (4 - len(expected))
        assert found_values[: len(expected)].tolist() == row[expected].tolist()
