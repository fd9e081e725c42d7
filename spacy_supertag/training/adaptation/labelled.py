"""Learning from a few of the domain's own trees, whose labels may be new to the pipeline."""

from collections.abc import Iterator

from spacy.language import Language

from ..._loading import load, parser_of
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from .task import Task
from .tuning import Lesson, Plan, Tuner, networks_of, own_lessons

_EPOCHS, _MOST_EPOCHS, _ENOUGH_WORDS = 8, 30, 50_000


def can_learn_from_trees(nlp: Language) -> bool:
    return bool(parser_of(nlp) or networks_of(nlp))


def words_of(gold: Tree | Sentence) -> list[str]:
    return gold.words() if isinstance(gold, Tree) else [word.text for word in gold]


def learn_labelled(task: Task) -> Iterator[str]:
    trees = [gold for gold in task.labelled if isinstance(gold, Tree)]
    if trees and parser_of(task.nlp):
        parser_of(task.nlp)._extend_grammar(trees)
    if networks_of(task.nlp):
        sentences = list(map(words_of, task.labelled))
        own = (one for found in task.map("labelling", own_lessons, sentences) for one in found)
        lessons: list[Lesson] = [
            one._replace(tree=str(gold)) if isinstance(gold, Tree) else one._replace(arcs=gold)
            for one, gold in zip(own, task.labelled, strict=True)
        ]
        epochs = min(max(_EPOCHS, _ENOUGH_WORDS // sum(map(len, sentences))), _MOST_EPOCHS)
        plan = Plan(epochs, batch_words=400, learn_rate=1.5e-3, encoders_only=False)
        Tuner(task.nlp, load(task.model)).learn(lessons, plan, task.deadline.part(0.95))
    yield f"{len(task.labelled):,} sentences"
