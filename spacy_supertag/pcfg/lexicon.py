"""p(word | word symbol), smoothed by part of speech, with a model of unknown words.

A *group* is a part of speech, or one function word within it. A word's mass on a symbol is its own
count there, plus mass that it spreads over the symbol's group in the treebank's proportions. That
is equation 2 of Deoskar, Rooth and Sima'an. Unknown words count as their signature.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Doubles, Floats, Ints, offsets_of
from .._spelling import plain_digits
from ..treebank.frames import split_supertag
from ..treebank.labels import is_verb
from ..treebank.symbols import FUNCTION_WORD, Symbol
from ._lattice import SparseRows, lattice
from .decoder import Words
from .signatures import signatures

UNKNOWN = -1
_SPREAD = 1.0  # how many sightings the treebank's proportions are worth, against a word's own
_NOVELTY = 0.3  # the mass that a word seen once keeps for parts of speech it was not seen with
_RARE = 2  # words seen this often or less teach the signatures
_FEWEST_SIGNATURE_WORDS = 6
_SIGNATURE_SMOOTHING = 5.0


class Table(NamedTuple):
    """Sparse rows, one for each word."""

    offsets: Ints
    columns: Ints
    values: Floats

    @classmethod
    def from_cells(cls, cells: Mapping[tuple[int, int], float], rows: int) -> "Table":
        keys = sorted(cells)
        row, column = np.array(keys, np.int32).reshape(-1, 2).T
        values = np.array([cells[key] for key in keys], np.float32)
        lengths = np.bincount(row, minlength=rows).astype(np.int32)
        return cls(offsets_of(lengths), column.copy(), values)

    def column_sums(self, width: int) -> Doubles:
        return np.bincount(self.columns, self.values, width).astype(np.float64)


def group_of(symbol: Symbol) -> tuple[str, ...]:
    marks = [feature for feature in symbol.features if feature[0] == FUNCTION_WORD]
    return (split_supertag(symbol.label)[0], *marks)


def _numbered(keys: Iterable[Any]) -> dict[Any, int]:
    return {key: i for i, key in enumerate(dict.fromkeys(keys))}


def _entry(word: str, is_first: bool, known: Mapping[str, Any]) -> str:
    """A capital says nothing at the start of a sentence, or in a word not known with it."""
    if (is_first or (word.isupper() and word not in known)) and word.lower() in known:
        return word.lower()
    return word


class Lexicon:
    """`symbols` are the grammar's word symbols, whose order keeps each supertag together."""

    def __init__(self, symbols: Sequence[Symbol], state: dict[str, Any]) -> None:
        self.symbols, self.state = symbols, state
        self.rows: dict[str, int] = _numbered(state["words"])
        self.supertags: dict[str, int] = _numbered(symbol.label for symbol in symbols)
        sizes = Counter(symbol.label for symbol in symbols)
        self._supertag_offsets = offsets_of(np.array(list(sizes.values()), np.int32))
        groups = _numbered(map(group_of, symbols))
        self.groups = np.array([groups[group_of(symbol)] for symbol in symbols], np.int32)
        self._signatures: dict[str, int] = _numbered(state["signatures"])
        self._counts = SparseRows(*Table(*state["counts"]), len(symbols))
        self._spread = SparseRows(*Table(*state["spread"]), len(groups))
        by_group = Table(*state["spread"]).column_sums(len(groups))
        by_group += state["signature_mass"] @ state["by_signature"]
        self.totals = Table(*state["counts"]).column_sums(len(symbols))
        self.totals += state["shares"] * by_group[self.groups]
        self._look_up = lru_cache(maxsize=65536)(self._find)

    def __reduce__(self) -> tuple[Any, ...]:
        return Lexicon, (self.symbols, self.state)

    @classmethod
    def from_sentences(
        cls, symbols: Sequence[Symbol], sentences: Iterable[Iterable[tuple[str, Symbol]]]
    ) -> "Lexicon":
        ids, groups = _numbered(symbols), _numbered(map(group_of, symbols))
        group_ids = np.array([groups[group_of(symbol)] for symbol in symbols])
        sightings = Counter(
            (plain_digits(word), place == 0, ids[symbol])
            for sentence in sentences
            for place, (word, symbol) in enumerate(sentence)
        )
        spellings = dict.fromkeys(word for word, _, _ in sightings)
        rows = _numbered(sorted(_entry(word, first, spellings) for word, first, _ in sightings))
        frequencies, in_symbol = np.zeros(len(rows)), np.zeros(len(symbols))
        as_verb = np.zeros(len(rows), np.int32)
        counts: Counter[tuple[int, int]] = Counter()
        in_group: Counter[tuple[int, int]] = Counter()
        for (word, first, symbol), count in sightings.items():
            row = rows[_entry(word, first, spellings)]
            frequencies[row] += count
            as_verb[row] += count * is_verb(symbols[symbol].label)
            in_symbol[symbol] += count
            counts[row, symbol] += count
            in_group[row, group_ids[symbol]] += count

        is_open = np.array([len(group) == 1 for group in groups])
        rare: defaultdict[tuple[str, ...], Doubles] = defaultdict(lambda: np.zeros(len(groups)))
        rare[("",)] += 0.01 * is_open
        for (word, first, symbol), count in sightings.items():
            if (
                frequencies[rows[_entry(word, first, spellings)]] <= _RARE
                and is_open[group_ids[symbol]]
            ):
                classes = tuple(signatures(word, first, rows))
                for size in range(1, len(classes) + 1):
                    rare[classes[:size]][group_ids[symbol]] += count
        by_signature = _smooth_signatures(rare)

        def kept(count: float) -> float:
            return count / (count + _SPREAD)

        own = {cell: n * kept(in_group[cell[0], group_ids[cell[1]]]) for cell, n in counts.items()}
        spread = {cell: n * (1 - kept(n)) for cell, n in in_group.items()}
        novelty = _NOVELTY / np.sqrt(frequencies)
        names = _numbered(by_signature)
        narrowest = [names[_narrowest(word, False, rows, names)] for word in rows]
        # Each signature is a word of its own, as common as the words seen once that fall in it.
        unknown = 0.5 + np.bincount(narrowest, frequencies == 1, len(names))
        state = {
            "words": list(rows),
            "frequencies": frequencies.astype(np.int32),
            "verb_frequencies": as_verb,
            "counts": Table.from_cells(own, len(rows)),
            "spread": Table.from_cells(spread, len(rows)),
            "shares": in_symbol / np.bincount(group_ids, in_symbol)[group_ids],
            "signatures": list(names),
            "by_signature": np.array(list(by_signature.values()), np.float32),
            "novelty": novelty.astype(np.float32),
            "unknown": unknown,
            "signature_mass": unknown
            + np.bincount(narrowest, novelty.astype(np.float32), len(names)),
        }
        return cls(symbols, state)

    def times_seen_as_verb(self, word: str) -> int:
        """How often the treebank has `word` as a verb, in this spelling or in lower case."""
        spellings = {plain_digits(word), plain_digits(word).lower()}
        rows = [self.rows[spelling] for spelling in spellings if spelling in self.rows]
        return sum(int(self.state["verb_frequencies"][row]) for row in rows)

    def _find(self, word: str, is_first: bool) -> tuple[int, int, float]:
        word = _entry(plain_digits(word), is_first, self.rows)
        row = self.rows.get(word, UNKNOWN)
        name = _narrowest(word, is_first and row == UNKNOWN, self.rows, self._signatures)
        signature = self._signatures[name]
        mass = self.state["unknown"][signature] if row == UNKNOWN else self.state["novelty"][row]
        return row, signature, float(mass)

    def look_up(self, words: Sequence[str], lengths: Ints) -> tuple[Ints, Doubles]:
        """Each word's row and signature, and its mass on that signature."""
        is_first = np.zeros(len(words), bool)
        is_first[offsets_of(lengths)[:-1]] = True
        found = np.array(list(map(self._look_up, words, is_first.tolist()))).reshape(-1, 3)
        return found[:, :2].astype(np.int32), found[:, 2].copy()

    def lattice(
        self,
        words: Sequence[str],
        lengths: Ints,
        candidates: tuple[Ints, Floats] | None = None,
        *,
        power: float = 1.0,
        floor: float = 0.0,
    ) -> Words:
        """The symbols that the words of some sentences may be. See `_lattice.lattice`."""
        supertags, scores = candidates or (None, None)
        return lattice(
            *self.look_up(words, lengths),
            self._counts,
            self._spread,
            self.state["by_signature"],
            self.groups,
            self.state["shares"],
            self.totals,
            self._supertag_offsets,
            supertags,
            scores,
            power,
            floor,
        )


def _narrowest(
    word: str, is_first: bool, known: Mapping[str, int], names: Mapping[str, int]
) -> str:
    return next(name for name in reversed(signatures(word, is_first, known)) if name in names)


def _smooth_signatures(rare: Mapping[tuple[str, ...], Doubles]) -> dict[str, Doubles]:
    """p(group | signature), each leaning on the next wider signature."""
    smoothed: dict[str, Doubles] = {}
    for classes, counts in sorted(rare.items(), key=lambda item: item[0]):
        if len(classes) == 1:
            smoothed[classes[-1]] = counts / counts.sum()
        elif counts.sum() >= _FEWEST_SIGNATURE_WORDS:
            mixed = counts + _SIGNATURE_SMOOTHING * smoothed[classes[-2]]
            smoothed[classes[-1]] = mixed / mixed.sum()
    return smoothed
