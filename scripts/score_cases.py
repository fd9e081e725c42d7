"""Count the cases of each kind that some pipelines get right.

A line of a file is `{"kind", "text", "expect"}`. `corpus/cases.py` shows what can be expected.
"""

import argparse
from itertools import chain
from pathlib import Path

import srsly

from spacy_supertag import load
from spacy_supertag.corpus.cases import results_by_kind
from spacy_supertag.evaluation.tables import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--models", nargs="+", default=["fast", "accurate"])
    options = parser.parse_args()
    cases = [case for file in options.files for case in srsly.read_jsonl(file)]
    found = [results_by_kind(load(model), cases) for model in options.models]
    columns = [own | {"All": list(chain.from_iterable(own.values()))} for own in found]
    rows = [
        [kind, str(len(results)), *(str(sum(own[kind])) for own in columns)]
        for kind, results in columns[0].items()
    ]
    print_table(["Kind", "Cases", *options.models], rows)


if __name__ == "__main__":
    main()
