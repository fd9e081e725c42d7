"""The one training loop: AdamW, a rate that warms up and decays, a clock, and checkpoints."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

from thinc.api import Model, Optimizer, fix_random_seed, noop
from tqdm import tqdm

from ..neural.adam import FusedAdam
from ..util.allocator import keep_freed_memory
from . import checkpoints
from .work import tell

_Batch = TypeVar("_Batch", contravariant=True)
_WARM_UP, _LEAST_WARM_UP_STEPS = 0.04, 10
_SECONDS_TO_A_CHECKPOINT = 120


class Learner(Protocol[_Batch]):
    @property
    def models(self) -> Sequence[Model]:
        """Those whose weights change."""

    def learn(self, batch: _Batch, dropout: float) -> Counter[str]:
        """Add to the gradient. Return "words", and any loss as NAME beside "NAME words"."""


def adam(learn_rate: Any, weight_decay: float) -> FusedAdam:
    return FusedAdam(learn_rate, beta2=0.98, L2=weight_decay, eps=1e-9, use_averages=False)


class Plan(NamedTuple):
    steps: int
    learn_rate: float = 2e-3
    weight_decay: float = 0.03
    dropout: float = 0.1
    table_ratio: float = 1.0  # of the rate for word vectors, each of which gets few updates

    def optimizer(self) -> Optimizer:
        optimizer = adam(self.learn_rate, self.weight_decay)
        optimizer.ratios = {"words": self.table_ratio}
        return optimizer

    def rate(self, step: int, hurry: float = 0.0) -> float:
        """It falls in a line to 0, at the last step or when `hurry` reaches 1."""
        warm_up = max(_WARM_UP * self.steps, _LEAST_WARM_UP_STEPS)
        left = 1 - max((step - 1) / self.steps, hurry)
        return self.learn_rate * min(step / warm_up, left / (1 - _WARM_UP), 1)


def train(
    learner: Learner[_Batch],
    batches: Iterable[_Batch],
    plan: Plan,
    checkpoint: Path | None = None,
    time_spent: Callable[[], float] = float,
) -> None:
    """Train in place. It goes on from `checkpoint` if that is there, and keeps it up to date.

    `time_spent` gives the share of the allowed time that is gone. It shortens the plan only in
    its second half, so that a run in good time is repeatable.
    """
    keep_freed_memory()
    optimizer, done = plan.optimizer(), 0
    models: Model = Model("learners", noop, layers=list(learner.models))
    if checkpoint and checkpoint.exists():
        done = checkpoints.restore(checkpoint, learner.models, optimizer)
    fix_random_seed(done)
    totals, started = Counter[str](), time.process_time()
    remaining = enumerate(islice(batches, done, plan.steps), done + 1)
    for step, batch in tqdm(remaining, "training", plan.steps, False, initial=done, disable=None):
        if (spent := time_spent()) >= 1:
            break
        totals.update(learner.learn(batch, plan.dropout))
        optimizer.learn_rate = plan.rate(step, 2 * spent - 1)
        models.finish_update(optimizer)
        seconds = time.process_time() - started
        if checkpoint and (seconds > _SECONDS_TO_A_CHECKPOINT or step == plan.steps):
            _report(step, totals, seconds)
            checkpoints.save(checkpoint, learner.models, optimizer, step)
            totals, started = Counter[str](), time.process_time()


def _report(step: int, totals: Counter[str], seconds: float) -> None:
    heads = [name for name in totals if f"{name} words" in totals]
    losses = ", ".join(f"{name} {totals[name] / totals[f'{name} words']:.3f}" for name in heads)
    tell(f"Step {step}: {losses}; {totals['words'] / max(seconds, 1e-9):.0f} words/s")
