"""Make the list of English words that the tokenizer, splitter and lemmatizer consult."""

import argparse
import gzip
import lzma
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

LEAST = 4
_OPENING = re.compile(r"(?:^|(?<=[a-z]{3}[.?!] ))[A-Z][a-z]*\b(?![.-])", re.MULTILINE)
_PUNCTUATION = ".,;:?!\"'“”‘’()"


def blocks(path: Path, most: int) -> Iterator[str]:
    with lzma.open(path, "rt", encoding="utf-8") as stream:
        while most > 0 and (block := "".join(stream.readlines(1 << 20))):
            most -= len(block)
            yield block


def word_list(paths: list[Path], most: int) -> Iterator[str]:
    """A lower-case word is a common one. A capitalised one has its capital to open a sentence."""
    chunks, opening, counts = Counter[str](), Counter[str](), Counter[str]()
    for path in paths:
        for block in blocks(path, most):
            chunks.update(block.split())
            opening.update(_OPENING.findall(block))
    for chunk, count in chunks.items():
        counts[chunk.strip(_PUNCTUATION)] += count
    for word, count in sorted(counts.items()):
        if count < LEAST or not re.fullmatch("[a-z]+(-[a-z]+)?", word):
            continue
        if "-" in word:
            # Listed only to overrule the same letters without the hyphen.
            if count > counts[word.replace("-", "")] >= LEAST:
                yield word
            continue
        title = word.capitalize()
        # A word that is seldom capitalised at all is no name either.
        opens = 2 * opening[title] > counts[title] or count > 30 * (counts[title] - opening[title])
        yield title if opens else word


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, nargs="+", help=".txt.xz files")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--most", type=int, default=40_000_000, help="characters from each file")
    options = parser.parse_args()
    lines = "\n".join(word_list(options.text, options.most))
    options.output.write_bytes(gzip.compress(lines.encode(), mtime=0))
