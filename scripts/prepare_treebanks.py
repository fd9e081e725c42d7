"""Harmonise treebanks, make copies of their sentences, and write both as training instances.

The folder gets NAME.npz and NAME-copies.npz for each treebank, and the labels.
"""

import argparse
from pathlib import Path

from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.files import model_files
from spacy_supertag.files.writing import replace_file
from spacy_supertag.training.multitask.annotated import copies, from_treebank
from spacy_supertag.training.multitask.assembly import load_network
from spacy_supertag.training.multitask.instances import Instances
from spacy_supertag.training.multitask.inventory import Inventory
from spacy_supertag.util.collector import collector_paused

COPIED_SHARE = 0.6


def prepare(treebanks: dict[str, str], folder: Path, teacher: str | None) -> None:
    gold = {name: from_treebank(read_treebank([path])) for name, path in treebanks.items()}
    gold |= {f"{name}-copies": list(copies(own, COPIED_SHARE)) for name, own in gold.items()}
    if teacher:
        inventory = load_network(teacher).inventory
    else:
        inventory = Inventory.of([one for own in gold.values() for one in own])
    with replace_file(folder / "labels") as stream:
        stream.write(model_files.pack(inventory.to_state()))
    for name, own in gold.items():
        instances = Instances.of(map(inventory.instance, own))
        instances.to_disk(folder / f"{name}.npz")
        print(f"{name}: {instances.size:,} words", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="+", metavar="NAME=PATH")
    parser.add_argument("--teacher", help="a network or a pipeline whose labels are to be used")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    with collector_paused():
        treebanks = dict(one.split("=", 1) for one in options.treebanks)
        prepare(treebanks, options.output, options.teacher)


if __name__ == "__main__":
    main()
