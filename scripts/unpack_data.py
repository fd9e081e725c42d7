"""Lay out the downloaded treebanks as DATA/{masc,craft}/{train,dev,test}."""

import argparse
import sys
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

FOLDERS = {"masc": "/annotations/Penn_Treebank/", "craft": "/structural-annotation/treebank/penn/"}


def unpack(archive: Path, folder: str, targets: list[Path]) -> None:
    if not archive.exists():
        sys.exit(f"{targets[0]} and {archive} are both missing. Run `spacy project assets`.")
    with ZipFile(archive) as files:
        members = {PurePosixPath(name).name: name for name in files.namelist() if folder in name}
        for target in targets:
            if target.name not in members:
                sys.exit(f"{archive} has no {target.name} under {folder}.")
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(files.read(members[target.name]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("splits", type=Path, help="a list of paths within DATA")
    parser.add_argument("assets", type=Path, help="the folder with masc.zip and craft.zip")
    parser.add_argument("data", type=Path, help="files that are already here are left alone")
    options = parser.parse_args()
    lines = options.splits.read_text(encoding="utf-8").splitlines()
    for corpus, folder in FOLDERS.items():
        wanted = [options.data / line for line in lines if line.startswith(f"{corpus}/")]
        if missing := [path for path in wanted if not path.exists()]:
            unpack(options.assets / f"{corpus}.zip", folder, missing)


if __name__ == "__main__":
    main()
