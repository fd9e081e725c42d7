"""The search for a predicate's roles, against trying every assignment."""

from itertools import combinations, product

import numpy as np
import pytest

from spacy_supertag.semantics.roles._decoding import Kind, best_roles

NONE, ARG0, ARG1, TIME, R_ARG0, C_ARG1 = range(6)
KINDS = [Kind.MODIFIER, Kind.CORE, Kind.CORE, Kind.MODIFIER, Kind.REFERENCE, Kind.CONTINUATION]
LABELS = np.array([KINDS, [-1, -1, -1, -1, ARG0, ARG1]], np.int32).T.copy()
COST = 0.25


def is_allowed(labels, spans):
    roles = [(label, *span) for label, span in zip(labels, spans, strict=True) if label]
    starts = [start for label, start, _ in roles if label == ARG1]
    return (
        all(a[2] < b[1] or b[2] < a[1] for a, b in combinations(roles, 2))
        and max(labels.count(ARG0), labels.count(ARG1)) <= 1
        and (R_ARG0 not in labels or ARG0 in labels)
        and all(starts and starts[0] < start for label, start, _ in roles if label == C_ARG1)
    )


def gain(labels, probabilities):
    return sum(row[label] - COST for label, row in zip(labels, probabilities, strict=True) if label)


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_best_assignment_that_the_constraints_allow(seed):
    random, predicates, size = np.random.default_rng(seed), 20, 5
    probabilities = random.dirichlet([0.4] * 6, (predicates, size)).astype(np.float32)
    starts = random.integers(0, 9, (predicates, size))
    spans = np.stack([starts, starts + random.integers(0, 3, starts.shape)], axis=2)
    owners = np.arange(predicates).repeat(size)
    candidates = np.column_stack([owners, spans.reshape(-1, 2)]).astype(np.int32)
    found = best_roles(
        probabilities.reshape(-1, 6), candidates[:, 0], candidates[:, 1:], LABELS, COST
    ).reshape(-1, size)
    for labels, own, places in zip(found.tolist(), probabilities, spans.tolist(), strict=True):
        options = product(*({NONE, *np.flatnonzero(row > COST).tolist()} for row in own))
        best = max(gain(one, own) for one in options if is_allowed(one, places))
        assert is_allowed(labels, places)
        assert gain(labels, own) == pytest.approx(best, abs=1e-5)
