"""The structured perceptron (Collins 2002) over chains of PPs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dependency.arcs import parts_of
from ..dependency.attributes import COLUMNS, Words
from ..dependency.perceptron import Perceptron
from ..util.arrays import Doubles, Ints
from .derivations import derivations, possible, site_terms, size_of_rows

# `h` is the site, `m` the preposition and `o` its object. So `m-1` is the nearest noun, and `h+1` a
# verb's object. `p` is set only for "of" and pronouns.
_FIRST = "m.p distance, h.p, h.w m.w"
_SECOND = f"{_FIRST}, h.w m.w o.w"
_CLUSTERS = (
    f"{_SECOND}, h.t distance, h.t m.w, h.t m.w distance, h.w, h.t m.w o.w, h.t m.w m-1.w, "
    "h.t m.w h.shape, h.t m.w o.shape, h.t m.w h.suf3, h.t h.shape, h.t m.w h.shape o.shape, "
    "h.t m.w h+1.t, h.w m.w h+1.t, h.t m.w h-1.w, h.t m.w m-2.w distance, h.t h.c10, "
    "h.t m.w h.c4, h.t m.w h.c6, h.t m.w h.c10, h.t m.w h.c, h.t m.w o.c4, h.t m.w o.c6, "
    "h.t m.w o.c10, h.t m.w o.c, h.t m.w h.c6 o.c6, h.t m.w h.c10 o.c10, h.t m.w h.c o.c, "
    "h.w m.w o.c6, h.w m.w o.c, h.c10 m.w o.w, h.t o.c"
)
FEATURES = {"first": _FIRST, "second": _SECOND, "clusters": _CLUSTERS}

_BITS, _STEP_PROBLEMS, _MOST_EPOCHS, _PATIENCE = 20, 8, 12, 2
_MARGIN = 2.0  # for each template


class Group(NamedTuple):
    """Problems of one size, and the number of each one's gold derivation."""

    rows: Words
    gold: Ints


def _parts(rows: Words, arcs: Ints) -> Ints:
    """`arcs` has pairs of a site and a PP, for each problem or for all."""
    firsts = rows.shape[1] * np.arange(len(rows), dtype=np.int32)[:, None]
    prepositions = (firsts + 2 * arcs[..., 1] + 2).ravel()
    return parts_of((firsts + site_terms(arcs[..., 0])).ravel(), prepositions, prepositions + 1)


def derivation_scores(perceptron: Perceptron, rows: Words, is_train: bool = False) -> Doubles:
    table, words = derivations(size_of_rows(rows)), rows.reshape(-1, len(COLUMNS))
    arcs = perceptron.scores("arc", words, _parts(rows, table.arcs), is_train)
    return np.asarray(arcs.reshape(len(rows), -1).astype(float)[:, table.arcs_used].sum(axis=2))


def best(scores: Doubles, rows: Words) -> Ints:
    return np.where(possible(rows), scores, -np.inf).argmax(axis=1).astype(np.int32)


def _step(perceptron: Perceptron, rows: Words, gold: Ints) -> None:
    table, words = derivations(size_of_rows(rows)), rows.reshape(-1, len(COLUMNS))
    errors = (table.sites[gold][:, None] != table.sites).sum(axis=2)
    margin = _MARGIN * len(perceptron.templates["arc"])
    guesses = best(derivation_scores(perceptron, rows, True) + margin * errors, rows)
    wrong = (table.sites[gold] != table.sites[guesses]).ravel()
    if wrong.any():
        for chosen, amount in ((gold, 1), (guesses, -1)):
            parts = _parts(rows, table.arcs[table.arcs_used[chosen]])
            perceptron.add("arc", words, parts[wrong], amount)
    perceptron.finish_step()


def train_perceptron(features: str, train: Sequence[Group], dev: Sequence[Group]) -> Perceptron:
    """That of the epoch that attaches the most PPs of `dev` rightly."""
    templates = [template.strip() for template in FEATURES[features].split(",")]
    perceptron, generator = Perceptron({"arc": templates}, 1, _BITS), np.random.default_rng(0)
    most_right, best_epoch, state = -1, 0, perceptron.to_state()
    for epoch in range(_MOST_EPOCHS):
        steps = [
            (group, chosen)
            for group in train
            for chosen in np.array_split(
                generator.permutation(len(group.gold)), -(-len(group.gold) // _STEP_PROBLEMS)
            )
        ]
        for number in generator.permutation(len(steps)):
            group, chosen = steps[number]
            _step(perceptron, group.rows[chosen], group.gold[chosen])
        right = 0
        for rows, gold in dev:
            sites = derivations(size_of_rows(rows)).sites
            right += (sites[best(derivation_scores(perceptron, rows), rows)] == sites[gold]).sum()
        if right >= most_right:
            most_right, best_epoch, state = right, epoch, perceptron.to_state()
        elif epoch - best_epoch >= _PATIENCE:
            break
    return Perceptron.from_state(state)
