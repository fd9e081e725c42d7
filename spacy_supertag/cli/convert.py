"""`spacy-supertag convert`."""

import argparse
import sys
from itertools import islice

from ..training.corpus import read_clean_trees, write_training_data
from .options import Commands, add_encoding, add_skip_bad, positive, skipping_bad


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "convert",
        help="turn treebanks into training data",
        description="Turn Penn-style treebanks into a .spacy file for `spacy train`.",
        epilog="Example: spacy-supertag convert treebank/train -o train.spacy",
    )
    parser.add_argument("inputs", nargs="+", metavar="IN", help="treebank files or folders")
    parser.add_argument("-o", "--output", required=True, metavar="OUT.spacy", help="where to write")
    parser.add_argument(
        "--sentences-per-doc",
        type=positive,
        default=1,
        metavar="N",
        help="default: 1. A sentence splitter needs more",
    )
    parser.add_argument("--limit", type=positive, metavar="N", help="take only the first N trees")
    add_encoding(parser)
    add_skip_bad(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    with skipping_bad(options) as on_error:
        trees = islice(read_clean_trees(options.inputs, options.encoding, on_error), options.limit)
        count = write_training_data(trees, options.output, options.sentences_per_doc)
    print(f"Wrote {count} sentences to {options.output}.", file=sys.stderr)
