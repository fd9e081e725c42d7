"""From words to trees: the grammar and lexicon of a treebank, alone or guided by outside scores."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats, Ints, offsets_of
from ..treebank.frames import split_supertag
from ..treebank.restoring import Step
from ..treebank.symbols import Derivation
from . import _forest
from .decoder import Decoder, Search, Sentence, Words
from .forests import LEAF, Forest
from .grammar import Grammar
from .lexicon import Lexicon
from .outlook import Outlook, count_neighbours
from .word_counts import WordCounts

# Each search runs only if the one before it found no tree.
_PURE = (Search(beam=2e-4), Search(beam=1e-6, glue=1e-9))
_GUIDED = (
    Search(beam=2e-3, label_floor=5e-3, grammar_weight=0.5),
    Search(beam=1e-5, label_floor=1e-5, grammar_weight=0.5),
    Search(beam=1e-6, label_floor=1e-8, grammar_weight=0.5, glue=1e-9),
)
_LEXICON_FLOOR = 1e-5
_WORD_POWER = 2  # so that supertags keep their say beside the brackets that `risk.py` favours
_FOREST_BEAM, _LEAST_POSTERIOR = 3e-3, 1e-3


class Guide(NamedTuple):
    """Outside scores for the words and spans of a batch."""

    supertags: Ints  # each word's candidates, as the lexicon numbers them, padded with -1
    supertag_scores: Floats
    spans: Ints  # first and last word, counted through the batch
    span_offsets: Ints
    span_scores: Floats
    label_scores: Floats


class Pcfg:
    def __init__(self, grammar: Grammar, lexicon: Lexicon, neighbours: dict[str, Any]) -> None:
        self.grammar, self.lexicon, self.neighbours = grammar, lexicon, neighbours
        self.label_columns: Ints | None = None  # see `Decoder`; set before any guided parse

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
        return parts | {"neighbours": self.neighbours}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Pcfg":
        grammar = Grammar.from_state(state["grammar"])
        lexicon = Lexicon.from_state(grammar.word_symbols, state["lexicon"])
        return cls(grammar, lexicon, state["neighbours"])

    @cached_property
    def _decoders(self) -> dict[Search, Decoder]:
        return {}

    @cached_property
    def _outlook(self) -> Outlook:
        return Outlook(self.grammar, self.neighbours)

    def decoder(self, search: Search) -> Decoder:
        if search not in self._decoders:
            self._decoders[search] = Decoder(self.grammar, search, self.label_columns)
        return self._decoders[search]

    def _sentences(
        self, words: Sequence[str], lengths: Ints, guide: Guide | None, floor: float, power: int = 1
    ) -> Iterator[Sentence]:
        rows = self.lexicon.rows(words, lengths)
        if guide is None:
            offsets, symbols, weights = self.lexicon.lattice(rows, floor=floor)
        else:
            offsets, symbols, weights = self.lexicon.lattice(
                rows,
                (guide.supertags, guide.supertag_scores**power),
                power=power * _GUIDED[0].grammar_weight,
            )
        for sentence, (start, end) in enumerate(pairwise(offsets_of(lengths).tolist())):
            lattice = offsets[start : end + 1], symbols, weights
            if guide is None:
                yield Sentence(lattice, None, self._outlook.of(lattice))
            else:
                own = slice(guide.span_offsets[sentence], guide.span_offsets[sentence + 1])
                spans = guide.spans[own] - start, guide.span_scores[own], guide.label_scores[own]
                yield Sentence(lattice, spans, None)

    def parse(
        self, words: Sequence[str], lengths: Ints, guide: Guide | None = None
    ) -> Iterator[list[Step]]:
        """A derivation for each sentence. Where the grammar has none, a flat one."""
        searches = _GUIDED if guide else _PURE
        for sentence in self._sentences(words, lengths, guide, _LEXICON_FLOOR, _WORD_POWER):
            for search in searches:
                if steps := self.decoder(search).best_steps(sentence):
                    yield steps
                    break
            else:
                power = _WORD_POWER * searches[0].grammar_weight if guide else 1
                yield self._flat(sentence.words, power)

    def forests(
        self, words: Sequence[str], lengths: Ints, guide: Guide | None = None, exact: bool = False
    ) -> Iterator[Forest | None]:
        """Each sentence's likely derivations, or all of them if `exact`. None if there are none."""
        search = _GUIDED[0] if guide else Search(beam=0 if exact else _FOREST_BEAM)
        chart, floor = self.decoder(search).chart, 0 if exact else _LEAST_POSTERIOR
        for lattice, spans, outlook in self._sentences(words, lengths, guide, floor / 100):
            log_total, likely, posteriors = chart.likely_edges(lattice, spans, floor, outlook)
            edges, weights = _forest.pack(likely, posteriors)
            if len(edges):
                entries = edges[edges[:, 2] == LEAF, 1]
                places = np.searchsorted(lattice[0], entries, side="right").astype(np.int32) - 1
                yield Forest(log_total, edges, weights, places, lattice[1][entries])
            else:
                yield None

    def _flat(self, lattice: Words, power: float) -> list[Step]:
        offsets, symbols, weights = lattice
        leaves = []
        for start, end in pairwise(offsets):
            tag = "XX"
            if end > start:
                merits = weights[start:end] * self.grammar.occurrences[symbols[start:end]] ** power
                symbol = self.grammar.symbols[symbols[start + np.argmax(merits)]]
                tag = split_supertag(symbol.label)[0]
            leaves.append([Step(tag, 0)])
        return join(leaves, "FRAG")


def join(derivations: Sequence[list[Step]], label: str) -> list[Step]:
    """Derivations side by side, under one new phrase."""
    brackets = [Step(label, 1), *[Step(None, 2)] * (len(derivations) - 1)]
    return brackets + [step for derivation in derivations for step in derivation]
