"""The PP resolver of Coppola et al. (2011): a lexical model's opinion, pooled with the parsers'."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..util.arrays import Doubles, Ints
from . import _opinions
from ._opinions import shared_head as shared_head
from .from_arcs import ArcReading
from .from_trees import TreeReading
from .lexical import Lexical, has_choice
from .pool import Options
from .problems import Words, problem_of
from .readings import NO_WORD, Phrase, Reading, chains
from .terms import Terms

# The weights of a head's scores, as `_opinions.Option` lists them, before they are fitted.
PRIOR = np.array([0.5, 0.0, 0.3, 1.0, 0.3, 1.0, 0.0])
_LEAST_PROBABILITY = 0.005


class Parses(NamedTuple):
    words: Words
    trees: TreeReading
    arcs: ArcReading


class Question(NamedTuple):
    """A PP, as each parser saw it. `phrase` is one of the two."""

    phrase: Phrase
    in_tree: Phrase | None
    in_arcs: Phrase | None


class Opinions(NamedTuple):
    questions: list[Question]
    sources: Ints  # for each question, 3 times what the tree says plus what the dependencies do
    options: Options
    heads: list[int]  # of each option


class Answer(NamedTuple):
    question: Question
    heads: list[tuple[float, int]]  # after their probabilities, the likeliest first


def _questions(parses: Parses) -> tuple[list[Question], list[Phrase]]:
    """All of them, and the phrases that only a tree has."""
    in_tree, questions, matched = parses.trees.by_preposition(), [], set()
    for phrase in parses.arcs.phrases:
        other = in_tree.get(phrase.last) or in_tree.get(phrase.first)
        questions.append(Question(phrase, other, phrase))
        matched.add(other and other.last)
    rest = [phrase for phrase in parses.trees.phrases if phrase.last not in matched]
    return questions + [Question(phrase, phrase, None) for phrase in rest], rest


class Resolver(NamedTuple):
    terms: Terms
    classes: list[str]  # of the entities that training had
    lexical: Lexical
    weights: Doubles = np.tile(PRIOR, (9, 1))

    def _log_odds(
        self, parses: Parses, readings: Iterable[tuple[Reading, list[Phrase]]]
    ) -> dict[int, dict[int, float]]:
        """For the last preposition of each PP, how far each site falls behind the best."""
        found, problems = [], []
        for reading, phrases in readings:
            for chain in chains(phrases, reading.verbs, parses.words.tags):
                if has_choice(problem := problem_of(chain, reading, parses.words)):
                    found.append(chain)
                    problems.append(problem)
                    if reading is parses.trees:
                        chain.sites[:] = [shared_head(parses, site) for site in chain.sites]
        odds: dict[int, dict[int, float]] = {}
        values = iter(self.lexical.log_odds(problems, self.terms) if problems else ())
        for sites, phrases in found:
            for end, phrase in enumerate(phrases, 2):
                odds[phrase.last] = own = dict(zip(sites[:end], values, strict=False))
                own.pop(NO_WORD, None)
        return odds

    def opinions(self, parses: Parses) -> Opinions:
        questions, rest = _questions(parses)
        odds = self._log_odds(parses, [(parses.arcs, parses.arcs.phrases), (parses.trees, rest)])
        scores, choices, sources, heads = _opinions.options(parses, questions, odds)
        return Opinions(questions, sources, Options(scores, choices), heads)

    def answers(self, parses: Parses) -> list[Answer]:
        if not (parses.trees.phrases or parses.arcs.phrases):
            return []
        questions, sources, options, heads = self.opinions(parses)
        ranked = _opinions.ranked(*options, self.weights, sources, heads, _LEAST_PROBABILITY)
        return list(map(Answer, questions, ranked))

    def to_state(self) -> dict[str, Any]:
        return {
            "clusters": self.terms.clusters,
            "classes": self.classes,
            "lexical": self.lexical.to_state(),
            "weights": self.weights.tolist(),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Resolver":
        lexical = Lexical.from_state(state["lexical"])
        return cls(Terms(state["clusters"]), state["classes"], lexical, np.array(state["weights"]))
