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
from .decoder import Decoder, Search, Spans, Words
from .grammar import Grammar
from .lexicon import Lexicon

# Each search runs only if the one before it found no tree.
_PURE = (Search(beam=1e-4), Search(beam=1e-6, glue=1e-9))
_GUIDED = (
    Search(beam=1e-4, label_floor=1e-4, grammar_weight=0.3),
    Search(beam=1e-6, label_floor=1e-8, grammar_weight=0.3, glue=1e-9),
)
_LEXICON_FLOOR = 1e-5


class Guide(NamedTuple):
    """Outside scores for the words and spans of a batch."""

    supertags: Ints  # each word's candidates, as the lexicon numbers them, padded with -1
    supertag_scores: Floats
    spans: Ints  # first and last word, counted through the batch
    span_offsets: Ints
    span_scores: Floats
    label_scores: Floats


class Pcfg:
    def __init__(self, grammar: Grammar, lexicon: Lexicon) -> None:
        self.grammar, self.lexicon = grammar, lexicon
        self.label_columns: Ints | None = None  # see `Decoder`; set before any guided parse

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_decoders"}

    @classmethod
    def from_derivations(
        cls, derivations: Sequence[Derivation], sentences: Sequence[Sequence[str]]
    ) -> "Pcfg":
        grammar = Grammar.from_derivations(derivations)
        tagged = (
            zip(words, (rule.parent for rule in rules if not rule.children), strict=True)
            for words, rules in zip(sentences, derivations, strict=True)
        )
        return cls(grammar, Lexicon.from_sentences(grammar.word_symbols, tagged))

    def to_state(self) -> dict[str, Any]:
        return {"grammar": self.grammar.to_state(), "lexicon": self.lexicon.state}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Pcfg":
        grammar = Grammar.from_state(state["grammar"])
        return cls(grammar, Lexicon(grammar.word_symbols, state["lexicon"]))

    @cached_property
    def _decoders(self) -> dict[Search, Decoder]:
        return {}

    def decoder(self, search: Search) -> Decoder:
        if search not in self._decoders:
            self._decoders[search] = Decoder(self.grammar, search, self.label_columns)
        return self._decoders[search]

    def parse(
        self, words: Sequence[str], lengths: Ints, guide: Guide | None = None
    ) -> Iterator[list[Step]]:
        """A derivation for each sentence. Where the grammar has none, a flat one."""
        searches = _GUIDED if guide else _PURE
        offsets, symbols, weights = self.lexicon.lattice(
            words,
            lengths,
            (guide.supertags, guide.supertag_scores) if guide else None,
            power=searches[0].grammar_weight,
            floor=0.0 if guide else _LEXICON_FLOOR,
        )
        starts = offsets_of(lengths).tolist()
        for sentence, (start, end) in enumerate(pairwise(starts)):
            lattice = offsets[start : end + 1], symbols, weights
            spans: Spans | None = None
            if guide:
                rows = slice(guide.span_offsets[sentence], guide.span_offsets[sentence + 1])
                spans = guide.spans[rows] - start, guide.span_scores[rows], guide.label_scores[rows]
            for search in searches:
                if steps := self.decoder(search).best_steps(lattice, spans):
                    yield steps
                    break
            else:
                yield self._flat(lattice, searches[0].grammar_weight)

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
