"""From words to trees: the grammar and lexicon of a treebank, alone or with a network's scores."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..treebank.flat import Trees
from ..treebank.symbols import Derivation
from ..util.arrays import Floats, Ints, offsets_of
from . import _forest
from .boundaries import BoundaryMerit, count_neighbours
from .decoder import Decoder, Search, Spans, Words
from .forests import LEAF, Forest
from .grammar import NONE, Grammar
from .lexicon import Lexicon
from .posteriors import Posteriors
from .restoring import Restorer, choice_offsets, side_by_side
from .word_counts import WordCounts

# Each search runs only if the one before it found no tree.
_PURE = (Search(beam=2e-4), Search(beam=1e-6, glue=1e-9))
_GRAMMAR_WEIGHT = 0.5
_GUIDED_FOREST = Search(2e-3, 5e-3, _GRAMMAR_WEIGHT)
# After the usual searches: a filler of which the scorer is sure may have no gap to be found.
_LAST_RESORTS = (Search(1e-6, 1e-8, glue=1e-9), Search(0, 1e-30, glue=1e-9))
_GUIDED_POSTERIORS = (
    Search(1e-4, 1e-3, _GRAMMAR_WEIGHT),
    Search(1e-5, 1e-5, _GRAMMAR_WEIGHT),
    Search(1e-6, 1e-8, _GRAMMAR_WEIGHT, glue=1e-9),
)
_LEAST_EDGE = 1e-5
_LEXICON_FLOOR = 1e-5
_WORD_POWER = 2  # so that supertags keep their say beside the brackets that `mbr.py` favours
_FOREST_BEAM, _LEAST_POSTERIOR = 3e-3, 1e-3


class Trust(NamedTuple):
    """How far the best tree follows a scorer, and how far the grammar."""

    grammar_weight: float
    risk_weight: float  # see `mbr.py`
    searches: tuple[Search, ...]

    @classmethod
    def of(cls, grammar_weight: float, risk_weight: float, *usual: Search) -> "Trust":
        ladder = (one._replace(grammar_weight=grammar_weight) for one in usual + _LAST_RESORTS)
        return cls(grammar_weight, risk_weight, tuple(ladder))


# A strong scorer gains from more say and narrower searches. A weak one needs the grammar.
_WARY = Trust.of(_GRAMMAR_WEIGHT, 4.0, Search(2e-3, 2e-2), Search(1e-5, 2e-3), Search(1e-5, 1e-5))
_TRUSTING = Trust.of(
    0.35, 6.0, Search(5e-3, 3e-2), Search(1e-4, 2e-3), Search(1e-3, 2e-4, glue=1e-6)
)


class ChartScores(NamedTuple):
    """What a network says of the words and spans of a batch. The rest are as in `SpanScores`."""

    supertags: Ints  # (words, k): candidates, as the lexicon numbers them, or -1
    supertag_scores: Floats  # (words, k): their probabilities
    spans: Ints
    span_offsets: Ints
    span_scores: Floats
    label_scores: Floats

    def of_sentence(self, number: int, first_word: int) -> Spans:
        own = slice(self.span_offsets[number], self.span_offsets[number + 1])
        return self.spans[own] - first_word, self.span_scores[own], self.label_scores[own]


class Pcfg:
    def __init__(self, grammar: Grammar, lexicon: Lexicon, neighbours: dict[str, Any]) -> None:
        self.grammar, self.lexicon, self.neighbours = grammar, lexicon, neighbours
        self.label_columns: Ints | None = None  # see `Decoder`; set before any guided parse
        self.calibration: list[float] | None = None  # of its brackets' confidence
        self.trusts_scorer = False

    @property
    def trust(self) -> Trust:
        return _TRUSTING if self.trusts_scorer else _WARY

    def with_parts(self, grammar: Grammar, lexicon: Lexicon, neighbours: dict[str, Any]) -> "Pcfg":
        """Another, which stands to a scorer as this one does."""
        other = Pcfg(grammar, lexicon, neighbours)
        other.calibration, other.trusts_scorer = self.calibration, self.trusts_scorer
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @classmethod
    def from_derivations(
        cls, derivations: Sequence[Derivation], sentences: Sequence[Sequence[str]]
    ) -> "Pcfg":
        grammar = Grammar.from_derivations(derivations)
        tagged = (
            zip(words, (rule.parent for rule in rules if not rule.children), strict=True)
            for words, rules in zip(sentences, derivations, strict=True)
        )
        symbols = grammar.word_symbols
        lexicon = Lexicon(symbols, WordCounts.from_sentences(symbols, tagged))
        return cls(grammar, lexicon, count_neighbours(grammar, derivations))

    def to_state(self) -> dict[str, Any]:
        parts = {"grammar": self.grammar.to_state(), "lexicon": self.lexicon.to_state()}
        tuning = {"calibration": self.calibration, "trusts_scorer": self.trusts_scorer}
        return parts | {"neighbours": self.neighbours} | tuning

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Pcfg":
        grammar = Grammar.from_state(state["grammar"])
        lexicon = Lexicon.from_state(grammar.word_symbols, state["lexicon"])
        pcfg = cls(grammar, lexicon, state["neighbours"])
        pcfg.calibration = state.get("calibration") and list(state["calibration"])
        pcfg.trusts_scorer = bool(state.get("trusts_scorer"))
        return pcfg

    @cached_property
    def _decoders(self) -> dict[Search, Decoder]:
        return {}

    @cached_property
    def _boundaries(self) -> BoundaryMerit:
        return BoundaryMerit(self.grammar, self.neighbours)

    @cached_property
    def _restorer(self) -> Restorer:
        return Restorer(self.grammar)

    def decoder(self, search: Search) -> Decoder:
        if search not in self._decoders:
            exact = search._replace(beam=0, label_floor=0)
            if exact not in self._decoders:
                self._decoders[exact] = Decoder(self.grammar, exact, self.label_columns)
            self._decoders[search] = self._decoders[exact].with_beams(search)
        return self._decoders[search]

    def _lattice(
        self,
        words: Sequence[str],
        lengths: Ints,
        guide: ChartScores | None,
        floor: float,
        is_best: bool,
    ) -> Words:
        rows = self.lexicon.rows(words, lengths)
        if guide is None:
            return self.lexicon.lattice(rows, floor=floor)
        power, weight = (
            (_WORD_POWER, self.trust.grammar_weight) if is_best else (1, _GRAMMAR_WEIGHT)
        )
        candidates = guide.supertags, guide.supertag_scores**power
        return self.lexicon.lattice(rows, candidates, power=power * weight)

    def sentences(
        self,
        words: Sequence[str],
        lengths: Ints,
        guide: ChartScores | None = None,
        floor: float = _LEXICON_FLOOR,
    ) -> Iterator[tuple[Words, Spans | None, Floats | None]]:
        """Each sentence's words, spans and context, as a chart takes them."""
        offsets, symbols, weights = self._lattice(words, lengths, guide, floor, False)
        for number, (start, end) in enumerate(pairwise(offsets_of(lengths).tolist())):
            lattice = offsets[start : end + 1], symbols, weights
            if guide is None:
                yield lattice, None, self._boundaries.of(lattice)
            else:
                yield lattice, guide.of_sentence(number, start), None

    def decode(
        self,
        words: Sequence[str],
        lengths: Ints,
        guide: ChartScores | None = None,
        tags: Sequence[str] | None = None,
    ) -> Ints:
        """CKY: the choices of each sentence's best derivation, (2 * words - sentences, 2).

        A sentence without one gets a flat tree. See `restoring.py` for what the choices are.
        A word whose tag is not "" keeps it, if the grammar has that tag.
        """
        choices = np.empty((2 * len(words) - len(lengths), 2), np.int32)
        is_open = np.ones(len(lengths), np.uint8)
        lattice = self._lattice(words, lengths, guide, _LEXICON_FLOOR, True)
        weight = self.trust.grammar_weight
        if tags:
            lattice = self.lexicon.with_tags(lattice, tags)
        if guide is not None:
            spans = guide.spans, guide.span_scores, guide.label_scores
            for search in self.trust.searches:
                chart = self.decoder(search).chart
                if not chart.best_of_each(
                    lattice, spans, lengths, guide.span_offsets, is_open, choices
                ):
                    return choices
        starts, rows = offsets_of(lengths), choice_offsets(lengths)
        for i in np.flatnonzero(is_open).tolist():
            own = lattice[0][starts[i] : starts[i + 1] + 1], *lattice[1:]
            found = choices[rows[i] : rows[i + 1]]
            if guide is not None or not self._decode_alone(own, found):
                found[:] = self._flat(own, _WORD_POWER * weight if guide else 1)
        return choices

    def _decode_alone(self, lattice: Words, choices: Ints) -> bool:
        """Without a guide, a sentence at a time, since its context is large."""
        lengths, is_open = np.array([len(lattice[0]) - 1], np.int32), np.ones(1, np.uint8)
        inputs = lattice, None, lengths, np.zeros(2, np.int32), is_open, choices
        context = self._boundaries.of(lattice)
        return not all(self.decoder(one).chart.best_of_each(*inputs, context) for one in _PURE)

    def trees(self, choices: Ints, words: Sequence[str], lengths: Ints) -> Trees:
        return self._restorer.trees(choices, words, lengths)

    def parse(self, words: Sequence[str], lengths: Ints, guide: ChartScores | None = None) -> Trees:
        return self.trees(self.decode(words, lengths, guide), words, lengths)

    def forests(
        self,
        words: Sequence[str],
        lengths: Ints,
        guide: ChartScores | None = None,
        exact: bool = False,
    ) -> Iterator[Forest | None]:
        """Each sentence's likely derivations, or all of them if `exact`. None if there are none."""
        search = _GUIDED_FOREST if guide else Search(beam=0 if exact else _FOREST_BEAM)
        chart, floor = self.decoder(search).chart, 0 if exact else _LEAST_POSTERIOR
        for lattice, spans, context in self.sentences(words, lengths, guide, floor / 100):
            log_total, likely, posteriors = chart.likely_edges(lattice, spans, floor, context)
            edges, weights = _forest.pack(likely, posteriors)
            if len(edges):
                entries = edges[edges[:, 2] == LEAF, 1]
                places = np.searchsorted(lattice[0], entries, side="right").astype(np.int32) - 1
                yield Forest(log_total, edges, weights, places, lattice[1][entries])
            else:
                yield None

    def posteriors(
        self, words: Sequence[str], guide: ChartScores | None = None
    ) -> Posteriors | None:
        """Those of one sentence, or None if it has no parse."""
        lattice, spans, context = next(self.sentences(words, np.array([len(words)], "i"), guide))
        for search in _GUIDED_POSTERIORS if guide else _PURE:
            decoder = self.decoder(search)
            _, edges, shares = decoder.chart.likely_edges(lattice, spans, _LEAST_EDGE, context)
            if len(edges):
                return Posteriors(decoder, edges, shares)
        return None

    def _flat(self, lattice: Words, power: float) -> Ints:
        offsets, symbols, weights = lattice
        best = np.full(len(offsets) - 1, NONE, np.int32)
        for word, (start, end) in enumerate(pairwise(offsets)):
            if end > start:
                merits = weights[start:end] * self.grammar.occurrences[symbols[start:end]] ** power
                best[word] = symbols[start + np.argmax(merits)]
        return side_by_side(best)
