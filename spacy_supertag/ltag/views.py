"""The supertagger and the parser as the two views of co-training. A label is a derivation."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from tqdm import tqdm

from ..treebank.tree import Tree
from .cotraining import Labelled
from .derivations import Step, compose
from .lexicon import Dictionary
from .models import N_BEST, Example, Model, Parser, Supertagger, Tagging

Words: TypeAlias = Sequence[str]

_WEIGHT = 0.3  # of a model-labelled sentence, beside one from the treebank
_OFF_THE_PATH = 0.01
_SHARED_SENTENCES = 5000


def _learn(model: Model, examples: Sequence[tuple[Words, Any]]) -> None:
    model.learn(
        Example(words, [Step(*step) for step in label], _WEIGHT) for words, label in examples
    )


def _progress(sentences: Sequence[Words]) -> Any:
    return tqdm(sentences, unit=" sentences", delay=2, disable=None, leave=False)


class TaggerView:
    """The paper's H1. The parser only joins up the trees of its best path."""

    def __init__(self, tagger: Supertagger, parser: Parser) -> None:
        self.tagger, self._parser = tagger, parser
        self._taggings: dict[tuple[str, ...], Tagging] = {}

    def tag(self, words: Words) -> Tagging:
        """Both views ask about the same sentences, so the answers are kept for a while."""
        if (key := tuple(words)) not in self._taggings:
            if len(self._taggings) > _SHARED_SENTENCES:
                self._taggings.clear()
            self._taggings[key] = self.tagger.tag(words, N_BEST)
        return self._taggings[key]

    def label(self, sentences: Sequence[Words]) -> list[Labelled | None]:
        found: list[Labelled | None] = []
        for words in _progress(sentences):
            best, score, lattice = self.tag(words)
            # Few paths fit together as they are, so other trees may stand in at a high price.
            narrow = [
                list(({other: _OFF_THE_PATH * p for other, p in pairs} | {tree: 1.0}).items())
                for tree, pairs in zip(best, lattice, strict=True)
            ]
            derivation, whole = self._parser.parse(words, narrow, persist=False)
            found.append(None if whole is None else Labelled(derivation, score, best))
        return found

    def learn(self, examples: Sequence[tuple[Words, Any]]) -> None:
        _learn(self.tagger, examples)
        self._taggings.clear()


class ParserView:
    """The paper's H2, over the supertagger's lattice."""

    def __init__(self, parser: Parser, tagger: TaggerView) -> None:
        self.parser, self._tagger = parser, tagger

    def tree(self, words: Words) -> Tree:
        return compose(self.parser.parse(words, self._tagger.tag(words).lattice).derivation, words)

    def label(self, sentences: Sequence[Words]) -> list[Labelled | None]:
        parses = (self.parser.parse(s, self._tagger.tag(s).lattice) for s in _progress(sentences))
        return [
            None if score is None else Labelled(steps, score, [step.tree for step in steps])
            for steps, score in parses
        ]

    def learn(self, examples: Sequence[tuple[Words, Any]]) -> None:
        _learn(self.parser, examples)


def seed_views(seed: Sequence[Example], dictionary: Dictionary) -> tuple[TaggerView, ParserView]:
    tagger, parser = Supertagger(dictionary), Parser(dictionary)
    tagger.learn(seed)
    parser.learn(seed)
    first = TaggerView(tagger, parser)
    return first, ParserView(parser, first)
