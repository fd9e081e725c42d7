"""From raw text to a file of Brown clusters (Brown et al. 1992)."""

import sys
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from tqdm import tqdm

from ..clusters.bigrams import count_bigrams, mutual_information
from ..clusters.brown import bit_strings
from ..clusters.paths import Entry, write_paths
from ..corpus.stream import Item
from ..errors import InputError
from ..loading import blank
from ..treebank.spelling import plain


class _Spellings(dict[str, str]):
    def __missing__(self, word: str) -> str:
        self[word] = word if word.isascii() else plain(word)
        return self[word]


def _words(items: Iterable[Item], language: str) -> Iterator[list[str]]:
    tokenizer = blank(language).tokenizer
    spellings = _Spellings()
    with tqdm(unit=" words", unit_scale=True, delay=2, disable=None) as bar:
        for item in items:
            words = [token.text for token in tokenizer(item)] if isinstance(item, str) else item
            bar.update(len(words))
            yield list(map(spellings.__getitem__, words))


def cluster(
    items: Iterable[Item], out: BinaryIO, language: str, clusters: int, min_count: int, threads: int
) -> None:
    bigrams = count_bigrams(_words(items, language), min_count)
    if not bigrams.words:
        cause = f"no word occurs {min_count} times. Give more text, or a lower --min-count."
        raise InputError("the text", None, cause)
    paths = bit_strings(bigrams, clusters, threads)
    write_paths(map(Entry, paths, bigrams.words, bigrams.word_counts), out)
    print(
        f"{len(paths):,} words in {len(set(paths)):,} clusters. Adjacent clusters share "
        f"{mutual_information(bigrams, paths):.3f} bits.",
        file=sys.stderr,
    )
