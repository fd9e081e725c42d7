"""Semantic role labelling: finding predicates, choosing their senses, and labelling their roles.

A numbered role's score is the sum of its label's and of its kinds' in the sense's frame. So what is
learned about the goal of one verb holds for that of another, whatever its number there.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np
from thinc.api import Model

from ...neural import _rows
from ...neural.heads import cross_entropy
from ...neural.role_scorer import WEIGHTS, Candidates, Options, score_roles, score_senses
from ...neural.soft_targets import CHOICES, Records, Soft, read_targets, write_targets
from ...util.arrays import Floats, Ints, numbered
from . import _senses
from ._decoding import Kind, best_roles
from .inventory import RoleInventory
from .lexicon import NO_SENSE, number_of
from .problems import Problems
from .syntax import Syntax

_COST = 0.47  # what a role's probability must pass. For the best F1 it is about half of that F1
_IMPOSSIBLE = np.float32(-1e4)
_LEAST_SHARE = 0.004  # of the best, for a soft target

_Backprop = Callable[[Floats, Floats], None]


class Found(NamedTuple):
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
        (predicates, arguments), senses, _, probabilities = self._run(syntax, vectors, given)
        places = np.column_stack([arguments["owner"], arguments["words"][:, :2]])
        labels = best_roles(probabilities, places, self._constraints, _COST)
        is_predicate, chosen = senses != NO_SENSE, np.flatnonzero(labels)
        chosen = chosen[np.lexsort((places[chosen, 1], places[chosen, 0]))]
        owners = (np.cumsum(is_predicate, dtype=np.int32) - 1)[places[chosen, 0]]
        roles = np.column_stack([owners, labels[chosen], places[chosen, 1:]])
        return Found(predicates["words"][is_predicate, 0], senses[is_predicate], roles)

    def teach(self, syntax: Syntax, vectors: Floats) -> Problems:
        """The problems of raw sentences, with this labeller's soft targets."""
        problems, _, of_senses, of_roles = self._run(syntax, vectors, None)
        _rows.softmax(of_senses)
        for records, probabilities in zip(problems, (of_senses, of_roles), strict=True):
            rows = np.ascontiguousarray(probabilities)
            write_targets(records, ..., Soft(*_rows.best_columns(rows, CHOICES, _LEAST_SHARE)))
        return problems

    def _run(
        self, syntax: Syntax, vectors: Floats, given: Ints | None
    ) -> tuple[Problems, Ints, Floats, Floats]:
        """The problems, the best senses, all senses' scores, and the roles' probabilities."""
        predicates = self.inventory.predicates(syntax, given)
        scores, _ = self._sense_scores(predicates, vectors, False)
        if given is not None:
            scores[:, NO_SENSE] = _IMPOSSIBLE
        predicates["labels"][:, 0] = scores.argmax(axis=1)
        senses = self.inventory.senses(predicates)
        problems = Problems(predicates, self.inventory.arguments(syntax, predicates, senses))
        probabilities, _ = self._role_scores(problems, senses, vectors, False)
        _rows.softmax(probabilities)
        return problems, senses, scores, probabilities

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
        lexicon = self.inventory.lexicon
        arrays = lexicon.offsets, lexicon.options, lexicon.particles
        owners, columns, senses, weights = _senses.options(
            predicates["entry"], predicates["cues"], *arrays, prod(WEIGHTS)
        )
        features = predicates["features"].astype(np.int32)
        options = Options(predicates["words"], features, owners, senses, weights)
        scores, backprop = score_senses(self.model, vectors, options, is_train)
        table = np.full((len(predicates), columns.max(initial=0) + 1), _IMPOSSIBLE)
        table[owners, columns] = scores
        return table, lambda d_table, d_vectors: backprop(d_table[owners, columns], d_vectors)

    def _role_scores(
        self, problems: Problems, senses: Ints, vectors: Floats, is_train: bool
    ) -> tuple[Floats, _Backprop]:
        """A row for each candidate, and a column for each label."""
        inventory, (predicates, arguments) = self.inventory, problems
        owners, size = arguments["owner"], len(inventory.labels)
        features = inventory.sense_rows[senses], arguments["features"].astype(np.int32)
        candidates = Candidates(predicates["words"][:, 0], owners, arguments["words"], *features)
        outputs, backprop_outputs = score_roles(self.model, vectors, candidates, is_train)
        ties = inventory.lexicon.kinds, senses[owners], self._numbers
        outputs[:, size] = _IMPOSSIBLE  # kind 0 is that of a role that the sense lacks
        _senses.tie_kinds(outputs, *ties, False)

        def backprop(d_scores: Floats, d_vectors: Floats) -> None:
            d_outputs = np.zeros(outputs.shape, np.float32)
            d_outputs[:, :size] = d_scores
            _senses.tie_kinds(d_outputs, *ties, True)
            backprop_outputs(d_outputs, d_vectors)

        return outputs[:, :size], backprop

    @cached_property
    def _numbers(self) -> Ints:
        """Each label's, or -1."""
        numbers = map(number_of, self.inventory.labels)
        return np.array([-1 if number is None else number for number in numbers], np.int32)

    @cached_property
    def _constraints(self) -> Ints:
        ids = numbered(self.inventory.labels)
        kinds = {"R-": Kind.REFERENCE, "C-": Kind.CONTINUATION}
        rows = [
            (kinds.get(label[:2], number_of(label) is not None), ids.get(label[2:], -1))
            for label in ids
        ]
        return np.array(rows, np.int32)
