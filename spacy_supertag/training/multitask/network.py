"""An encoder with all its heads, which learn from one pass over a batch."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress
from pathlib import Path
from typing import Any

import numpy as np
from spacy.util import registry
from spacy.vocab import Vocab
from thinc.api import Model, noop, set_dropout_rate

from ...files import model_files
from ...files.writing import replace_file
from ...neural import _rows, arc_scorer, role_scorer, span_scorer, weights
from ...neural.dense import dense, resize
from ...neural.encoder import BILSTM, encode_words
from ...neural.heads import cross_entropy
from ...neural.soft_targets import Soft, joined, read_targets
from ...semantics.roles.labeler import Labeler
from ...semantics.roles.problems import Problems
from ...treebank.frames import split_supertag
from ...util.arrays import Floats, Ints, offsets_of
from ...util.threads import side_by_side
from ..teacher.encoder import TEACHER
from .instances import (
    COARSE_TAG,
    FEATURES,
    FINE_TAG,
    HEAD,
    RELATION,
    SPAN,
    SUPERTAG,
    WORD,
    Instance,
)
from .inventory import Inventory

HIDDEN_WIDTH = 256

_Learn = Callable[[list[Instance], Floats], tuple[float, Floats]]
_Taught = tuple[str, Any, float, Floats]  # a head, its words' rows, its loss and their gradient


@dataclass
class Network:
    inventory: Inventory
    encoder_config: dict[str, Any]
    encoder: Model
    spans: Model
    arcs: Model
    features: Model
    roles: Model | None = None
    arc_weight: float = 1.0  # of the dependencies' loss in the encoder's gradient
    role_weight: float = 1.0

    @classmethod
    def _empty(cls, inventory: Inventory, encoder_config: dict[str, Any]) -> "Network":
        return cls(
            inventory,
            encoder_config,
            registry.resolve({"model": encoder_config})["model"],
            span_scorer.build_span_scorer(noop(), HIDDEN_WIDTH),
            arc_scorer.build_biaffine_scorer(noop(), HIDDEN_WIDTH),
            dense(),
            role_scorer.build_role_scorer(noop()) if inventory.roles else None,
        )

    @classmethod
    def untrained(
        cls,
        inventory: Inventory,
        encoder_config: dict[str, Any],
        words: Sequence[str],
        vocab: Vocab,
    ) -> "Network":
        """A BiLSTM takes its vocabulary from `words`, and its fixed vectors from `vocab`."""
        network = cls._empty(inventory, encoder_config)
        network.encoder.initialize()
        if network.encoder.name == BILSTM:
            network.encoder.layers[0].initialize(X=words)
            network.encoder.layers[1].initialize(X=vocab)
        trees, arcs, width = inventory.trees, inventory.arcs, network.encoder.get_dim("nO")
        span_scorer.initialize_scorer(network.spans, width, len(trees.supertags), sum(trees.sizes))
        tags = len(arcs.fine_tags) + len(arcs.coarse_tags)
        arc_scorer.initialize_arc_scorer(network.arcs, width, len(arcs.relations), tags)
        resize(network.features, len(inventory.features), width)
        if labeler := network.labeler:
            role_scorer.initialize_role_scorer(labeler.model, width, labeler.inventory.sizes)
        return network

    @property
    def models(self) -> list[Model]:
        return [self.encoder, self.spans, self.arcs, self.features, *filter(None, [self.roles])]

    @cached_property
    def labeler(self) -> Labeler | None:
        inventory = self.inventory.roles
        return Labeler(inventory, self.roles) if inventory and self.roles else None

    def to_bytes(self) -> bytes:
        state = {
            "inventory": self.inventory.to_state(),
            "encoder_config": self.encoder_config,
            "models": [weights.to_state(model) for model in self.models],
        }
        return model_files.pack(state)

    def to_disk(self, path: Path) -> None:
        with replace_file(path) as stream:
            stream.write(self.to_bytes())

    @classmethod
    def from_disk(cls, path: Path) -> "Network":
        state = model_files.read(path)
        network = cls._empty(Inventory.from_state(state["inventory"]), state["encoder_config"])
        for model, saved in zip(network.models, state["models"], strict=True):
            weights.from_state(model, saved)
        return network

    def encode(
        self, sentences: Sequence[Sequence[str]], is_train: bool
    ) -> tuple[Floats, Callable[[Floats], Any]]:
        if self.encoder.name == TEACHER:
            return self.encoder(sentences, is_train)
        lengths = np.array(list(map(len, sentences)), np.int32)
        return encode_words(self.encoder, list(chain.from_iterable(sentences)), lengths, is_train)

    def learn(self, batch: Sequence[Instance], dropout: float) -> Counter[str]:
        """Add to the gradient. Return each head's loss, and the words that it was taken over."""
        for model in self.models:
            set_dropout_rate(model, dropout)
        vectors, backprop = self.encode([one.words for one in batch], True)
        has_tree = [len(one.spans) > 0 for one in batch]

        def teach(name: str, learn: _Learn, is_taught: list[bool]) -> list[_Taught]:
            rows = np.flatnonzero(np.repeat(is_taught, _lengths(batch)))
            own = list(compress(batch, is_taught))
            return [(name, rows, *learn(own, vectors[rows]))] if own else []

        # The two share no weights, and only the arcs draw random numbers.
        trees, arcs = side_by_side(
            lambda: teach("trees", self._learn_trees, has_tree),
            lambda: teach("arcs", self._learn_arcs, [one.has_arcs for one in batch]),
        )
        tags = teach("tags", self._learn_tags, [not one for one in has_tree])
        has_roles = [bool(self.labeler and len(one.roles.predicates)) for one in batch]
        roles = teach("roles", self._learn_roles, has_roles)
        gradient, totals = np.zeros_like(vectors), Counter(words=len(vectors))
        for name, rows, loss, d_vectors in trees + arcs + tags + roles:
            gradient[rows] += d_vectors
            totals.update({name: loss, f"{name} words": len(rows)})
        backprop(gradient)
        return totals

    def _learn_trees(self, batch: list[Instance], vectors: Floats) -> tuple[float, Floats]:
        lengths, spans = _lengths(batch), joined([one.spans for one in batch], SPAN)
        owners = np.arange(len(batch), dtype=np.int32).repeat([len(one.spans) for one in batch])
        ends = spans["ends"] + offsets_of(lengths)[owners, None]
        marginals = _completed(spans["marginal"].astype(np.float32), owners, 2 * lengths - 1)
        labels = read_targets(spans)
        labels = Soft(labels.labels, labels.shares * marginals[:, None, None])
        gold = span_scorer.Gold(lengths, _targets(batch)[:, SUPERTAG], ends, labels, marginals)
        return span_scorer.learn(self.spans, vectors, gold, self.inventory.trees.sizes)

    def _learn_arcs(self, batch: list[Instance], vectors: Floats) -> tuple[float, Floats]:
        lengths, targets = _lengths(batch), _targets(batch)
        targets.labels[:, HEAD] += np.repeat(offsets_of(lengths)[:-1], lengths)[:, None]
        tags = targets[:, [FINE_TAG, COARSE_TAG]]
        gold = arc_scorer.Gold(targets[:, HEAD], targets[:, RELATION], tags)
        fine_tags = len(self.inventory.arcs.fine_tags)
        loss, gradient = arc_scorer.learn(self.arcs, vectors, lengths, gold, fine_tags)
        scores, backprop = self.features.begin_update(vectors)
        loss += cross_entropy(scores, targets[:, FEATURES])
        return loss, np.float32(self.arc_weight) * (gradient + backprop(scores))

    def _learn_roles(self, batch: list[Instance], vectors: Floats) -> tuple[float, Floats]:
        assert self.labeler
        problems = Problems.join([one.roles for one in batch], _lengths(batch))
        loss, gradient = self.labeler.learn(problems, vectors)
        return loss, np.float32(self.role_weight) * gradient

    @cached_property
    def _supertags_of_tags(self) -> Floats:
        """A row of 0s and 1s for each fine tag, and a last one for a tag that is not known."""
        tags = [split_supertag(supertag)[0] for supertag in self.inventory.trees.supertags]
        fits = np.array([*self.inventory.arcs.fine_tags, ""])[:, None] == np.array(tags)
        fits[~fits.any(axis=1)] = True
        return fits.astype(np.float32)

    def _learn_tags(self, batch: list[Instance], vectors: Floats) -> tuple[float, Floats]:
        """A dependency treebank has no frames, but its tags still rule out most supertags."""
        scores, backprop = self.spans.get_ref("supertags").begin_update(vectors)
        _rows.softmax(scores)
        gold = _targets(batch)[:, FINE_TAG]
        tags = np.where(gold.shares[:, 0] > 0, gold.best, -1)
        fitting = (scores + 1e-20) * self._supertags_of_tags[tags]
        totals = fitting.sum(axis=1, keepdims=True)
        return -float(np.log(totals).sum()), backprop(scores - fitting / totals)


def _completed(marginals: Floats, owners: Ints, totals: Ints) -> Floats:
    """Give the share of the spans that were left out to the doubtful ones that were kept.

    A marginal above 1 could never be met, and would drive its span's score up without end.
    """
    room = marginals * (1 - marginals)
    missing = (totals - np.bincount(owners, marginals)) / (np.bincount(owners, room) + 1e-6)
    return (marginals + room * missing.clip(0, 1)[owners]).astype(np.float32)


def _lengths(batch: Sequence[Instance]) -> Ints:
    return np.array([len(one.words) for one in batch], np.int32)


def _targets(batch: list[Instance]) -> Soft:
    return read_targets(joined([one.targets for one in batch], WORD))
