"""Lay out PropBank in DATA/propbank, with the words of the treebanks that are in DATA already.

Its release has skeletons without words, so each sentence is matched to one of the same document by
its length and its tags. The skeletons' parses are not ours to use, and are not read.
"""

import argparse
import json
import shutil
from collections import defaultdict
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.files.reading import read_lines
from spacy_supertag.files.writing import replace_file
from spacy_supertag.treebank.propbank import record_of_columns
from spacy_supertag.treebank.tree import unescape

LEAST_SHARE_OF_TAGS = 0.6
Tagged = list[tuple[str, str]]  # each word and its tag


def ewt_documents(path: Path) -> dict[str, list[Tagged]]:
    documents: dict[str, list[Tagged]] = defaultdict(list)
    for line in read_lines(path):
        if line.startswith("# sent_id = "):  # genre-document-sentence
            sentence: Tagged = []
            documents[line.partition("-")[2].rpartition("-")[0]].append(sentence)
        elif (row := line.split("\t"))[0].isdigit():
            sentence.append((row[1], row[4]))
    return documents


def masc_document(path: Path) -> list[Tagged]:
    trees = read_clean_trees([path])
    return [[(unescape(str(leaf.word)), leaf.label) for leaf in tree.leaves()] for tree in trees]


def matched(skeleton: str, document: list[Tagged]) -> Iterator[dict[str, Any]]:
    blocks = groupby(skeleton.splitlines(), lambda line: bool(line.strip()))
    records = [record_of_columns(list(lines)) for has_text, lines in blocks if has_text]
    lengths = [len(one["tags"]) for one in records], list(map(len, document))
    for a, b, size in SequenceMatcher(None, *lengths, autojunk=False).get_matching_blocks():
        for record, sentence in zip(records[a : a + size], document[b : b + size], strict=True):
            words, tags = zip(*sentence, strict=True)
            if sum(map(str.__eq__, tags, record["tags"])) >= LEAST_SHARE_OF_TAGS * len(tags):
                yield record | {"words": words}


def unpack(release: Path, data: Path, part: str, output: Path) -> None:
    with ZipFile(release) as archive:
        names = (name for name in archive.namelist() if name.endswith(".gold_skel"))
        members = {PurePosixPath(name).stem.removesuffix(".xml"): name for name in names}
        if part == "masc-train":
            files = sorted((data / "masc" / "train").rglob("*.mrg"))
            documents = {file.stem: masc_document(file) for file in files if file.stem in members}
        else:
            documents = ewt_documents(data / f"{part.replace('-', '/')}.conllu")
        with replace_file(output) as stream:
            for name in filter(members.__contains__, documents):
                for record in matched(archive.read(members[name]).decode(), documents[name]):
                    stream.write(json.dumps(record).encode() + b"\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assets", type=Path, help="the folder with the archives")
    parser.add_argument("data", type=Path, help="files that are already here are left alone")
    options = parser.parse_args()
    folder = options.data / "propbank"
    for part in ("ewt-train", "ewt-dev", "ewt-test", "masc-train"):
        if not (output := folder / f"{part}.jsonl").exists():
            unpack(options.assets / "propbank-release.zip", options.data, part, output)
    if not (folder / "frames.zip").exists():
        shutil.copy(options.assets / "propbank-frames.zip", folder / "frames.zip")


if __name__ == "__main__":
    main()
