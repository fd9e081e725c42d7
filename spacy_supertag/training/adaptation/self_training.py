"""Filtered self-training (McClosky, Charniak and Johnson 2006), for a pipeline without a teacher.

The encoder learns the parses on which the grammar, the supertagger and the dependencies agree best.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from spacy.language import Language

from ...doc import records
from ...doc.batch import Batch, doc_from_sentences
from ...loading import load, parser_of
from ...ltag.cotraining import Labelled, Settings, cotrain
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree, word_spans
from ...util.arrays import offsets_of
from ..work import save_pipeline
from .task import Task
from .tuning import LabelledSentence, Tuner, Tuning, labelled_sentences, networks_of

_ROUNDS, _LONGEST, _TAUGHT_SHARE = 3, 50, 0.9
_MOST_CACHE, _SENTENCES_A_SECOND = 50_000, 70  # what one core labels and learns
_TUNING = Tuning(epochs=1, batch_words=1500, learn_rate=2e-3, share_kept=0.6, rehearsed_words=375)


def has_guided_parser(nlp: Language) -> bool:
    return parser_of(nlp) in networks_of(nlp)


def crosses(arcs: Sentence, tree: Tree) -> list[bool]:
    """Whether the words below each word overlap a phrase without holding it or lying in it."""
    firsts, pasts = list(range(len(arcs))), list(range(1, len(arcs) + 1))
    for word in range(len(arcs)):
        above = word
        while above != arcs[above].head:
            above = arcs[above].head
            firsts[above], pasts[above] = min(firsts[above], word), max(pasts[above], word + 1)
    phrases = {(a, b) for _, a, b in word_spans(tree) if b - a > 1}
    return [
        d - c > 1 and any(a < c < b < d or c < a < d < b for a, b in phrases)
        for c, d in zip(firsts, pasts, strict=True)
    ]


class _Opinions(NamedTuple):
    labelled: LabelledSentence
    of_grammar: list[str]  # the supertags in the tree
    of_others: list[str | None]  # the supertagger's, but None where the dependencies do not fit


def _opinions(nlp: Language, sentences: list[list[str]]) -> list[_Opinions]:
    batch = Batch([nlp(doc_from_sentences(nlp.vocab, sentences))])
    final, found = batch.stored(records.SUPERTAG), []
    pairs = zip(final, batch.stored(records.CANDIDATES), strict=True)
    guesses = [candidates[0] if candidates else supertag for supertag, candidates in pairs]
    bounds = pairwise(offsets_of(batch.sentence_lengths).tolist())
    for labelled, (start, end) in zip(labelled_sentences(nlp, batch), bounds, strict=True):
        others = guesses[start:end]
        if labelled.arcs and labelled.tree:
            doubts = crosses(labelled.arcs, Tree.from_string(labelled.tree))
            others = [None if doubt else one for one, doubt in zip(others, doubts, strict=True)]
        found.append(_Opinions(labelled, final[start:end], others))
    return found


class _Parser:
    """The grammar's view. Its parses are the examples, and the encoder under all views learns."""

    def __init__(self, task: Task) -> None:
        self.task, self._tuner = task, Tuner(task.nlp, load(task.model))
        self.opinions: list[_Opinions] = []  # of the sentences that it labelled last

    def label(self, sentences: Sequence[Any]) -> list[Labelled | None]:
        in_time = self.task.deadline.part(0.5).limit(sentences)
        self.opinions = list(chain.from_iterable(self.task.map("labelling", _opinions, in_time)))
        found = [Labelled(one.labelled, 0.0, one.of_grammar) for one in self.opinions]
        return [*found, *[None] * (len(sentences) - len(found))]

    def learn(self, examples: Sequence[tuple[Any, Any]]) -> None:
        if examples:
            self._tuner.tune([one for _, one in examples], _TUNING, self.task.deadline.part(0.95))
            teacher = self.task.work.folder / "teacher"
            save_pipeline(self.task.nlp, teacher)
            self.task = self.task._replace(model=str(teacher))


class _Others:
    """The supertagger and the dependency parser, which ran beside the parser."""

    def __init__(self, parser: _Parser) -> None:
        self._parser = parser

    def label(self, sentences: Sequence[Any]) -> list[Labelled | None]:
        found = [Labelled(None, 0.0, one.of_others) for one in self._parser.opinions]
        return [*found, *[None] * (len(sentences) - len(found))]

    def learn(self, examples: Sequence[tuple[Any, Any]]) -> None:
        """They have learned with the parser."""


def self_train(task: Task) -> Iterator[str]:
    rounds = max(_ROUNDS - task.rounds_done, 0)
    pool = list(islice(task.text.sentences(_LONGEST, task.rounds_done), rounds * _MOST_CACHE))
    cache = int(min(len(pool), task.deadline.seconds_left * _SENTENCES_A_SECOND)) // max(rounds, 1)
    if not (taught := int(cache * _TAUGHT_SHARE)):
        return
    parser = _Parser(task)
    settings = Settings("agreement", rounds, cache, taught, step=0, self_training=True)
    loop = islice(cotrain((parser, _Others(parser)), pool, float, settings), 1, None)
    for left in task.deadline.limit(range(rounds, 0, -1)):
        parser.task = parser.task._replace(deadline=task.deadline.part(1 / left))
        if (one := next(loop, None)) and one.taught[0]:
            yield f"{len(one.taught[0]):,} model-labelled sentences"
