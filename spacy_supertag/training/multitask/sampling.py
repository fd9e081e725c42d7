"""Batches that mix several sets of instances."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Any, NamedTuple, TypeVar

from .annotated import recased
from .instances import Instance

_Sentence = TypeVar("_Sentence")


class Source(NamedTuple):
    instances: Sequence[Instance]
    weight: float = 1.0  # how often each is seen in one pass over all the sources


def batches(sources: Sequence[Source], words: int, seed: int = 0) -> Iterator[list[Instance]]:
    """Without end. No source repeats an instance before it has shown all."""
    drawn = _drawn([source for source in sources if source.instances], Random(seed))
    while batch := list(up_to(words, drawn, lambda one: len(one.words))):
        yield batch


def _drawn(sources: Sequence[Source], random: Random) -> Iterator[Instance]:
    streams = [_cycled(source.instances, random) for source in sources]
    bounds = list(accumulate(len(source.instances) * source.weight for source in sources))
    while sources:
        instance = next(random.choices(streams, cum_weights=bounds)[0])
        yield instance._replace(words=recased(instance.words, random))


def up_to(
    words: float, sentences: Iterable[_Sentence], size: Callable[[Any], int] = len
) -> Iterator[_Sentence]:
    """The first of them, until they have this many words. No more are drawn."""
    for sentence in sentences if words > 0 else ():
        yield sentence
        if (words := words - size(sentence)) <= 0:
            return


def _cycled(instances: Sequence[Instance], random: Random) -> Iterator[Instance]:
    while True:
        yield from (instances[i] for i in random.sample(range(len(instances)), len(instances)))
