"""Semantic role labelling: finding predicates, choosing their senses, and labelling their roles.

A numbered role's score is the sum of its label's and of its kinds' in the sense's frame. So what is
learned about the goal of one verb holds for that of another, whatever its number there.
"""

from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np
from thinc.api import Model

from ...neural import _rows
from ...neural.heads import cross_entropy
from ...neural.role_scorer import (
    WEIGHTS,
    Candidates,
    Options,
    score_roles,
    score_senses,
    train_roles,
    train_senses,
)
from ...neural.soft_targets import CHOICES, Records, Soft, read_targets, write_targets
from ...util.arrays import Floats, Ints, numbered
from . import _senses
from ._decoding import Kind, best_roles, listed_roles
from .inventory import RoleInventory
from .lexicon import NO_SENSE, number_of
from .problems import Problems
from .syntax import Syntax

_COST = 0.47  # what a role's probability must pass. For the best F1 it is about half of that F1
_IMPOSSIBLE = np.float32(-1e4)
_LEAST_SHARE = 0.004  # of the best, for a soft target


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
        owners, words = arguments["owner"], arguments["words"]
        labels = best_roles(probabilities, owners, words, self._constraints, _COST)
        kept = (senses != NO_SENSE).nonzero()[0]
        roles = listed_roles(labels, owners, words, kept.astype(np.int32))
        return Found(predicates["words"][kept, 0], senses[kept], roles)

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
        options, columns = self._options(predicates)
        scores = _table(score_senses(self.model, vectors, options), options, columns)
        if given is not None:
            scores[:, NO_SENSE] = _IMPOSSIBLE
        predicates["labels"][:, 0] = scores.argmax(axis=1)
        senses = self.inventory.senses(predicates)
        problems = Problems(predicates, self.inventory.arguments(syntax, predicates, senses))
        candidates = self._candidates(problems, senses)
        outputs = score_roles(self.model, vectors, candidates)
        probabilities = self._tied(outputs, senses[candidates.owners])
        _rows.softmax(probabilities)
        return problems, senses, scores, probabilities

    def learn(self, problems: Problems, vectors: Floats) -> tuple[float, Floats]:
        """Add to the model's gradient. Return the loss, and the gradient of `vectors`."""
        predicates, arguments = problems
        d_vectors = np.zeros_like(vectors)
        options, columns = self._options(predicates)
        scores, backprop = train_senses(self.model, vectors, options)
        scores = _table(scores, options, columns)
        loss = cross_entropy(scores, read_targets(predicates))
        backprop(scores[options.owners, columns], d_vectors)
        senses = self.inventory.senses(predicates)
        candidates = self._candidates(problems, senses)
        outputs, backprop = train_roles(self.model, vectors, candidates)
        scores = self._tied(outputs, senses[candidates.owners])
        gold = read_targets(arguments)
        # The corpora now and then give a sense a role that its frame lacks.
        is_possible = np.take_along_axis(scores, gold.labels, 1) > _IMPOSSIBLE / 2
        loss += cross_entropy(scores, Soft(gold.labels, gold.shares * is_possible))
        outputs[:, scores.shape[1] :] = 0  # the other columns are `scores`, by now their gradient
        kinds = self.inventory.lexicon.kinds
        _senses.tie_kinds(outputs, kinds, senses[candidates.owners], self._numbers, True)
        backprop(outputs, d_vectors)
        return loss, d_vectors

    def _options(self, predicates: Records) -> tuple[Options, Ints]:
        """The options of the predicates' entries, and each one's place in its entry."""
        lexicon = self.inventory.lexicon
        arrays = lexicon.offsets, lexicon.options, lexicon.particles
        owners, columns, senses, weights = _senses.options(
            predicates["entry"], predicates["cues"], *arrays, prod(WEIGHTS)
        )
        features = predicates["features"].astype(np.int32)
        return Options(predicates["words"], features, owners, senses, weights), columns

    def _candidates(self, problems: Problems, senses: Ints) -> Candidates:
        predicates, arguments = problems
        words = predicates["words"][:, :1]
        features = self.inventory.sense_rows.take(senses, 0), arguments["features"].astype(np.int32)
        return Candidates(words, arguments["owner"], arguments["words"], *features)

    def _tied(self, outputs: Floats, senses: Ints) -> Floats:
        """The labels' scores, as a view of `outputs`. `senses` has one for each candidate."""
        size = len(self.inventory.labels)
        outputs[:, size] = _IMPOSSIBLE  # kind 0 is that of a role that the sense lacks
        _senses.tie_kinds(outputs, self.inventory.lexicon.kinds, senses, self._numbers, False)
        return outputs[:, :size]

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


def _table(scores: Floats, options: Options, columns: Ints) -> Floats:
    """A row for each predicate, and a column for each of its entry's options."""
    table = np.empty((len(options.words), max(columns.tolist(), default=0) + 1), np.float32)
    table.fill(_IMPOSSIBLE)
    table[options.owners, columns] = scores
    return table
