"""Parsing raw text into forests, which are kept on disk in shards.

The grammar is fixed in EM, so inside-outside (Lari and Young 1990) fills each chart only once.
"""

import hashlib
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from tqdm import tqdm

from ...corpus.parallel import Workers, map_pipeline
from ...corpus.sentences import short_sentences
from ...corpus.stream import Item, batches
from ...doc.batch import doc_from_sentences
from ...errors import ModelError
from ...files import model_files
from ...files.writing import replace_file
from ...loading import load_parser, pipes_of, require_parser
from ...pcfg.forests import Forests
from ...util.collector import collector_paused

_SHARD_CHARACTERS = 100_000
_RUN_SENTENCES = 400


class Reading(NamedTuple):
    """How text becomes forests."""

    max_length: int
    by_supertagger: bool = False  # take the supertagger's guesses, and do not parse
    one_sentence_each: bool = False  # a passage is not split


class Shards:
    """Forests on disk. They can be read any number of times, one shard at a time."""

    def __init__(self, paths: Sequence[Path], sizes: Sequence[int]) -> None:
        self.paths, self.sizes = paths, sizes

    def __iter__(self) -> Iterator[Forests]:
        return (Forests.from_state(model_files.read(path)) for path in self.paths)


def parse_into_shards(
    items: Iterable[Item],
    folder: Path,
    nlp: Language,
    model: str | None,
    reading: Reading,
    workers: Workers,
    most_words: int | None = None,
) -> Shards:
    """Parse what `folder` does not hold yet. `nlp` is `model`, open.

    A shard is named after all that decides its content, so an old one is never taken by mistake.
    """
    if reading.by_supertagger and not pipes_of(nlp, "supertagger"):
        raise ModelError(f"The pipeline {model} has no supertagger to harvest counts with.")
    recipe = hashlib.sha256(nlp.to_bytes(exclude=["vocab"]) + repr(reading).encode())
    waiting: deque[Path] = deque()

    def tasks() -> Iterator[list[Item] | None]:
        for batch in batches(items, _SHARD_CHARACTERS):
            name = recipe.copy()
            name.update(repr(batch).encode())
            waiting.append(folder / name.hexdigest()[:32])
            yield None if _size(waiting[-1]) is not None else batch

    paths, sizes = [], []
    results = map_pipeline(
        partial(_parse, reading), tasks(), partial(load_parser, model), workers, nlp
    )
    bar = tqdm(desc="parsing", total=most_words, unit=" words", unit_scale=True, disable=None)
    with bar, closing(results):
        total = 0
        for result in results:
            path = waiting.popleft()
            if result is not None:
                with replace_file(path) as stream:
                    stream.write(result)
            if size := _size(path):
                paths.append(path)
                sizes.append(size)
                bar.update(size)
                total += size
            if most_words is not None and total >= most_words:
                break
    return Shards(paths, sizes)


def _size(shard: Path) -> int | None:
    """Its number of words, or None if it is missing or damaged."""
    try:
        return int(model_files.read(shard)["frequencies"].sum())
    except ModelError:
        return None


def _parse(reading: Reading, nlp: Language, batch: list[Item] | None) -> bytes | None:
    if batch is None:
        return None
    with collector_paused():
        return model_files.pack(forests_of(nlp, batch, reading).to_state(), compress=False)


def forests_of(nlp: Language, batch: list[Item], reading: Reading) -> Forests:
    parser = require_parser(nlp)
    tagger = pipes_of(nlp, "supertagger")[-1] if reading.by_supertagger else None
    pipe = tagger or parser
    longest = min(reading.max_length, parser.max_length)
    sentences = short_sentences(nlp, batch, longest, reading.one_sentence_each)
    encoders = [p for _, p in nlp.pipeline if pipe.name in getattr(p, "listener_map", ())]

    def parsed() -> Iterator[Any]:
        for start in range(0, len(sentences), _RUN_SENTENCES):
            run = sentences[start : start + _RUN_SENTENCES]
            doc = doc_from_sentences(nlp.vocab, run)
            for encoder in encoders if reading.by_supertagger or parser.use_scorer else ():
                doc = encoder(doc)
            if tagger:
                yield from zip(run, tagger.forests([doc], parser.pcfg.lexicon), strict=True)
            else:
                yield from zip(run, parser.forests([doc]), strict=True)

    return Forests.gather(parser.pcfg.lexicon, parsed())
