"""Parsing a stream of any length in bounded memory, in one process or several."""

import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import BinaryIO, TypeAlias

from spacy.language import Language
from tqdm import tqdm

from .._loading import load_any_parser, load_for_trees
from ..doc.batch import doc_from_sentences
from .formats import FORMATS
from .parallel import Workers, map_pipeline

Item: TypeAlias = str | list[str]  # a passage, or the words of one sentence

_BATCH_CHARACTERS = 30_000


def batches(items: Iterable[Item], characters: int) -> Iterator[list[Item]]:
    batch: list[Item] = []
    size = 0
    for item in items:
        batch.append(item)
        size += len(item) if isinstance(item, str) else sum(map(len, item))
        if size >= characters:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _parse_batch(format_name: str, nlp: Language, batch: list[Item]) -> tuple[bytes, int, set[str]]:
    """A batch's output, its number of words, and its warnings."""
    inputs = (i if isinstance(i, str) else doc_from_sentences(nlp.vocab, [i]) for i in batch)
    with warnings.catch_warnings(record=True) as caught:
        docs = list(nlp.pipe(inputs))
    messages = {str(warning.message) for warning in caught}
    return FORMATS[format_name].render(docs), sum(map(len, docs)), messages


def parse_stream(
    items: Iterable[Item],
    out: BinaryIO,
    model: str | None,
    format_name: str,
    workers: Workers,
    one_by_one: bool = False,
    nlp: Language | None = None,
) -> None:
    """Write the parses of `items` in their order. `one_by_one` answers each as it comes.

    `nlp` is the pipeline at `model`, if that is open already.
    """
    tasks = batches(items, 1 if one_by_one else _BATCH_CHARACTERS)
    load = partial(load_for_trees if FORMATS[format_name].only_trees else load_any_parser, model)
    results = map_pipeline(partial(_parse_batch, format_name), tasks, load, workers, nlp)

    def parts() -> Iterator[bytes]:
        told: set[str] = set()
        with tqdm(unit=" words", unit_scale=True, delay=2, disable=out.isatty() or None) as bar:
            for part, words, messages in results:
                for message in sorted(messages - told):
                    warnings.warn(message, stacklevel=1)
                told |= messages
                bar.update(words)
                yield part

    for data in FORMATS[format_name].assemble(parts()):
        out.write(data)
        out.flush()
