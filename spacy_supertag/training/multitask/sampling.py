"""Batches that mix several sets of instances."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import NamedTuple

from .annotated import recased
from .instances import Instance


class Source(NamedTuple):
    instances: Sequence[Instance]
    weight: float = 1.0  # how often each is seen in one pass over all the sources


def batches(
    sources: Sequence[Source], words: int, seed: int = 0, distinct: float | None = None
) -> Iterator[list[Instance]]:
    """Without end. No source repeats an instance before it has shown all.

    With `distinct`, only that many words are drawn, and they come again and again.
    """
    random = Random(seed)
    drawn = _drawn([source for source in sources if source.instances], random)
    if distinct and (sample := _next_batch(drawn, distinct)):
        drawn = _cycled(sample, random)
    while batch := _next_batch(drawn, words):
        yield batch


def _drawn(sources: Sequence[Source], random: Random) -> Iterator[Instance]:
    streams = [_cycled(source.instances, random) for source in sources]
    bounds = list(accumulate(len(source.instances) * source.weight for source in sources))
    while sources:
        instance = next(random.choices(streams, cum_weights=bounds)[0])
        yield instance._replace(words=recased(instance.words, random))


def _next_batch(instances: Iterator[Instance], words: float) -> list[Instance]:
    batch = []
    while words > 0 and (instance := next(instances, None)):
        batch.append(instance)
        words -= len(instance.words)
    return batch


def _cycled(instances: Sequence[Instance], random: Random) -> Iterator[Instance]:
    while True:
        yield from (instances[i] for i in random.sample(range(len(instances)), len(instances)))
