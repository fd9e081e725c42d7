"""Count the supertag PCFG of some treebanks, harmonised."""

import argparse
from pathlib import Path

from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.files import model_files
from spacy_supertag.files.writing import replace_file
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.harmonising import harmonise
from spacy_supertag.util.collector import collector_paused


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    with collector_paused():
        trees = list(filter(None, map(harmonise, read_clean_trees(options.treebanks))))
        pcfg = Pcfg.from_derivations(list(map(annotate, trees)), [tree.words() for tree in trees])
    with replace_file(options.output) as stream:
        stream.write(model_files.pack(pcfg.to_state()))


if __name__ == "__main__":
    main()
