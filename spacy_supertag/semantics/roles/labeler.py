"""Semantic role labelling: finding predicates, choosing their senses, and labelling their roles.

A numbered role's score is the sum of its label's and of its kinds' in the sense's frame. So what is
learned about the goal of one verb holds for that of another, whatever its number there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from thinc.api import Model

from ...neural import _rows
from ...neural.heads import cross_entropy
from ...neural.role_scorer import WEIGHTS, Candidates, Options, score_roles, score_senses
from ...neural.soft_targets import CHOICES, Records, Soft, read_targets, write_targets
from ...util.arrays import Floats, Ints, numbered, offsets_of
from ._decoding import Kind, best_roles
from .inventory import RoleInventory, mixed, sense_features
from .lexicon import NO_SENSE, NUMBERS, number_of
from .problems import Problems
from .syntax import Syntax

COST = 0.42  # what a role's probability must pass. For the best F1 it is about half of that F1
_IMPOSSIBLE = np.float32(-1e4)
_LEAST_SHARE_OF_BEST = 0.004
_WEIGHT_BITS = int(np.log2(np.prod(WEIGHTS)))

_Backprop = Callable[[Floats, Floats], None]


@dataclass
class Found:
    """Predicates and their roles, as numbers."""

    words: Ints
    senses: Ints
    roles: Ints  # (roles, 4): the predicate's number, the label, the first word and the last


@dataclass
class Labeler:
    inventory: RoleInventory
    model: Model

    def predict(self, syntax: Syntax, vectors: Floats, given: Ints | None = None) -> Found:
        """`vectors` has a row for each word. If the predicates are `given`, they are in order."""
        predicates, senses, arguments, probabilities = self._run(syntax, vectors, given)
        places = np.column_stack([arguments["owner"], arguments["words"][:, :2]])
        labels = best_roles(probabilities, places, self._constraints, COST)
        is_predicate, chosen = senses != NO_SENSE, np.flatnonzero(labels)
        chosen = chosen[np.lexsort((places[chosen, 1], places[chosen, 0]))]
        owners = (np.cumsum(is_predicate, dtype=np.int32) - 1)[places[chosen, 0]]
        roles = np.column_stack([owners, labels[chosen], places[chosen, 1:]])
        return Found(predicates["words"][is_predicate, 0], senses[is_predicate], roles)

    def teach(self, syntax: Syntax, vectors: Floats) -> Problems:
        """The problems of raw sentences, with this labeller's soft targets."""
        predicates, _, arguments, probabilities = self._run(syntax, vectors, None)
        write_targets(arguments, ..., _likeliest(probabilities))
        return Problems(predicates, arguments)

    def _run(
        self, syntax: Syntax, vectors: Floats, given: Ints | None
    ) -> tuple[Records, Ints, Records, Floats]:
        predicates = self.inventory.predicates(syntax, given)
        scores, _ = self._sense_scores(predicates, vectors, False)
        if given is not None:
            scores[:, NO_SENSE] = _IMPOSSIBLE
        _rows.softmax(scores)
        write_targets(predicates, ..., _likeliest(scores))
        senses = self.inventory.senses(predicates)
        arguments = self.inventory.arguments(syntax, predicates, senses)
        scores, _ = self._role_scores(Problems(predicates, arguments), senses, vectors, False)
        _rows.softmax(scores)
        return predicates, senses, arguments, scores

    def learn(self, problems: Problems, vectors: Floats) -> tuple[float, Floats]:
        """Add to the model's gradient. Return the loss, and the gradient of `vectors`."""
        predicates, arguments = problems
        d_vectors = np.zeros_like(vectors)
        scores, backprop = self._sense_scores(predicates, vectors, True)
        loss = cross_entropy(scores, read_targets(predicates))
        backprop(scores, d_vectors)
        senses = self.inventory.senses(predicates)
        scores, backprop = self._role_scores(problems, senses, vectors, True)
        gold = read_targets(arguments)
        # The corpora now and then give a sense a role that its frame lacks.
        is_possible = np.take_along_axis(scores, gold.labels, 1) > _IMPOSSIBLE / 2
        loss += cross_entropy(scores, Soft(gold.labels, gold.shares * is_possible))
        backprop(scores, d_vectors)
        return loss, d_vectors

    def _sense_scores(
        self, predicates: Records, vectors: Floats, is_train: bool
    ) -> tuple[Floats, _Backprop]:
        """A row for each predicate, and a column for each of its entry's options."""
        lexicon, entries = self.inventory.lexicon, predicates["entry"]
        starts = lexicon.offsets[entries]
        counts = lexicon.offsets[entries + 1] - starts
        owners = np.arange(len(counts), dtype=np.int32).repeat(counts)
        columns = np.arange(len(owners)) - offsets_of(counts)[owners]
        places, cues = starts[owners] + columns, predicates["cues"][owners]
        senses, needed = lexicon.options[places], lexicon.particles[places]
        # Whether an option's particle is there tells the same of any verb.
        is_there = cues[:, [0, 1, 5]] == needed[:, None]
        bits = np.column_stack([is_there, needed > 0, cues[:, 0] > 0, senses > 0])
        fit = bits @ 2 ** np.arange(bits.shape[1])
        paired = mixed(senses[:, None] * 8 + np.arange(cues.shape[1]), cues)
        hashes = np.column_stack([paired, mixed(places, places), mixed(fit, cues[:, 2])])
        weights = (hashes >> 32 - _WEIGHT_BITS).astype(np.int32)
        features = predicates["features"].astype(np.int32)
        options = Options(predicates["words"], features, owners, senses, weights)
        scores, backprop = score_senses(self.model, vectors, options, is_train)
        table = np.full((len(counts), counts.max(initial=1)), _IMPOSSIBLE)
        table[owners, columns] = scores
        return table, lambda d_table, d_vectors: backprop(d_table[owners, columns], d_vectors)

    def _role_scores(
        self, problems: Problems, senses: Ints, vectors: Floats, is_train: bool
    ) -> tuple[Floats, _Backprop]:
        """A row for each candidate, and a column for each label."""
        inventory, (predicates, arguments) = self.inventory, problems
        owning, owners = np.unique(arguments["owner"], return_inverse=True)
        senses = senses[owning]
        candidates = Candidates(
            predicates["words"][owning, 0],
            inventory.of_arguments.rows(sense_features(inventory.lexicon, senses)).astype(np.int32),
            owners.astype(np.int32),
            arguments["words"],
            arguments["features"].astype(np.int32),
        )
        outputs, backprop_outputs = score_roles(self.model, vectors, candidates, is_train)
        size, (columns, numbers) = len(inventory.labels), self._numbered
        outputs[:, size] = _IMPOSSIBLE  # kind 0 is that of a role that the sense lacks
        starts = np.arange(size, outputs.size, outputs.shape[1], np.int32)
        kinds = (inventory.lexicon.kinds[senses][owners] + starts[:, None, None]).reshape(-1, 2)
        scores = outputs[:, :size].copy()
        scores[:, columns] += outputs.take(kinds.T).sum(axis=0).reshape(-1, NUMBERS)[:, numbers]

        def backprop(d_scores: Floats, d_vectors: Floats) -> None:
            d_outputs = np.zeros(outputs.shape, np.float32)
            d_outputs[:, :size] = d_scores
            d_numbers = d_scores[:, columns] @ np.eye(NUMBERS, dtype=np.float32)[numbers]
            _rows.spread_rows(d_outputs.reshape(-1, 1), kinds, d_numbers.reshape(-1, 1))
            backprop_outputs(d_outputs, d_vectors)

        return scores, backprop

    @cached_property
    def _numbered(self) -> Ints:
        """The labels that have a number, and their numbers."""
        pairs = [(i, number_of(label)) for i, label in enumerate(self.inventory.labels)]
        return np.array([pair for pair in pairs if pair[1] is not None], np.int32).reshape(-1, 2).T

    @cached_property
    def _constraints(self) -> Ints:
        ids = numbered(self.inventory.labels)
        kinds = {"R-": Kind.REFERENCE, "C-": Kind.CONTINUATION}
        rows = [
            (kinds.get(label[:2], number_of(label) is not None), ids.get(label[2:], -1))
            for label in ids
        ]
        return np.array(rows, np.int32)


def _likeliest(probabilities: Floats) -> Soft:
    return Soft(*_rows.best_columns(probabilities, CHOICES, _LEAST_SHARE_OF_BEST))
