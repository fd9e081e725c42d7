"""Learning from a few of the domain's own trees, whose labels may be new to the pipeline."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from spacy.language import Language
from spacy.util import minibatch

from ...corpus.treebanks import words_of
from ...loading import load, parser_of, require_parser
from ...neural.weights import gradient
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from ..loop import Plan, train
from .task import Deadline, Task
from .tuning import LabelledSentence, Tuner, Tuning, made_up_sentences, networks_of, own_labels

_EPOCHS, _MOST_EPOCHS, _ENOUGH_WORDS = 8, 50, 50_000
_TUNING = Tuning(
    _EPOCHS, 400, 1e-3, share_kept=0.85, dropout=0.1, rehearsed_words=800, rehearsal_weight=15
)
_NEW_LABELS, _GOLD_SENTENCES, _MADE_UP_SENTENCES = Plan(40, 1e-2, 0.0, 0.1), 16, 24  # at each step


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


class _NewOutputs:
    """The span scorer's outputs for new labels. Made-up sentences show where those do not go."""

    def __init__(self, nlp: Language, before: Language) -> None:
        self._tuner, self._before = Tuner(nlp, before), before
        new, old = require_parser(nlp), require_parser(before)
        assert new.targets
        assert old.targets
        kinds = zip(new.targets.span_labels, old.targets.span_labels, strict=True)
        self._is_old = [i < len(known) for names, known in kinds for i in range(len(names))]
        self.models = [new.model.get_ref("labels")]

    def teach(self, trees: list[Tree]) -> None:
        if not all(self._is_old):
            train(self, self._batches(trees), _NEW_LABELS)

    def _batches(self, trees: list[Tree]) -> Iterator[list[LabelledSentence]]:
        chance = random.Random(0)
        for made_up in minibatch(made_up_sentences(self._before), _MADE_UP_SENTENCES):
            drawn = chance.sample(trees, min(len(trees), _GOLD_SENTENCES))
            gold = [LabelledSentence(tree.words(), str(tree)) for tree in drawn]
            yield gold + own_labels(self._before, made_up)

    def learn(self, batch: list[LabelledSentence], dropout: float) -> Counter[str]:
        totals = self._tuner.learn_labels(batch, dropout)
        for name in self.models[0].param_names:
            gradient(self.models[0], name)[self._is_old] = 0
        return totals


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
    if trees and parser_of(nlp) in networks_of(nlp):
        _NewOutputs(nlp, before).teach(trees)


def learn_labelled(task: Task) -> Iterator[str]:
    fine_tune(task.nlp, load(task.model), task.labelled, task.deadline.part(0.95))
    yield f"{len(task.labelled):,} sentences"
