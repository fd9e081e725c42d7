"""Fine-tuning a pipeline's networks, without the treebanks that they learned from.

Against forgetting there is pseudo-rehearsal (Robins 1995): the grammar makes up sentences like the
treebanks', and on these each encoder is held to the vectors that it gave before. Then its weights
may go part of the way back (Wortsman et al. 2022). The heads stay as they are. Each that shares the
encoder gets labels: its own, where no one gave any.
"""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example, minibatch_by_words
from spacy.vocab import Vocab
from thinc.api import Model, set_dropout_rate

from ...doc import heads, records
from ...doc.batch import Batch, doc_from_sentences
from ...loading import parser_of, pipes_of
from ...pcfg.sampling import sample_sentences
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from ..checkpoints import interpolate
from ..loop import Plan, train
from .task import Deadline

_NETWORKS = "supertagger", "pcfg_parser", "cluster_parser", "morph_lemmatizer", "role_labeler"
_LONGEST_REHEARSED = 40
_NO_STEP: Any = False  # as `sgd`, it makes spaCy only add to the gradients


class LabelledSentence(NamedTuple):
    words: list[str]
    tree: str | None = None
    arcs: Sentence | None = None


class Tuning(NamedTuple):
    epochs: int
    batch_words: int
    learn_rate: float
    share_kept: float = 1.0  # of the encoders' change, at the end
    dropout: float = 0.25
    rehearsed_words: int = 200  # at each step
    rehearsal_weight: float = 3.0


def networks_of(nlp: Language) -> list[Any]:
    """Our components that have a network and use it."""
    return [pipe for pipe in pipes_of(nlp, *_NETWORKS) if getattr(pipe, "use_scorer", True)]


def made_up_sentences(nlp: Language) -> Iterator[list[str]]:
    """Sampled from the grammar without end, or none if there is no grammar."""
    parser = parser_of(nlp)
    return sample_sentences(parser.pcfg, _LONGEST_REHEARSED, 0) if parser else iter(())


def labelled_sentences(nlp: Language, batch: Batch) -> list[LabelledSentence]:
    """Model-labelled ones, from what `nlp` has parsed."""
    trees = [record[0] for record in batch.stored(records.TREE) if record]
    arcs = heads.sentences_of(batch) if pipes_of(nlp, "cluster_parser") else []
    nothing = [None] * len(batch.sentence_lengths)
    return list(map(LabelledSentence, batch.sentences, trees or nothing, arcs or nothing))


def own_labels(nlp: Language, sentences: list[list[str]]) -> list[LabelledSentence]:
    return labelled_sentences(nlp, Batch([nlp(doc_from_sentences(nlp.vocab, sentences))]))


def example_of(vocab: Vocab, one: LabelledSentence) -> Example:
    plain = doc_from_sentences(vocab, [one.words])
    gold: Doc = heads.doc_of(vocab, [one.arcs]) if one.arcs else plain.copy()
    if one.tree:
        records.store_tree(gold[:], Tree.from_string(one.tree))
    return Example(plain, gold)


def _batches(sentences: Sequence[LabelledSentence], tuning: Tuning) -> Iterator[Any]:
    for epoch in range(tuning.epochs):
        order = random.Random(epoch).sample(sentences, len(sentences))
        yield from minibatch_by_words(order, tuning.batch_words, get_length=lambda s: len(s.words))


def _encoders(nlp: Language) -> dict[str, Model]:
    """Those that may learn, by component. One stays if anything but our networks listens to it."""
    names, found = {pipe.name for pipe in networks_of(nlp)}, {}
    for name in nlp.pipe_names:
        pipe: Any = nlp.get_pipe(name)
        if name in names and not pipe.listens:
            found[name] = pipe.model.get_ref("tok2vec")
        elif (listeners := set(getattr(pipe, "listener_map", ()))) and listeners <= names:
            found[name] = pipe.model
    return found


class Tuner:
    """`before` is a copy of `nlp`. It stays as it is, but for the strings that it collects."""

    def __init__(self, nlp: Language, before: Language) -> None:
        self._nlp, self._vocab, self._made_up = nlp, before.vocab, made_up_sentences(before)
        self._encoders, self._old_encoders = _encoders(nlp), _encoders(before)
        self.models = list(self._encoders.values())
        for pipe in pipes_of(nlp, "cluster_parser"):
            pipe.freeze_perceptron()  # it has lost the averages that would steady it

    def tune(
        self, sentences: Sequence[LabelledSentence], tuning: Tuning, deadline: Deadline | None
    ) -> None:
        self._tuning = tuning
        batches = list(_batches(sentences, tuning))
        plan = Plan(len(batches), tuning.learn_rate, weight_decay=0.0, dropout=tuning.dropout)
        train(self, batches, plan, time_spent=lambda: deadline.share_spent if deadline else 0.0)
        for name, encoder in self._encoders.items():
            interpolate([encoder], [self._old_encoders[name]], 1 - tuning.share_kept)

    def learn(self, batch: Sequence[LabelledSentence], dropout: float) -> Counter[str]:
        self._rehearse(self._tuning.rehearsed_words)
        return self.learn_labels(batch, dropout)

    def learn_labels(self, batch: Sequence[LabelledSentence], dropout: float) -> Counter[str]:
        nlp, size = self._nlp, sum(len(one.words) for one in batch)
        learning = {*self._encoders, *(pipe.name for pipe in networks_of(nlp))}
        others = [name for name in nlp.pipe_names if name not in learning]
        frozen = [name for name in others if getattr(nlp.get_pipe(name), "listener_map", None)]
        examples = [example_of(self._vocab, one) for one in batch]
        nlp.update(examples, drop=dropout, sgd=_NO_STEP, exclude=others, annotates=frozen)
        return Counter(words=size)

    def _rehearse(self, words: float) -> None:
        sentences = []
        while words > 0 and (sentence := next(self._made_up, None)):
            sentences.append(sentence)
            words -= len(sentence)
        docs = [doc_from_sentences(self._vocab, sentences)]
        for name, encoder in self._encoders.items() if sentences else ():
            set_dropout_rate(encoder, 0.0)
            [vectors], backprop = encoder.begin_update(docs)
            [old] = self._old_encoders[name].predict(docs)
            backprop([self._tuning.rehearsal_weight * (vectors - old)])
