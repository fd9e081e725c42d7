"""A learning rate schedule whose length may be a config variable."""

from typing import Any

from spacy.util import registry
from thinc.api import warmup_linear

_STEPS_WHEN_UNKNOWN = 10_000


@registry.schedules("spacy_supertag.warmup_linear.v1")
def make_warmup_linear(initial_rate: float, warmup_steps: int, total_steps: int | str) -> Any:
    """thinc's `warmup_linear`.

    `spacy train` fills in a variable such as `${training.max_steps}`. `nlp.resume_training` and
    `spacy debug data` make an optimizer without doing so, and then the length is a guess.
    """
    is_variable = isinstance(total_steps, str) and total_steps.startswith("${")
    steps = _STEPS_WHEN_UNKNOWN if is_variable else int(total_steps)
    return warmup_linear(initial_rate, warmup_steps, steps)
