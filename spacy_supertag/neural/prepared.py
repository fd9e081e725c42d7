"""Parameters made ready to predict, such as packed weights, kept until they may have changed.

An array can change in place only through a reference to it, and a model gives those out only in
`get_param`. So a prepared copy is dropped there, and none is kept while a reference is still out.
A compiled network is assembled from many such copies, and lasts until any copy is dropped.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from thinc.api import Model
from thinc.backends import ParamServer

from ..util.arrays import Floats

_Prepared = TypeVar("_Prepared")


class _Watched(ParamServer):
    """thinc's store of one layer's parameters."""

    drops = 0  # of prepared copies, in all stores

    def __init__(self, params: Any, grads: Any, proxy: Any) -> None:
        super().__init__(params, grads, proxy=proxy)
        self.ready: dict[str, Any] = {}
        self.networks: dict[Callable, tuple[int, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _Watched, (self._params, self._grads, self.proxy)

    def _drop(self, name: str) -> None:
        if self.ready.pop(name, None) is not None:
            _Watched.drops += 1

    def get_param(self, model_id: int, name: str) -> Any:
        self._drop(name)
        return super().get_param(model_id, name)

    def set_param(self, model_id: int, name: str, value: Any) -> None:
        self._drop(name)
        super().set_param(model_id, name, value)

    def is_lent(self, model_id: int, name: str) -> bool:
        key = model_id, name
        return self.proxy is not None or key not in self._params or _is_shared(self._params, key)


def _references(arrays: Any, key: Any) -> tuple[int, int]:
    """To an array, and to the one that it is a view of. Other views refer to that one too."""
    return sys.getrefcount(arrays[key]), sys.getrefcount(arrays[key].base)


_FEWEST = _references({0: np.empty(1)[:]}, 0)  # what the count itself adds depends on the Python


def _is_shared(arrays: Any, key: Any) -> bool:
    counts, base = _references(arrays, key), arrays[key].base
    if base is None or isinstance(base, bytes):
        return counts[0] > _FEWEST[0]
    return counts != _FEWEST or not (isinstance(base, np.ndarray) and base.flags.owndata)


def _store(model: Model) -> _Watched:
    store = model._params  # thinc has no other place where a parameter is seen to be lent
    if not isinstance(store, _Watched):
        store = model._params = _Watched(store._params, store._grads, store.proxy)
    return store


def prepared(model: Model, name: str, prepare: Callable[[Floats], _Prepared]) -> _Prepared:
    """`prepare` of a parameter's present values."""
    store = _store(model)
    result = store.ready.get(name)
    if result is None:
        is_lent = store.is_lent(model.id, name)
        weights: Any = model.get_param(name)
        result = prepare(weights)
        if is_lent:
            _Watched.drops += 1
        else:
            store.ready[name] = result
    return result


def assembled(model: Model, assemble: Callable[[Model], _Prepared]) -> _Prepared:
    """`assemble(model)`, which must read parameters only through `prepared`."""
    networks, drops = _store(model).networks, _Watched.drops
    found = networks.get(assemble)
    if found is None or found[0] != drops:
        found = networks[assemble] = drops, assemble(model)
    return found[1]
