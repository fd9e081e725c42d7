"""p(word | word symbol), from a treebank's counts and from any evidence of raw text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import accumulate
from typing import Any

import numpy as np

from ..treebank.frames import split_supertag
from ..treebank.spelling import plain_digits
from ..treebank.symbols import Symbol
from ..util.arrays import Doubles, Floats, Ints, numbered, offsets_of
from ..util.memo import Memo
from ._lattice import Lattices, SparseRows
from .decoder import Words
from .estimators import Evidence, estimate
from .signatures import entry, narrowest
from .word_counts import WordCounts


class Lexicon:
    """`symbols` are the grammar's word symbols, whose order keeps each supertag together.

    Every word has a *row*: its own, or that of its signature.
    """

    def __init__(
        self, symbols: Sequence[Symbol], treebank: WordCounts, evidence: Evidence | None = None
    ) -> None:
        self.symbols, self.treebank, self.evidence = symbols, treebank, evidence
        self.supertags = numbered(symbol.label for symbol in symbols)
        sizes = np.array(list(Counter(symbol.label for symbol in symbols).values()), np.int32)
        self._supertag_offsets = offsets_of(sizes)
        self.supertag_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        self._known, self._signatures = numbered(treebank.words), numbered(treebank.signatures)
        new_words = evidence.words if evidence else ()
        self._new = {word: i for i, word in enumerate(new_words, len(treebank.masses.novelty))}
        self._masses, self._is_free, self._totals = estimate(treebank, evidence)
        self._own = SparseRows(*self._masses.own, len(symbols))
        self._spread = SparseRows(*self._masses.spread, treebank.by_signature.shape[1])
        self._lattices = Lattices(
            self._own,
            self._spread,
            self._masses.novelty.astype(np.float64),
            self._masses.signatures.astype(np.int32),
            self._is_free.astype(np.int32),
            treebank.by_signature,
            treebank.groups,
            treebank.shares,
            self._totals,
            self._supertag_offsets,
        )
        self._first_row = Memo(partial(self.row, is_first=True), 8192).__getitem__
        self._later_row = Memo(partial(self.row, is_first=False)).__getitem__

    def __reduce__(self) -> tuple[Any, ...]:
        return Lexicon, (self.symbols, self.treebank, self.evidence)

    def __len__(self) -> int:
        return len(self._is_free)

    def to_state(self) -> dict[str, Any]:
        evidence = self.evidence and self.evidence.to_state()
        return {"treebank": self.treebank.to_state(), "evidence": evidence}

    @classmethod
    def from_state(cls, symbols: Sequence[Symbol], state: Mapping[str, Any]) -> "Lexicon":
        evidence = state["evidence"] and Evidence.from_state(state["evidence"])
        return cls(symbols, WordCounts.from_state(state["treebank"]), evidence)

    def with_evidence(self, evidence: Evidence | None) -> "Lexicon":
        return Lexicon(self.symbols, self.treebank, evidence)

    def times_seen_as_verb(self, word: str) -> int:
        """How often the treebank has `word` as a verb, in this spelling or in lower case."""
        spellings = {plain_digits(word), plain_digits(word).lower()} & self._known.keys()
        return sum(int(self.treebank.verb_frequencies[self._known[word]]) for word in spellings)

    def own_row(self, word: str, is_first: bool) -> int | None:
        word = plain_digits(word)
        for rows in (self._known, self._new):
            if (row := rows.get(entry(word, is_first, rows))) is not None:
                return row
        return None

    def signature(self, word: str, is_first: bool) -> int:
        name = narrowest(plain_digits(word), is_first, self._known, self._signatures)
        return self._signatures[name]

    def row(self, word: str, is_first: bool) -> int:
        row = self.own_row(word, is_first)
        return len(self._known) + self.signature(word, is_first) if row is None else row

    def rows(self, words: Sequence[str], lengths: Ints) -> Ints:
        """The rows of the words of some sentences."""
        rows = list(map(self._later_row, words))
        for first in accumulate(lengths.tolist()[:-1], initial=0) if rows else ():
            rows[first] = self._first_row(words[first])
        return np.array(rows, np.int32)

    def probabilities(self, rows: Ints, symbols: Ints) -> Doubles:
        """p(row | symbol) for each pair."""
        masses, groups = self._masses, self.treebank.groups[symbols]
        guessed = self.treebank.by_signature[masses.signatures[rows], groups]
        spread = self._spread.at(rows, groups) + masses.novelty[rows].astype(float) * guessed
        mass = self._own.at(rows, symbols) + self.treebank.shares[symbols] * spread
        return mass / self._totals[self._is_free[rows], symbols]

    @property
    def occurrences(self) -> Doubles:
        """Each symbol's smoothed count in the treebank."""
        return self._totals[0]

    def frames(self, word: str) -> dict[str, float]:
        """p(supertag | word), likeliest first."""
        symbols = np.arange(len(self.symbols), dtype=np.int32)
        rows = np.full_like(symbols, self.row(word, False))
        joint = np.bincount(self.supertag_of, self.probabilities(rows, symbols) * self.occurrences)
        shares = zip(self.supertags, (joint / joint.sum()).tolist(), strict=True)
        return {name: p for name, p in sorted(shares, key=lambda pair: -pair[1]) if p > 0}

    @cached_property
    def _symbols_by_tag(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number, symbol in enumerate(self.symbols):
            found.setdefault(split_supertag(symbol.label)[0], []).append(number)
        return found

    def with_tags(self, words: Words, tags: Sequence[str]) -> Words:
        """A lattice in which each word has only symbols of its tag, if the grammar has any.

        A word that the lexicon would never give that tag gets all of the tag's symbols.
        """
        offsets, symbols, weights = words
        kinds, tag_of = numbered(self._symbols_by_tag), np.empty(len(self.symbols), np.int32)
        for tag, own in self._symbols_by_tag.items():
            tag_of[own] = kinds[tag]
        wanted = np.array([kinds.get(tag, -1) for tag in tags])
        places = np.arange(len(tags)).repeat(np.diff(offsets))
        kept = (wanted[places] < 0) | (wanted[places] == tag_of[symbols])
        columns = [(places[kept], symbols[kept], weights[kept])]
        is_bare = (wanted >= 0) & (np.bincount(places[kept], minlength=len(tags)) == 0)
        for word in np.flatnonzero(is_bare).tolist():
            every = np.array(self._symbols_by_tag[tags[word]], np.int32)
            columns.append((np.full(len(every), word), every, np.ones(len(every))))
        places, symbols, weights = map(np.concatenate, zip(*columns, strict=True))
        order, sizes = np.argsort(places, kind="stable"), np.bincount(places, minlength=len(tags))
        return offsets_of(sizes.astype(np.int32)), symbols[order], weights[order]

    def lattice(
        self,
        rows: Ints,
        candidates: tuple[Ints, Floats] | None = None,
        *,
        power: float = 1.0,
        floor: float = 0.0,
    ) -> Words:
        """The symbols that words with these rows may be. See `Lattices.of`."""
        supertags, scores = candidates or (None, None)
        return self._lattices.of(rows, supertags, scores, power, floor)
