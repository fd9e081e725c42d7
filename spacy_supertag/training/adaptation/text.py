"""The domain's text, cut into words once and kept as numbers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from tqdm import tqdm

from ...corpus.parallel import Workers, map_pipeline
from ...corpus.sentences import short_sentences
from ...corpus.stream import Item, batches
from ...loading import load
from ...util.arrays import Ints

LONGEST_SENTENCE = 100
_END = "\n"  # stands after each sentence, as spelling 0


class Text(NamedTuple):
    spellings: list[str]
    tokens: Ints

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.tokens))

    @property
    def sentence_count(self) -> int:
        return len(self.tokens) - self.size

    def split(self, count: int) -> tuple["Text", list[list[str]]]:
        """The text without `count` sentences that are drawn at random, and those."""
        owners = np.cumsum(np.r_[0, self.tokens[:-1] == 0])
        drawn = np.random.default_rng(0).choice(self.sentence_count, count, replace=False)
        is_drawn = np.isin(owners, drawn)
        rest, part = (Text(self.spellings, self.tokens[mask]) for mask in (~is_drawn, is_drawn))
        return rest, list(part.sentences(LONGEST_SENTENCE))

    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.tokens, minlength=len(self.spellings)).tolist()
        return {word: n for word, n in zip(self.spellings[1:], counts[1:], strict=True) if n}

    def sentences(self, longest: int, seed: int = 0) -> Iterator[list[str]]:
        """Shuffled, so that a step which runs out of time has seen a fair sample."""
        ends = np.flatnonzero(self.tokens == 0)
        starts = np.r_[0, ends[:-1] + 1]
        for i in np.random.default_rng(seed).permutation(np.flatnonzero(ends - starts <= longest)):
            yield list(map(self.spellings.__getitem__, self.tokens[starts[i] : ends[i]].tolist()))


def _sentences(one_sentence_each: bool, nlp: Language, batch: list[Item]) -> list[list[str]]:
    return short_sentences(nlp, batch, LONGEST_SENTENCE, one_sentence_each)


def read_text(
    items: Iterable[Item],
    nlp: Language,
    model: str | None,
    one_sentence_each: bool,
    workers: Workers,
    most_words: int,
) -> Text:
    """Each different sentence once, since boilerplate would pass for the domain's syntax."""
    ids: defaultdict[str, int] = defaultdict(count(1).__next__, {_END: 0})
    seen: dict[bytes, None] = {}
    work, size = partial(_sentences, one_sentence_each), 0
    results = map_pipeline(work, batches(items, 100_000), partial(load, model), workers, nlp)
    bar = tqdm(desc="reading", unit=" words", unit_scale=True, leave=False, disable=None)
    with bar, closing(results):
        for sentences in results:
            for words in sentences:
                seen[np.array([*map(ids.__getitem__, words), 0], np.int32).tobytes()] = None
            bar.update(words_read := sum(map(len, sentences)))
            if (size := size + words_read) >= most_words:
                break
    return Text(list(ids), np.frombuffer(b"".join(seen), np.int32))
