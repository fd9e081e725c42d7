"""What `adapt` gains on the documents whose words it was given. It never sees their trees."""

import argparse
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

from tables import print_table

from spacy_supertag import cli
from spacy_supertag.training.adaptation.labelled import words_of
from spacy_supertag.training.adaptation.run import dev_score
from spacy_supertag.training.corpus import read_treebank


def row(treebank: str, folder: Path, options: argparse.Namespace) -> list[str]:
    gold, general = (list(read_treebank([path])) for path in (treebank, options.general))
    text, start = folder.with_suffix(".txt"), time.monotonic()
    text.write_text("".join(f"{' '.join(words_of(one))}\n" for one in gold), encoding="utf-8")
    arguments = [text, "--tokenized", "--minutes", options.minutes, "--jobs", options.jobs]
    with redirect_stdout(sys.stderr):
        if status := cli.main(["adapt", *map(str, arguments), "-o", str(folder)]):
            sys.exit(status)
    minutes = (time.monotonic() - start) / 60
    scores = [dev_score(model, own) for own in (gold, general) for model in (None, str(folder))]
    return [treebank, f"{minutes:.1f}", *(f"{score:.2f}" for score in scores)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="+", help="trees for F1, or CoNLL-U for LAS")
    parser.add_argument("--general", required=True, help="a treebank that shows any forgetting")
    parser.add_argument("--minutes", default="4")
    parser.add_argument("--jobs", default="1")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    rows = [row(one, options.output / str(i), options) for i, one in enumerate(options.treebanks)]
    print_table(["Text", "Minutes", "Before", "After", "General, before", "General, after"], rows)


if __name__ == "__main__":
    main()
