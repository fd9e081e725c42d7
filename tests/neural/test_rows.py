import numpy as np
import pytest

from spacy_supertag.neural import _rows


@pytest.mark.parametrize("width", [1, 15, 16, 17, 32, 50])
def test_softmax(width):
    scores = np.random.default_rng(5).standard_normal((5, width), np.float32) * 6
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
