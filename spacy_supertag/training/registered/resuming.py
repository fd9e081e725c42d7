"""What lets `spacy train` go on after a kill."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import registry
from thinc.api import Model, Optimizer

from .. import checkpoints

_SECONDS_TO_A_CHECKPOINT = 20


@registry.callbacks("spacy_supertag.checkpoints.v1")
def make_checkpoints(path: str) -> Callable[[Language, dict[str, Any]], None]:
    """For `training.before_update`. It starts from the weights at `path`, and keeps them there."""
    file = Path(path)
    done, saved = checkpoints.steps_in(file), time.monotonic()

    def before_update(nlp: Language, progress: dict[str, Any]) -> None:
        nonlocal saved
        found = (getattr(pipe, "model", None) for _, pipe in nlp.pipeline)
        models = [model for model in found if isinstance(model, Model)]
        if done and not progress["step"]:
            checkpoints.restore(file, models, Optimizer(0.0))
        elif time.monotonic() - saved >= _SECONDS_TO_A_CHECKPOINT:
            checkpoints.save(file, models, Optimizer(0.0), done + progress["step"])
            saved = time.monotonic()

    return before_update


@registry.schedules("spacy_supertag.resumed.v1")
def make_resumed(schedule: Any, steps: int) -> float | Iterator[float]:
    """`schedule` after its first `steps`."""
    if not isinstance(schedule, Iterable):
        return float(schedule)
    return (rate for rate in islice(schedule, steps, None))
