"""Make DATA/text/{general,biomedical,fiction}.txt.xz from the downloaded collections.

Each holds one sentence a line, without repeats and shuffled, so any prefix is a fair sample.
Sentences that share eight words in a row with a dev or test treebank are left out.
"""

import argparse
import lzma
import random
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

import spacy

from spacy_supertag.corpus.readers.passages import passages, split_lines
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.files.writing import replace_file

# For each text: the archives, and the files to take from them.
SOURCES = {
    "general": {
        "oanc-technical": r"/technical/(?!biomed/|plos/).*\.txt$",
        "oanc-written": r"/written_2/.*\.txt$",
        "speeches": r"/data/(19|20)\d\d[^/]*\.txt$",
    },
    "biomedical": {"oanc-technical": r"/technical/(biomed|plos)/.*\.txt$"},
    "fiction": {"novels": r"/original/.*\.txt$"},
}
SHARED_WORDS = 8


def word_runs(text: str) -> set[tuple[str, ...]]:
    words = re.findall(r"\w+", text.lower())
    return {tuple(words[i : i + SHARED_WORDS]) for i in range(len(words) - SHARED_WORDS + 1)}


def paragraphs(archive: Path, pattern: str) -> Iterator[str]:
    if not archive.exists():
        sys.exit(f"{archive} is missing. Run `spacy project assets`.")
    with ZipFile(archive) as files:
        names = sorted(filter(re.compile(pattern).search, files.namelist()))
        if not names:
            sys.exit(f"{archive} has no file that matches {pattern}.")
        for name in names:
            yield from passages(split_lines(files.read(name).decode("utf-8", "replace")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assets", type=Path, help="the folder with the archives")
    parser.add_argument("data", type=Path, help="files that are already here are left alone")
    options = parser.parse_args()
    paths = {name: options.data / "text" / f"{name}.txt.xz" for name in SOURCES}
    if all(path.exists() for path in paths.values()):
        return
    folders = [
        options.data / name / split for name in ("masc", "craft") for split in ("dev", "test")
    ]
    held_out = {
        run for tree in read_clean_trees(folders) for run in word_runs(" ".join(tree.words()))
    }
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    for name, path in paths.items():
        if not path.exists():
            texts = (
                paragraph
                for archive, pattern in SOURCES[name].items()
                for paragraph in paragraphs(options.assets / f"{archive}.zip", pattern)
            )
            sentences = {sentence.text for doc in nlp.pipe(texts) for sentence in doc.sents}
            kept = sorted(text for text in sentences if held_out.isdisjoint(word_runs(text)))
            random.Random(0).shuffle(kept)
            with replace_file(path) as stream:
                stream.write(lzma.compress("".join(f"{text}\n" for text in kept).encode()))


if __name__ == "__main__":
    main()
