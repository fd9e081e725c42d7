"""Learning from a few of the domain's own trees, whose labels may be new to the pipeline."""

from collections.abc import Iterable, Iterator, Sequence

from spacy.language import Language
from spacy.util import minibatch

from ...corpus.treebanks import words_of
from ...loading import load, parser_of, require_parser
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from .task import Deadline, Task
from .tuning import LabelledSentence, Tuner, Tuning, networks_of, own_labels

_EPOCHS, _MOST_EPOCHS, _ENOUGH_WORDS = 8, 30, 50_000
_TUNING = Tuning(_EPOCHS, 400, 5e-4, encoders_only=True, rehearsed_words=600)


def can_learn_from_trees(nlp: Language) -> bool:
    return bool(parser_of(nlp) or networks_of(nlp))


def completed(
    golds: Sequence[Tree | Sentence], own: Iterable[LabelledSentence]
) -> list[LabelledSentence]:
    """Each sentence comes with its tree or its arcs, and takes the pipeline's own for the other."""
    return [
        one._replace(tree=str(gold)) if isinstance(gold, Tree) else one._replace(arcs=gold)
        for one, gold in zip(own, golds, strict=True)
    ]


def fine_tune(
    nlp: Language,
    before: Language,
    golds: Sequence[Tree | Sentence],
    deadline: Deadline | None = None,
) -> None:
    """`before` is a copy of `nlp`, which stays as it is."""
    trees = [gold for gold in golds if isinstance(gold, Tree)]
    if trees and parser_of(nlp):
        require_parser(nlp).extend_grammar(trees)
    if networks_of(nlp):
        sentences = list(map(words_of, golds))
        own = (one for part in minibatch(sentences, 256) for one in own_labels(before, part))
        epochs = min(max(_EPOCHS, _ENOUGH_WORDS // sum(map(len, sentences))), _MOST_EPOCHS)
        Tuner(nlp, before).tune(completed(golds, own), _TUNING._replace(epochs=epochs), deadline)


def learn_labelled(task: Task) -> Iterator[str]:
    fine_tune(task.nlp, load(task.model), task.labelled, task.deadline.part(0.95))
    yield f"{len(task.labelled):,} sentences"
