"""A treebank's counts of words and word symbols, smoothed by part of speech.

A *group* is a part of speech, or one function word within it. A word's mass on a symbol is its own
count there, plus mass that it spreads over the symbol's group in the treebank's proportions. That
is equation 2 of Deoskar, Rooth and Sima'an. Unknown words count as their signature, and each
signature has a row of its own, after those of the words.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..treebank.frames import split_supertag
from ..treebank.labels import is_verb
from ..treebank.spelling import plain_digits
from ..treebank.symbols import FUNCTION_WORD, Symbol
from ..util.arrays import Doubles, Floats, Ints, numbered
from .signatures import entry, narrowest, signatures
from .sparse import Table

_SPREAD = 1.0  # how many sightings the treebank's proportions are worth, against a word's own
_NOVELTY = 0.3  # the mass that a word seen once keeps for parts of speech it was not seen with
_RARE = 2  # words seen this often or less teach the signatures
_FEWEST_SIGNATURE_WORDS = 6
_SIGNATURE_SMOOTHING = 5.0


def _group(symbol: Symbol) -> tuple[str, ...]:
    marks = [feature for feature in symbol.features if feature[0] == FUNCTION_WORD]
    return (split_supertag(symbol.label)[0], *marks)


class Masses(NamedTuple):
    """The mass of row r on symbol s of group g is

    own[r, s] + shares[s] * (spread[r, g] + novelty[r] * by_signature[signatures[r], g])
    """

    own: Table
    spread: Table
    novelty: Floats
    signatures: Ints


@dataclass
class WordCounts:
    words: list[str]
    signatures: list[str]
    frequencies: Ints  # by word
    verb_frequencies: Ints
    groups: Ints  # by symbol
    shares: Doubles  # p(symbol | group)
    by_signature: Floats  # p(group | signature)
    masses: Masses

    @classmethod
    def from_sentences(
        cls, symbols: Sequence[Symbol], sentences: Iterable[Iterable[tuple[str, Symbol]]]
    ) -> "WordCounts":
        ids, group_ids = numbered(symbols), numbered(map(_group, symbols))
        groups = np.array([group_ids[_group(symbol)] for symbol in symbols], np.int32)
        sightings = Counter(
            (plain_digits(word), place == 0, ids[symbol])
            for sentence in sentences
            for place, (word, symbol) in enumerate(sentence)
        )
        spellings = {word for word, _, _ in sightings}
        entries = [entry(word, first, spellings) for word, first, _ in sightings]
        words = numbered(sorted(entries))
        rows = np.array([words[word] for word in entries])
        columns = np.array([symbol for _, _, symbol in sightings])
        counts = np.array(list(sightings.values()))
        frequencies = np.bincount(rows, counts)
        verbs = np.array([is_verb(symbol.label) for symbol in symbols])

        is_open = np.array([len(group) == 1 for group in group_ids])
        rare: defaultdict[tuple[str, ...], Doubles] = defaultdict(lambda: np.zeros(len(is_open)))
        rare[("",)] += 0.01 * is_open
        for row, ((word, first, symbol), count) in zip(rows, sightings.items(), strict=True):
            if frequencies[row] <= _RARE and is_open[groups[symbol]]:
                classes = tuple(signatures(word, first, words))
                for size in range(1, len(classes) + 1):
                    rare[classes[:size]][groups[symbol]] += count
        by_signature = _smooth_signatures(rare)
        names = numbered(by_signature)
        of_word = [names[narrowest(word, False, words, names)] for word in words]
        # A signature is as common as the words seen once that fall in it.
        unknown = 0.5 + np.bincount(of_word, frequencies == 1, len(names))

        own = Table.of_cells(rows, columns, counts, len(words) + len(names))
        in_group, in_symbol = own.pooled(groups), own.column_sums(len(symbols))
        return cls(
            list(words),
            list(names),
            frequencies.astype(np.int32),
            np.bincount(rows, counts * verbs[columns]).astype(np.int32),
            groups,
            in_symbol / np.bincount(groups, in_symbol)[groups],
            np.array(list(by_signature.values()), np.float32),
            Masses(
                own.times(1 - _spread_share(in_group.at(own.rows, groups[own.columns]))),
                in_group.times(_spread_share(in_group.values)),
                np.append(_NOVELTY / np.sqrt(frequencies), unknown).astype(np.float32),
                np.array([*of_word, *names.values()], np.int32),
            ),
        )

    def totals(self, masses: Masses, rows: Any) -> Doubles:
        """Each symbol's mass in the rows that the mask `rows` picks."""
        signature_count, group_count = self.by_signature.shape
        novelty = np.bincount(masses.signatures, masses.novelty * rows, signature_count)
        spread = masses.spread.times(rows[masses.spread.rows]).column_sums(group_count)
        own = masses.own.times(rows[masses.own.rows]).column_sums(len(self.groups))
        return own + self.shares * (spread + novelty @ self.by_signature)[self.groups]

    def to_state(self) -> dict[str, Any]:
        return vars(self) | {"masses": self.masses._asdict()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "WordCounts":
        tables = {name: Table(*state["masses"][name]) for name in ("own", "spread")}
        parts: dict[str, Any] = {"masses": Masses(**state["masses"] | tables)}
        return cls(**state | parts)


def _spread_share(in_group: Any) -> Any:
    return _SPREAD / (in_group + _SPREAD)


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
