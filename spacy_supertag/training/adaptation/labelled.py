"""Learning from a few of the domain's own trees, whose labels may be new to the pipeline."""

from collections.abc import Iterator, Sequence

from spacy.language import Language

from ...corpus.treebanks import words_of
from ...loading import load, parser_of, require_parser
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from .task import Task
from .tuning import LabelledSentence, Tuner, Tuning, networks_of, own_labels

_EPOCHS, _MOST_EPOCHS, _ENOUGH_WORDS = 8, 30, 50_000


def can_learn_from_trees(nlp: Language) -> bool:
    return bool(parser_of(nlp) or networks_of(nlp))


def teach(task: Task, golds: Sequence[Tree | Sentence], tuning: Tuning) -> None:
    """Each sentence comes with its tree or its arcs, and takes the pipeline's own for the other."""
    sentences = list(map(words_of, golds))
    own = (one for found in task.map("labelling", own_labels, sentences) for one in found)
    examples: list[LabelledSentence] = [
        one._replace(tree=str(gold)) if isinstance(gold, Tree) else one._replace(arcs=gold)
        for one, gold in zip(own, golds, strict=True)
    ]
    Tuner(task.nlp, load(task.model)).tune(examples, tuning, task.deadline.part(0.95))


def learn_labelled(task: Task) -> Iterator[str]:
    trees = [gold for gold in task.labelled if isinstance(gold, Tree)]
    if trees and parser_of(task.nlp):
        require_parser(task.nlp).extend_grammar(trees)
    if networks_of(task.nlp):
        words = sum(len(words_of(gold)) for gold in task.labelled)
        epochs = min(max(_EPOCHS, _ENOUGH_WORDS // words), _MOST_EPOCHS)
        tuning = Tuning(epochs, batch_words=400, learn_rate=1.5e-3, encoders_only=False)
        teach(task, task.labelled, tuning)
    yield f"{len(task.labelled):,} sentences"
