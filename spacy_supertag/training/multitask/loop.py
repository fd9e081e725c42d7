"""The training loop: shuffled batches, a rate that warms up and decays, and checkpoints."""

import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, islice
from pathlib import Path
from random import Random
from typing import NamedTuple

from thinc.api import Optimizer, fix_random_seed

from ...neural.adam import FusedAdam
from . import checkpoints
from .annotated import recased
from .instances import Instance, Instances
from .network import Network

_WARM_UP = 0.04  # of the steps
_SECONDS_TO_A_CHECKPOINT = 120


class Source(NamedTuple):
    instances: Instances
    weight: float = 1.0  # how often each is seen in one pass over all the sources


class Plan(NamedTuple):
    steps: int
    batch_words: int = 1000
    learn_rate: float = 2e-3
    weight_decay: float = 0.03
    dropout: float = 0.1
    seed: int = 0


def batches(sources: Sequence[Source], words: int, seed: int) -> Iterator[list[Instance]]:
    """Without end. Each mixes the sources, and none repeats an instance before it has shown all."""
    random = Random(seed)
    sources = [source for source in sources if source.instances]
    streams = [_cycled(source.instances, random) for source in sources]
    bounds = list(accumulate(len(source.instances) * source.weight for source in sources))
    while True:
        batch, size = [], 0
        while size < words:
            instance = next(random.choices(streams, cum_weights=bounds)[0])
            batch.append(instance._replace(words=recased(instance.words, random)))
            size += len(instance.words)
        yield batch


def _cycled(instances: Sequence[Instance], random: Random) -> Iterator[Instance]:
    for _ in count():
        yield from (instances[i] for i in random.sample(range(len(instances)), len(instances)))


def optimizer_for(plan: Plan) -> Optimizer:
    return FusedAdam(
        plan.learn_rate, beta2=0.98, L2=plan.weight_decay, eps=1e-9, use_averages=False
    )


def train(
    network: Network, sources: Sequence[Source], plan: Plan, checkpoint: Path | None = None
) -> None:
    """Train in place. It goes on from `checkpoint` if that is there, and keeps it up to date."""
    optimizer, done = optimizer_for(plan), 0
    if checkpoint and checkpoint.exists():
        done = checkpoints.restore(checkpoint, network.models, optimizer)
    fix_random_seed(plan.seed + done)
    totals, started = Counter[str](), time.process_time()
    remaining = islice(batches(sources, plan.batch_words, plan.seed), done, plan.steps)
    for step, batch in enumerate(remaining, done + 1):
        totals.update(network.learn(batch, plan.dropout))
        totals["words"] += sum(len(instance.words) for instance in batch)
        share = (step - 0.5) / plan.steps
        optimizer.learn_rate = plan.learn_rate * min(share / _WARM_UP, (1 - share) / (1 - _WARM_UP))
        network.finish_update(optimizer)
        seconds = time.process_time() - started
        if checkpoint and (seconds > _SECONDS_TO_A_CHECKPOINT or step == plan.steps):
            _report(step, totals, seconds)
            checkpoints.save(checkpoint, network.models, optimizer, step)
            totals, started = Counter[str](), time.process_time()


def _report(step: int, totals: Counter[str], seconds: float) -> None:
    heads = [name for name in totals if f"{name} words" in totals]
    losses = ", ".join(f"{name} {totals[name] / totals[f'{name} words']:.3f}" for name in heads)
    print(f"Step {step}: {losses}; {totals['words'] / seconds:.0f} words/s", file=sys.stderr)
