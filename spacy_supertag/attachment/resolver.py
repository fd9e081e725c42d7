"""The whole resolver: the lexical model's opinion of each PP, pooled with the parsers'."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..util.arrays import Doubles, Ints
from . import _pool
from .from_arcs import ArcReading
from .from_trees import TreeReading
from .lexical import Lexical, has_choice
from .pool import Options
from .problems import Words, problem_of
from .readings import NO_WORD, Phrase, Reading, chains
from .terms import Terms

# What a parser says of a PP. The pool has weights for each pair of these.
NOTHING, ITS_CHOICE, ITS_POSTERIOR = range(3)
# The scores of a head: the lexical log-odds, whether it has any, the posterior and the choice of
# the tree and of the dependencies, and a last one for the chance that no listed head is right.
PRIOR = np.array([0.5, 0.0, 0.3, 1.0, 0.3, 1.0, 0.0])
_NO_HEAD = (0.0,) * (len(PRIOR) - 1) + (1.0,)
_FLOOR = -8.0  # below any score that a parser stores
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


def shared_head(parses: Parses, word: int) -> int:
    """The head of a flat noun phrase by the dependencies, where trees may choose another."""
    extent, heads = parses.trees.extents.get(word, ()), parses.arcs.heads
    for _ in extent:
        if heads[word] == word or heads[word] not in extent:
            break
        word = heads[word]
    return word


def _source(phrase: Phrase | None) -> int:
    return NOTHING if phrase is None else ITS_POSTERIOR if phrase.rivals else ITS_CHOICE


def _add_options(
    parses: Parses, question: Question, lexical: dict[int, float], scores: list[float]
) -> list[int]:
    """Return the possible heads, and add their scores. The last is none of the others."""
    (phrase, in_tree, in_arcs), arcs = question, parses.arcs
    tree_head = arc_head = NO_WORD
    tree_scores: dict[int, float] = {}
    arc_scores = in_arcs.rivals if in_arcs else {}
    heads = [*lexical, *arc_scores]
    if in_tree:
        for word, score in in_tree.rivals.items():
            tree_scores.setdefault(shared_head(parses, word), score)
        heads += tree_scores
        heads.append(tree_head := shared_head(parses, in_tree.head))
    if in_arcs:
        heads += map(arcs.copulas.get, arc_scores, arc_scores)
        heads.append(arc_head := in_arcs.head)
    kept = []
    for head in dict.fromkeys(heads):
        if not phrase.first <= head <= phrase.object or head in (tree_head, arc_head):
            governor = arcs.governor(head)
            kept.append(head)
            scores += (
                lexical.get(head, 0.0),
                head in lexical,
                tree_scores.get(head, _FLOOR) - _FLOOR,
                head == tree_head,
                arc_scores.get(governor, _FLOOR) - _FLOOR,
                # Dependencies cannot tell a copula from its predicate, unless that is a noun.
                head == arc_head or (governor == arc_head and governor not in arcs.copulas),
                0.0,
            )
    scores += _NO_HEAD
    return [*kept, NO_WORD]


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
        heads, scores, counts = list[int](), list[float](), []
        for question in questions:
            own = _add_options(parses, question, odds.get(question.phrase.last, {}), scores)
            heads += own
            counts.append(len(own))
        choices = np.arange(len(counts), dtype=np.int32).repeat(counts)
        options = Options(np.array(scores, float).reshape(-1, len(PRIOR)), choices)
        sources = [3 * _source(q.in_tree) + _source(q.in_arcs) for q in questions]
        return Opinions(questions, np.array(sources, np.int32), options, heads)

    def answers(self, parses: Parses) -> list[Answer]:
        if not (parses.trees.phrases or parses.arcs.phrases):
            return []
        questions, sources, options, heads = self.opinions(parses)
        ranked = _pool.ranked(*options, self.weights, sources, heads, _LEAST_PROBABILITY)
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
