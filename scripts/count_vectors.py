"""Word vectors from raw text, for the encoder to start from.

A word is described by the words just before and after it, which says more about its syntax than a
wide window does. The vectors are the leading singular vectors of those counts' mutual information.
"""

import argparse
import re
from collections import defaultdict
from itertools import count
from pathlib import Path

import numpy as np
import spacy
from numpy.typing import NDArray
from scipy import sparse
from spacy.vectors import Vectors

from spacy_supertag._arrays import Floats, Ints
from spacy_supertag._reading import read_lines
from spacy_supertag._spelling import fold, plain

# Near enough to a treebank's words, and many times faster than a full tokenizer.
WORD = re.compile(r"\w+?(?=n['’]t\b)|n['’]t\b|['’](?:s|re|ve|ll|d|m)\b|\w+(?:[.,]\d+)*|--|\S|\n")
NEIGHBOURS = {-2: 500, -1: 4000, 1: 4000, 2: 500}  # at each distance, the commonest words to count


def read_words(texts: list[Path]) -> tuple[list[str], Ints, NDArray[np.bool_]]:
    """The folded words, commonest first; the text as their ranks; and where it has capitals."""
    spellings: defaultdict[str, int] = defaultdict(count().__next__)
    tokens = np.fromiter(
        (
            spellings[word]
            for text in texts
            for line in read_lines(text)
            for word in WORD.findall(line)
        ),
        np.int32,
    )
    folded: defaultdict[str, int] = defaultdict(count().__next__)
    ids = np.array([folded[fold(plain(word))] for word in spellings], np.int32)[tokens]
    order = np.argsort(-np.bincount(ids), kind="stable")
    capitals = np.array([word[0].isupper() for word in spellings])[tokens]
    words = list(folded)
    return [words[i] for i in order], np.argsort(order).astype(np.int32)[ids], capitals


def mutual_information(ranks: Ints, contexts: Ints, rows: int, columns: int) -> sparse.csr_array:
    kept = (ranks < rows) & (contexts < columns)
    cells = ranks[kept], contexts[kept]
    counts = sparse.coo_array((np.ones(kept.sum(), np.float32), cells), (rows, columns))
    counts = counts.tocsr().tocoo()
    by_word, by_context = counts.sum(axis=1), counts.sum(axis=0)
    lift = counts.data * by_word.sum() / (by_word[counts.row] * by_context[counts.col])
    # A lift that rests on one or two sightings is mostly luck.
    counts.data = np.log1p(lift) * counts.data / (counts.data + 1)
    return counts.tocsr()


def count_vectors(texts: list[Path], most_words: int, width: int) -> tuple[list[str], Floats]:
    words, ranks, capitals = read_words(texts)
    rows = min(most_words, int((np.bincount(ranks) >= 4).sum()))
    parts = [mutual_information(ranks, np.roll(ranks, -d), rows, n) for d, n in NEIGHBOURS.items()]
    parts.append(2 * mutual_information(ranks, capitals.astype(np.int32), rows, 2))
    matrix = sparse.hstack(parts, "csr")
    matrix = sparse.diags_array(1 / np.sqrt(matrix.power(2).sum(axis=1))) @ matrix
    left, values, _ = sparse.linalg.svds(matrix, min(width, rows - 1), random_state=0)
    return words[:rows], (left * np.sqrt(values)).astype(np.float32)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", type=Path, nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True, help="for `paths.vectors`")
    parser.add_argument("--words", type=int, default=50000)
    parser.add_argument("--width", type=int, default=64)
    options = parser.parse_args()
    words, data = count_vectors(options.texts, options.words, options.width)
    nlp = spacy.blank("en")
    keys = [nlp.vocab.strings.add(word) for word in words]
    nlp.vocab.vectors = Vectors(strings=nlp.vocab.strings, data=data, keys=keys)
    options.output.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(options.output)


if __name__ == "__main__":
    main()
