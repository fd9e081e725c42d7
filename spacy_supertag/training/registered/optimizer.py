"""The shared loop's optimizer, for configs."""

from typing import Any

from spacy.util import registry
from thinc.api import Optimizer

from ..loop import adam


@registry.optimizers("spacy_supertag.Adam.v1")
def make_adam(learn_rate: Any, L2: float = 0.03) -> Optimizer:
    """AdamW in one pass over each parameter. `L2` is its weight decay."""
    return adam(learn_rate, L2)
