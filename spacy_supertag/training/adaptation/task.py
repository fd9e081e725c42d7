"""What every step of `adapt` is given."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import NamedTuple, TypeVar

from spacy.language import Language
from tqdm import tqdm

from ...corpus.parallel import Workers, map_pipeline
from ...corpus.stream import batches
from ...loading import load
from ...treebank.conllu import Sentence
from ...treebank.tree import Tree
from ..work import Work
from .text import Text

_Item = TypeVar("_Item")
_BATCH_CHARACTERS = 20_000


class Deadline(NamedTuple):
    start: float
    end: float

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.monotonic(), time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(self.end - time.monotonic(), 0.0)

    @property
    def share_spent(self) -> float:
        return 1 - self.seconds_left / max(self.end - self.start, 1e-9)

    def part(self, share: float) -> "Deadline":
        """Of the time that is left."""
        return Deadline.after(share * self.seconds_left)

    def limit(self, items: Iterable[_Item]) -> Iterator[_Item]:
        return takewhile(lambda _: self.seconds_left > 0, items)


class Task(NamedTuple):
    """A step changes `nlp`, and yields a line about it after each round."""

    nlp: Language
    model: str | None  # where `nlp` came from. A copy does the parsing, and collects its strings
    text: Text
    labelled: Sequence[Tree | Sentence]
    workers: Workers
    work: Work
    deadline: Deadline
    name: str = ""  # for files in `work`. It differs for any other text, settings or `model`
    rounds_done: int = 0  # before a kill
    was_kept: Callable[[], bool] = lambda: True  # the round that was yielded last

    def map(
        self,
        name: str,
        work: Callable[[Language, list[list[str]]], _Item],
        sentences: Iterable[list[str]],
    ) -> Iterator[_Item]:
        """The results for one batch of sentences after another."""
        shown = tqdm(sentences, name, unit=" sentences", leave=False, disable=None)
        tasks = batches(shown, _BATCH_CHARACTERS)
        return map_pipeline(work, tasks, partial(load, self.model), self.workers)
