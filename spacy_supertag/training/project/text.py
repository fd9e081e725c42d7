"""The steps that count in raw text: `sentences`, `vectors` and `clusters`."""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import spacy
from spacy.language import Language
from spacy.vectors import Vectors
from tqdm import tqdm

from ...corpus.parallel import Workers, map_pipeline
from ...corpus.sentences import short_sentences
from ...corpus.stream import batches
from ...files.reading import read_lines
from ...files.writing import replace_file
from ...loading import load
from ..vectors import count_vectors
from ..work import tell

_LONGEST, _BATCH_CHARACTERS = 200, 50_000
_MOST_VECTORS, _WIDTH = 50_000, 96


def _sentences(nlp: Language, passages: list[str]) -> list[list[str]]:
    return short_sentences(nlp, ["\n\n".join(passages)], _LONGEST, False)


def write_sentences(text: Path, model: str, workers: Workers, output: Path) -> None:
    """Each different sentence of a text that has a passage to a line, as a JSON list of words."""
    passages = (line.strip() for line in read_lines(text))
    tasks = batches(tqdm(passages, unit=" passages", disable=None), _BATCH_CHARACTERS)
    seen, size = set[str](), 0
    with replace_file(output) as stream:
        for sentences in map_pipeline(_sentences, tasks, partial(load, model), workers):
            for words in sentences:
                if (line := json.dumps(words, ensure_ascii=False)) not in seen:
                    seen.add(line)
                    stream.write(f"{line}\n".encode())
                    size += len(words)
    tell(f"Wrote {len(seen):,} sentences, of {size:,} words.")


def read_sentences(path: Path) -> Iterator[list[str]]:
    with path.open("rb") as lines:
        yield from (list(map(sys.intern, json.loads(line))) for line in lines)


def vectors_of(path: Path, language: str) -> Language:
    """A blank pipeline with the vectors, for `paths.vectors`."""
    ids: defaultdict[str, int] = defaultdict(count().__next__)
    tokens = np.fromiter((ids[w] for own in read_sentences(path) for w in (*own, "\n")), np.int32)
    words, _, data = count_vectors(list(ids), tokens, _MOST_VECTORS, _WIDTH)
    # The tokenizers of some languages need other libraries, and this pipeline uses none.
    nlp = spacy.blank(
        language, config={"nlp": {"tokenizer": {"@tokenizers": "spacy.Tokenizer.v1"}}}
    )
    if words:
        keys = list(map(nlp.vocab.strings.add, words))
        nlp.vocab.vectors = Vectors(strings=nlp.vocab.strings, data=data, keys=keys)
    tell(f"Counted vectors for {len(words):,} words.")
    return nlp
