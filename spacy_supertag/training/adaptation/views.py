"""Co-training: the networks learn the sentences on which the pipeline's views agree best."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import Any

from spacy.language import Language

from ..._loading import load, parser_of
from ...doc.batch import doc_from_sentences
from ...doc.records import trees_of
from ...ltag.cotraining import Labelled, Settings, cotrain
from ...treebank.conllu import Sentence
from ...treebank.dependencies import dependencies_of
from ...treebank.tree import Tree, word_spans
from .task import Task
from .tuning import Lesson, Plan, networks_of, own_lessons, tune

_ROUNDS, _LONGEST = 3, 30
_MOST_CACHE, _SENTENCES_A_SECOND = 20_000, 40  # what one core gets through in a round
_PLAN = Plan(epochs=1, batch_words=1500, learn_rate=1e-3, kept_share=0.3)


def has_guided_parser(nlp: Language) -> bool:
    return parser_of(nlp) in networks_of(nlp)


def _heads(tree: Tree) -> list[int]:
    return [word.head for word in dependencies_of(tree)]


def crosses(arcs: Sentence, tree: Tree) -> list[bool]:
    """Whether the words below each word overlap a phrase without holding it or lying in it."""
    extents = [[i, i + 1] for i in range(len(arcs))]
    for i in range(len(arcs)):
        for word in accumulate(arcs, lambda word, _: arcs[word].head, initial=i):
            extents[word] = [min(extents[word][0], i), max(extents[word][1], i + 1)]
    phrases = {(a, b) for _, a, b in word_spans(tree) if b - a > 1}
    return [any(a < c < b < d or c < a < d < b for a, b in phrases) for c, d in extents]


def _grammar_trees(nlp: Language, sentences: list[list[str]]) -> list[Tree]:
    parser = parser_of(nlp)
    parser.use_scorer = False
    try:
        return trees_of(parser(doc_from_sentences(nlp.vocab, sentences)))
    finally:
        parser.use_scorer = True


class _Network:
    """The guided parser, with the dependency parser if there is one."""

    def __init__(self, task: Task) -> None:
        self.task, self.deadline = task, task.deadline
        self.lessons: list[Lesson] = []  # those of the last sentences that it labelled
        self._vocab = load(task.model).vocab

    def label(self, sentences: Sequence[Any]) -> list[Labelled | None]:
        self.lessons = list(chain.from_iterable(self.task.map("labelling", own_lessons, sentences)))
        return [
            Labelled(one, 0.0, _heads(Tree.from_string(one.tree or ""))) for one in self.lessons
        ]

    def learn(self, lessons: Sequence[tuple[Any, Any]]) -> None:
        if lessons:
            own = [lesson for _, lesson in lessons]
            tune(self.task.nlp, self._vocab, own, _PLAN, self.deadline.part(0.9))
            self.task.nlp.to_disk(teacher := self.task.work.folder / "teacher")
            self.task = self.task._replace(model=str(teacher))


class _Grammar:
    """The pure PCFG. It has no opinion on a word whose dependents do not fit its tree."""

    def __init__(self, network: _Network) -> None:
        self._network = network

    def label(self, sentences: Sequence[Any]) -> list[Labelled | None]:
        trees = chain.from_iterable(self._network.task.map("grammar", _grammar_trees, sentences))
        found: list[Labelled | None] = []
        for tree, lesson in zip(trees, self._network.lessons, strict=True):
            doubts = crosses(lesson.arcs, tree) if lesson.arcs else [False] * len(lesson.words)
            parts = [
                None if doubt else head for head, doubt in zip(_heads(tree), doubts, strict=True)
            ]
            found.append(Labelled(None, 0.0, parts))
        return found

    def learn(self, lessons: Sequence[tuple[Any, Any]]) -> None:
        """Its lexicon has learned from the whole text already."""


def cotrain_views(task: Task) -> Iterator[str]:
    rounds = _ROUNDS - task.rounds_done
    pool = list(islice(task.text.sentences(_LONGEST, task.rounds_done), rounds * _MOST_CACHE))
    affordable = int(task.deadline.seconds_left * _SENTENCES_A_SECOND / max(rounds, 1))
    cache = min(_MOST_CACHE, affordable, 2 * len(pool) // (rounds + 1))
    if cache < 2:
        return
    network = _Network(task)
    settings = Settings("agreement", rounds, cache, cache // 2, step=0, self_training=True)
    loop = islice(cotrain((network, _Grammar(network)), pool, float, settings), 1, None)
    for left in task.deadline.limit(range(rounds, 0, -1)):
        network.deadline = task.deadline.part(1 / left)
        if one := next(loop, None):
            yield f"{len(one.taught[0]):,} model-labelled sentences"
