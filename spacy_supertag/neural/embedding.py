"""Word vectors: one for the word itself if it is known, beside one for its spelling."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from thinc.api import Model

from ..treebank.spelling import Hashes, spelling_hashes
from ..util.arrays import Floats, Ints
from . import _rows
from .weights import CPU, ROUNDED, gradient, param, random_matrix, replace_param, table

_UNKNOWN = 0


def find_rows(known: Hashes, hashes: Hashes) -> Ints:
    """Each hash's place in `known`, which is sorted and starts with a 0 for all others."""
    return _rows.find_rows(np.ascontiguousarray(known, np.uint32), np.asarray(hashes, np.uint32))


def add_words(layer: Model, name: str, hashes: Hashes, rows: Floats) -> None:
    """Give a table of known words some more, which count as rare ones."""
    known = np.append(layer.attrs["known"], hashes)
    order = np.argsort(known, kind="stable")
    layer.attrs["known"] = known[order]
    if "counts" in layer.attrs:
        layer.attrs["counts"] = np.pad(layer.attrs["counts"], (0, len(hashes)), constant_values=3)[
            order
        ]
    replace_param(layer, name, np.vstack([param(layer, name), rows])[order])


def embedding(width: int, most_words: int, spelling_rows: int) -> Model[Sequence[str], Floats]:
    return Model(
        "embedding",
        _forward,
        init=_initialize,
        dims={"nO": width},
        params={"words": None, "spellings": None},
        attrs={
            ROUNDED: ["words", "spellings"],
            "most_words": most_words,
            "spelling_rows": spelling_rows,
            # The sorted hashes of the known words, after a 0 for all others, and their counts.
            "known": np.zeros(1, np.uint32),
            "counts": np.ones(1, np.float32),
            "dropout_rate": 0.0,
        },
        ops=CPU,
    )


def _initialize(model: Model, X: Sequence[str] | None = None, Y: Any = None) -> None:
    counts = Counter(spelling_hashes(X or ())[:, 0].tolist())
    common = sorted(pair for pair in counts.most_common(model.attrs["most_words"]) if pair[1] > 1)
    model.attrs["known"] = np.array([0, *(key for key, _ in common)], np.uint32)
    model.attrs["counts"] = np.array([1, *(count for _, count in common)], np.float32)
    half = model.get_dim("nO") // 2
    model.set_param("words", random_matrix(len(common) + 1, half, 0.1))
    model.set_param("spellings", random_matrix(model.attrs["spelling_rows"], half, 0.05))


def _forward(
    model: Model, words: Sequence[str], is_train: bool
) -> tuple[Floats, Callable[[Floats], Sequence[str]]]:
    hashes = spelling_hashes(words)
    word_rows = find_rows(model.attrs["known"], hashes[:, 0])
    spellings = len(table(model, "spellings", is_train))
    spelling_rows = (hashes % spellings).astype(np.int32)
    if is_train and (rate := model.attrs["dropout_rate"]):
        # Rare words often pass for unknown ones, which teaches the network to read spellings.
        chance = rate / 4 + 2 * rate / (1 + model.attrs["counts"][word_rows])
        hidden = np.random.random(len(words)) < chance
        word_rows[hidden] = _UNKNOWN
        spelling_rows[hidden, 0] = np.random.randint(spellings, size=hidden.sum())
    rows: dict[str, Ints] = {"words": word_rows[:, None], "spellings": spelling_rows}

    def backprop(d_output: Floats) -> Sequence[str]:
        for (name, ids), d_part in zip(rows.items(), np.hsplit(d_output, 2), strict=True):
            add_to_rows(model, name, ids, d_part)
        return words

    parts = [_rows.sum_rows(table(model, name, is_train), ids) for name, ids in rows.items()]
    return np.hstack(parts), backprop


def add_to_rows(model: Model, name: str, ids: Ints, d_sums: Floats) -> None:
    """Add the gradient of `sum_rows(table, ids)` to the table's."""
    _rows.spread_rows(gradient(model, name), ids, d_sums)
