"""Several networks with the same labels as one, whose scores are the mean of theirs.

Its encoder gives all their vectors, and each of its heads has theirs as blocks. So it is decoded
like any other network, as a product of experts (Hinton 2002). It cannot be trained or saved.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag
from thinc.api import Model, noop

from ...errors import ModelError
from ...neural import arc_scorer, role_scorer, span_scorer
from ...neural.dense import dense, resize
from ...neural.weights import param, replace_param
from ...util.arrays import Floats
from .network import Network


@dataclass
class Ensemble(Network):
    members: Sequence[Network] = ()

    def encode(
        self, sentences: Sequence[Sequence[str]], is_train: bool
    ) -> tuple[Floats, Callable[[Floats], Any]]:
        return _interleaved([one.encode(sentences, False)[0] for one in self.members], 2), _refuse


def _refuse(gradient: Floats) -> None:
    raise TypeError("An ensemble does not learn.")


def ensemble(members: Sequence[Network]) -> Network:
    first = members[0]
    if any(one.inventory != first.inventory for one in members):
        raise ModelError("The networks of an ensemble must have the same labels.")
    features = dense()
    _average(features, [one.features for one in members], 2)
    spans, arcs = _spans([one.spans for one in members]), _arcs([one.arcs for one in members])
    heads = [one.roles for one in members if one.roles]
    roles = _roles(heads) if len(heads) == len(members) else None
    inventory, config, encoder = first.inventory, first.encoder_config, first.encoder
    return Ensemble(inventory, config, encoder, spans, arcs, features, roles, members=members)


def _interleaved(arrays: Sequence[Floats], parts: int, axis: int = -1) -> Floats:
    """The first of the equal parts of each array, then the second, since heads go by place."""
    split = zip(*(np.split(one, parts, axis) for one in arrays), strict=True)
    return np.concatenate([part for same in split for part in same], axis)


def _fill(layer: Model, weights: NDArray[Any], bias: NDArray[Any]) -> None:
    resize(layer, *weights.shape)
    replace_param(layer, "W", weights)
    replace_param(layer, "b", bias)


def _average(layer: Model, members: Sequence[Model], parts: int = 1) -> None:
    """A layer of scores. Each member's input has this many parts."""
    weights = _interleaved([param(one, "W") for one in members], parts) / len(members)
    _fill(layer, weights, np.mean([param(one, "b") for one in members], axis=0))


def _side_by_side(layer: Model, members: Sequence[Model], outputs: int, inputs: int) -> None:
    """A hidden layer. Each member's output and input have these numbers of parts."""
    weights = block_diag(*(param(one, "W") for one in members))
    for axis, parts in enumerate((outputs, inputs)):
        ends = np.cumsum([param(one, "W").shape[axis] for one in members])
        weights = _interleaved(np.split(weights, ends[:-1], axis), parts, axis)
    _fill(layer, weights, _interleaved([param(one, "b") for one in members], outputs))


def _refs(model: Model, members: Sequence[Model], name: str) -> tuple[Model, list[Model]]:
    return model.get_ref(name), [one.get_ref(name) for one in members]


def _hidden_width(members: Sequence[Model]) -> int:
    return sum(one.get_dim("nH") for one in members)


def _spans(members: Sequence[Model]) -> Model:
    model = span_scorer.build_span_scorer(noop(), _hidden_width(members))
    _average(*_refs(model, members, "supertags"), 2)
    _side_by_side(*_refs(model, members, "edges"), 2, 2)
    _average(*_refs(model, members, "labels"))
    bracket = np.concatenate([param(one, "bracket") for one in members])
    replace_param(model, "bracket", bracket / len(members))
    return model


def _arcs(members: Sequence[Model]) -> Model:
    model = arc_scorer.build_biaffine_scorer(noop(), _hidden_width(members))
    _average(*_refs(model, members, "tags"), 2)
    _side_by_side(*_refs(model, members, "roles"), 4, 2)
    _average(*_refs(model, members, "relations"))
    # A modifier's row has a vector, and then the scores of the distances.
    layer, own = _refs(model, members, "modifiers")
    weights, biases = (
        [np.split(param(one, name), [one.get_dim("nI")]) for one in own] for name in "Wb"
    )
    (products, distances), (offsets, priors) = zip(*weights, strict=True), zip(*biases, strict=True)
    whole = np.vstack([block_diag(*products), np.hstack(distances)])
    _fill(layer, whole / len(own), np.concatenate([*offsets, sum(priors)]) / len(own))
    return model


def _roles(members: Sequence[Model]) -> Model:
    model = role_scorer.build_role_scorer(noop(), _hidden_width(members))
    _side_by_side(*_refs(model, members, "sense"), 1, 4)
    _side_by_side(*_refs(model, members, "words"), 3, 2)
    _side_by_side(*_refs(model, members, "predicate"), 1, 2)
    _side_by_side(*_refs(model, members, "hidden"), 1, 1)
    _average(*_refs(model, members, "roles"))
    for name in ("predicate_features", "argument_features", "senses"):
        table = np.hstack([param(one, name) for one in members])
        replace_param(model, name, table / len(members) if name == "senses" else table)
    replace_param(model, "sense_weights", np.mean([param(m, "sense_weights") for m in members], 0))
    return model
