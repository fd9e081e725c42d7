"""Whole sets of weights: saved unrounded with the optimiser's moments, restored, and mixed."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from thinc.api import Model, Optimizer

from ..files.writing import replace_file
from ..neural.weights import param, replace_param


def _params(models: Sequence[Model]) -> Iterator[tuple[Model, str]]:
    for node in (node for model in models for node in model.walk()):
        yield from ((node, name) for name in node.param_names if node.has_param(name))
        yield from _params([shim.network for shim in node.shims if hasattr(shim, "network")])


def _torch_shims(models: Sequence[Model]) -> list[Any]:
    shims = (shim for model in models for node in model.walk() for shim in node.shims)
    return [shim for shim in shims if hasattr(shim, "to_checkpoint")]


def save(path: Path, models: Sequence[Model], optimizer: Optimizer, step: int) -> None:
    arrays: dict[str, Any] = {"step": step}
    for i, (node, name) in enumerate(_params(models)):
        arrays[f"weights{i}"] = param(node, name)
        if (key := (node.id, name)) in optimizer.mom1:
            arrays[f"moments{i}"] = np.array([optimizer.mom1[key], optimizer.mom2[key]])
    for i, shim in enumerate(_torch_shims(models)):
        arrays[f"torch{i}"] = np.frombuffer(shim.to_checkpoint(), np.uint8)
    with replace_file(path) as stream:
        np.savez(stream, **arrays)


def steps_in(path: Path) -> int:
    """The number of steps that were made, which is 0 if there is no checkpoint."""
    if not path.exists():
        return 0
    with np.load(path) as arrays:
        return int(arrays["step"])


def restore(path: Path, models: Sequence[Model], optimizer: Optimizer) -> int:
    """Return the number of steps that were made."""
    with np.load(path) as arrays:
        step = int(arrays["step"])
        for i, (node, name) in enumerate(_params(models)):
            replace_param(node, name, arrays[f"weights{i}"])
            if f"moments{i}" in arrays:
                key = node.id, name
                optimizer.mom1[key], optimizer.mom2[key] = arrays[f"moments{i}"]
                optimizer.nr_update[key] = step
        for i, shim in enumerate(_torch_shims(models)):
            shim.from_checkpoint(arrays[f"torch{i}"].tobytes())
    return step


def interpolate(models: Sequence[Model], others: Sequence[Model], share: float) -> None:
    """Move the weights this share of the way to those of `others`, which have the same shapes."""
    for (node, name), other in zip(_params(models), _params(others), strict=True):
        own = param(node, name)
        replace_param(node, name, own + share * (param(*other) - own))
