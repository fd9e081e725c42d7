"""Word vectors from raw text, for the encoder to start from."""

import argparse
import re
from collections import defaultdict
from itertools import count
from pathlib import Path

import numpy as np
import spacy
from spacy.vectors import Vectors

from spacy_supertag.files.reading import read_lines
from spacy_supertag.training.vectors import count_vectors

# Near enough to a treebank's words, and many times faster than a full tokenizer.
WORD = re.compile(r"\w+?(?=n['’]t\b)|n['’]t\b|['’](?:s|re|ve|ll|d|m)\b|\w+(?:[.,]\d+)*|--|\S|\n")


def texts_in(path: Path) -> list[Path]:
    if not path.exists():
        print(f"{path} is not there, and is left out.")
    return [path] if path.is_file() else sorted(path.glob("*.txt.xz"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", type=Path, nargs="+", help="files, or folders of .txt.xz")
    parser.add_argument("--without", default="", metavar="A,B", help="texts to leave out, by name")
    parser.add_argument("-o", "--output", type=Path, required=True, help="for `paths.vectors`")
    parser.add_argument("--words", type=int, default=50000)
    parser.add_argument("--width", type=int, default=64)
    options = parser.parse_args()
    spellings: defaultdict[str, int] = defaultdict(count().__next__)
    files = [file for path in options.texts for file in texts_in(path)]
    kept = [file for file in files if file.name.split(".")[0] not in options.without.split(",")]
    lines = (line for file in kept for line in read_lines(file))
    tokens = np.fromiter((spellings[w] for line in lines for w in WORD.findall(line)), np.int32)
    words, _, data = count_vectors(list(spellings), tokens, options.words, options.width)
    nlp = spacy.blank("en")
    keys = [nlp.vocab.strings.add(word) for word in words]
    nlp.vocab.vectors = Vectors(strings=nlp.vocab.strings, data=data, keys=keys)
    options.output.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(options.output)


if __name__ == "__main__":
    main()
