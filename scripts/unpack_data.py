"""Lay out the downloaded treebanks in DATA, with a folder for each."""

import argparse
import re
import sys
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

FOLDERS = {"masc": "/annotations/Penn_Treebank/", "craft": "/structural-annotation/treebank/penn/"}
# Each CoNLL-U file, and the archives and members that are joined to make it.
JOINED = {
    **{f"ewt/{part}": {"ewt": f"en_ewt-ud-{part}"} for part in ("train", "dev", "test")},
    "pud/test": {"english-pud": "en_pud-ud-test"},
    "czech/train": {"pud": "cs_pud-ud-test", "cac": "cs_cac-ud-dev"},
    "czech/test": {"cac": "cs_cac-ud-test"},
}
GUM = re.compile(r"[^/]+/dep/GUM_(academic|bio|court|interview|news|voyage)_\w+\.conllu")


def member(archive: Path, folder: str, name: str) -> bytes:
    if not archive.exists():
        sys.exit(f"{name} and {archive} are both missing. Run `spacy project assets`.")
    with ZipFile(archive) as files:
        for path in files.namelist():
            if folder in path and PurePosixPath(path).name == name:
                return files.read(path)
    sys.exit(f"{archive} has no {name} under {folder}.")


def gum(archive: Path) -> bytes:
    """Its other genres are not for commercial use."""
    with ZipFile(archive) as files:
        return b"".join(map(files.read, filter(GUM.fullmatch, sorted(files.namelist()))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("splits", type=Path, help="a list of paths within DATA")
    parser.add_argument("assets", type=Path, help="the folder with the archives")
    parser.add_argument("data", type=Path, help="files that are already here are left alone")
    options = parser.parse_args()
    lines = options.splits.read_text(encoding="utf-8").splitlines()
    sources = {
        line: [(corpus, folder, PurePosixPath(line).name)]
        for corpus, folder in FOLDERS.items()
        for line in lines
        if line.startswith(f"{corpus}/")
    }
    for name, parts in JOINED.items():
        sources[f"{name}.conllu"] = [(own, "/", f"{stem}.conllu") for own, stem in parts.items()]
    for name in ("training", "devset", "test"):
        sources[f"ppattach/{name}"] = [("nak", "/data/classify/ppa/", name)]
    for name, members in sources.items():
        if not (target := options.data / name).exists():
            found = [member(options.assets / f"{own}.zip", *rest) for own, *rest in members]
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(b"".join(found))
    if not (target := options.data / "gum" / "train.conllu").exists():
        target.parent.mkdir(exist_ok=True)
        target.write_bytes(gum(options.assets / "gum.zip"))


if __name__ == "__main__":
    main()
