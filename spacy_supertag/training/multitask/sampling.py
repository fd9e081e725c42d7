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


def batches(sources: Sequence[Source], words: int, seed: int = 0) -> Iterator[list[Instance]]:
    """Without end. No source repeats an instance before it has shown all."""
    random = Random(seed)
    sources = [source for source in sources if source.instances]
    streams = [_cycled(source.instances, random) for source in sources]
    bounds = list(accumulate(len(source.instances) * source.weight for source in sources))
    while sources:
        batch, size = [], 0
        while size < words:
            instance = next(random.choices(streams, cum_weights=bounds)[0])
            batch.append(instance._replace(words=recased(instance.words, random)))
            size += len(instance.words)
        yield batch


def _cycled(instances: Sequence[Instance], random: Random) -> Iterator[Instance]:
    while True:
        yield from (instances[i] for i in random.sample(range(len(instances)), len(instances)))
