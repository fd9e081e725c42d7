"""Word segmentation as pointwise classification of characters (Neubig, Nakata and Mori 2011).

Logistic regression decides for each character whether it begins a token, begins a word inside a
token, or goes on with a word, even across a space. Its features are the character n-grams around
it, and the known words that end, begin or run on there.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..treebank.spelling import fold, hash_text, plain
from ..util.arrays import Floats

INSIDE, WORD, TOKEN = range(3)

Labels: TypeAlias = NDArray[np.int8]
_Hashes: TypeAlias = NDArray[np.uint64]
_Places: TypeAlias = NDArray[np.intp]

_UNSURE, _SURE_COUNT = -1, 10
_BITS, _PENALTY, _ITERATIONS, _MOST_EXAMPLES, _BLOCK = 19, 0.1, 60, 400_000, 20_000
_LONGEST_WORD, _MARGIN = 8, 10
_BASE = 0x9E3779B97F4A7C15
# Stretches of text, as their first and their past character, counted from the one that is judged.
_NGRAMS = np.array([(a, b) for a in range(-4, 3) for b in range(a + 1, 5) if b - a < 5]).T
_SHAPES = np.array([(-1, 1), (-2, 1), (-1, 2), (-2, 2), (-1, 3), (-3, 1), (-3, 3)]).T
_LENGTHS = np.arange(1, _LONGEST_WORD + 1)
_ACROSS = np.array([(a, b) for a in range(-4, 0) for b in range(1, 5)]).T


@lru_cache(maxsize=2**16)
def _describe(code: int) -> tuple[int, int, bool, bool]:
    """A character's folded form, its class, and whether it is a space, or a part of words."""
    character = chr(code)
    if character.isspace():
        return 1, 1, True, False
    category, form = unicodedata.category(character), fold(plain(character))
    is_wordlike = category[0] in "LMN" or category == "Cf"
    return hash_text(form), hash_text(category if is_wordlike else form), False, is_wordlike


class _Substrings:
    """The polynomial hash of any stretch of a sequence, from its prefix sums."""

    def __init__(self, values: NDArray[np.int64]) -> None:
        powers, self._inverses = (
            np.full(len(values) + 1, base, np.uint64).cumprod()
            for base in (_BASE, pow(_BASE, -1, 2**64))
        )
        self._sums = np.append(np.uint64(0), (values.astype(np.uint64) * powers[:-1]).cumsum())

    def __call__(self, starts: Any, ends: Any) -> _Hashes:
        return (self._sums[ends] - self._sums[starts]) * self._inverses[starts]


class _Text:
    """`places` are those of the characters that are no space, in the text with its margins."""

    def __init__(self, text: str) -> None:
        padded = f"{' ' * _MARGIN}{text}{' ' * _MARGIN}".encode("utf-32-le", "surrogatepass")
        codes, inverse = np.unique(np.frombuffer(padded, np.uint32), return_inverse=True)
        rows = np.array(list(map(_describe, codes.tolist())), np.int64)[inverse]
        self._rows, self.places = rows, np.flatnonzero(rows[:, 2] == 0)
        self.letters, self.shapes = _Substrings(rows[:, 0]), _Substrings(rows[:, 1])
        self._chunks = _changes(rows[:, 2])
        self._runs = _changes(np.where(rows[:, 3], 0, rows[:, 1]))

    def pairs(self) -> list[_Hashes]:
        """Each character with the one before it and any space between: as classes, and as forms."""
        before = self.places - 1 - self._rows[self.places - 1, 2]
        return [self.shapes(before, self.places + 1), ~self.letters(before, self.places + 1)]

    def by_rule(self) -> Labels:
        """For pairs that the treebank lacks: letters and digits hold together, and so do `!!!`."""
        before, own = self._rows[self.places - 1], self._rows[self.places]
        holds = (before[:, 3] & own[:, 3] > 0) | (before[:, 0] == own[:, 0])
        return np.where(holds, INSIDE, TOKEN).astype(np.int8)

    def features(self, places: _Places, lexicon: _Hashes) -> NDArray[np.int32]:
        """Rows of the table of weights, of the shape (places, features)."""
        at = places[:, None]
        end = at - self._rows[at - 1, 2]  # of what stands before

        def longest_known(starts: Any, ends: Any) -> _Hashes:
            found = _look_up(lexicon, self.letters(starts, ends)) >= 0
            return (found * (ends - starts)).max(axis=1, keepdims=True).astype(np.uint64)

        ending, starting = longest_known(end - _LENGTHS, end), longest_known(at, at + _LENGTHS)
        across = longest_known(*(at + side for side in _ACROSS))
        lengths = ending + 16 * starting, across, ending + 16 * starting + 256 * across
        columns = [
            self.letters(*(at + side for side in _NGRAMS)),
            self.shapes(*(at + side for side in _SHAPES)),
            *lengths,
            starting + self.letters(end - 1, end),
            ending + self.letters(at, at + 1),
        ]
        for bounds in self._chunks, self._runs:
            first = bounds[bounds.searchsorted(end - 1, "right") - 1]
            past = bounds[bounds.searchsorted(at, "right")]
            left, right, both = (
                self.letters(*pair) for pair in ((first, end), (at, past), (first, past))
            )
            found = _look_up(lexicon, np.hstack([left, right, both])) >= 0
            known = (found @ np.array([[1], [2], [4]])).astype(np.uint64)
            columns += [left, right, left + both, known, known + left, known + right]
            columns += [self.letters(first, at + 1), self.letters(first, first + 4)]
        hashes = np.hstack(columns)
        hashes = (hashes * np.uint64(_BASE)) ^ (hashes >> np.uint64(32))
        hashes += np.arange(hashes.shape[1], dtype=np.uint64)
        return (hashes * np.uint64(_BASE) >> np.uint64(64 - _BITS)).astype(np.int32)


def _changes(values: Any) -> _Places:
    return np.r_[0, np.flatnonzero(np.diff(values)) + 1, len(values)]


def _look_up(keys: _Hashes, hashes: _Hashes) -> _Places:
    """Each hash's place among the sorted `keys`, or -1."""
    places = keys.searchsorted(hashes).clip(max=len(keys) - 1)
    return np.where(keys[places] == hashes, places, -1) if len(keys) else places


def _hashes_of(words: Iterable[str]) -> _Hashes:
    found = list(words)
    ends = _MARGIN + np.cumsum([0, *map(len, found)])
    return np.unique(_Text("".join(found)).letters(ends[:-1], ends[1:]))


class Boundaries(NamedTuple):
    """The treebank settles most `pairs` of characters by itself, and the weights judge the rest."""

    pairs: _Hashes
    verdicts: Labels  # for each pair
    lexicon: _Hashes
    weights: Floats  # (2 ** _BITS, labels)

    def __call__(self, text: str) -> Labels:
        """A label for each character. That of a space is `INSIDE`."""
        own = _Text(text)
        found = self._settled(own)
        unsure = np.flatnonzero(found == _UNSURE)
        for start in range(0, len(unsure), _BLOCK):
            block = unsure[start : start + _BLOCK]
            rows = own.features(own.places[block], self.lexicon)
            found[block] = self.weights[rows].sum(axis=1).argmax(axis=1)
        labels = np.zeros(len(text), np.int8)
        labels[own.places - _MARGIN] = found
        return labels

    def _settled(self, text: _Text) -> Labels:
        found = text.by_rule()
        for pairs in text.pairs():
            places = _look_up(self.pairs, pairs)
            found[places >= 0] = self.verdicts[places[places >= 0]]
        return found

    @classmethod
    def learn(cls, text: str, labels: Labels, words: Iterable[str]) -> "Boundaries":
        """From a text with single spaces, its characters' labels, and its words as written."""
        own, counts = _Text(text), Counter(words)
        gold = labels[own.places - _MARGIN]
        pairs, verdicts = _verdicts(own, gold)
        model = cls(pairs, verdicts, _hashes_of(counts), np.zeros((2**_BITS, 3), np.float32))
        unsure = np.flatnonzero(model._settled(own) == _UNSURE)
        unsure = np.random.default_rng(0).permutation(unsure)[:_MOST_EXAMPLES]
        # A word that was seen once passes for a new one, as in leave-one-out estimation.
        repeated = _hashes_of(word for word, count in counts.items() if count > 1)
        if len(unsure):
            blocks = np.array_split(own.places[unsure], len(unsure) // _BLOCK + 1)
            rows = np.vstack([own.features(block, repeated) for block in blocks])
            used, columns = np.unique(rows, return_inverse=True)
            model.weights[used] = _regression(columns.reshape(rows.shape), gold[unsure])
        return model

    def to_state(self) -> dict[str, Any]:
        return self._asdict() | {"weights": self.weights.astype(np.float16)}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Boundaries":
        model = cls(**state | {"weights": state["weights"].astype(np.float32)})
        if model.weights.shape != (2**_BITS, 3) or model.pairs.shape != model.verdicts.shape:
            raise ValueError("its tables have the wrong shapes.")
        return model


def _verdicts(text: _Text, gold: Labels) -> tuple[_Hashes, Labels]:
    """A pair of classes is sure if it has one label. A pair of forms must also be common."""
    keys, verdicts = [], []
    for pairs, are_forms in zip(text.pairs(), (False, True), strict=True):
        distinct, places = np.unique(pairs, return_inverse=True)
        counts = np.bincount(3 * places + gold, minlength=3 * len(distinct)).reshape(-1, 3)
        is_sure = np.count_nonzero(counts, axis=1) == 1
        kept = is_sure & (counts.sum(axis=1) >= _SURE_COUNT) if are_forms else slice(None)
        keys.append(distinct[kept])
        verdicts.append(np.where(is_sure, counts.argmax(axis=1), _UNSURE)[kept])
    order = np.concatenate(keys).argsort()
    return np.concatenate(keys)[order], np.concatenate(verdicts)[order].astype(np.int8)


def _regression(columns: Any, gold: Labels) -> Any:
    """The weights of softmax regression with an L2 penalty. Each example has a row of `columns`."""
    from scipy import optimize, sparse, special  # it would slow the loading of a pipeline

    starts = np.arange(0, columns.size + 1, columns.shape[1])
    x = sparse.csr_array((np.ones(columns.size), columns.ravel(), starts))
    wanted = np.eye(3)[gold]

    def loss(flat: Any) -> tuple[float, Any]:
        scores = special.log_softmax(x @ flat.reshape(-1, 3), axis=1)
        gradient = (x.T @ (np.exp(scores) - wanted)).ravel() + _PENALTY * flat
        return _PENALTY / 2 * flat @ flat - (scores * wanted).sum(), gradient

    start, options = np.zeros(3 * x.shape[1]), {"maxiter": _ITERATIONS, "maxcor": 5}
    found = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", options=options)
    return found.x.reshape(-1, 3)
