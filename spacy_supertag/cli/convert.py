"""`spacy-supertag convert`."""

import argparse
import sys
from itertools import islice

from ..training.corpus import read_dependencies, read_treebank, write_conllu, write_training_data
from .options import Commands, add_encoding, add_skip_bad, positive, skipping_bad


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "convert",
        help="turn treebanks into training data",
        description="Turn Penn-style trees, CoNLL-U or PP quadruples into a .spacy file for "
        "`spacy train`.",
        epilog="Example: spacy-supertag convert treebank/train -o train.spacy",
    )
    parser.add_argument("inputs", nargs="+", metavar="IN", help="treebank files or folders")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT.spacy",
        help="where to write. A name that ends in .conllu gets the dependencies as CoNLL-U",
    )
    parser.add_argument(
        "--dependencies",
        action="store_true",
        help="turn bracketed trees into dependencies, by Yamada and Matsumoto's head rules",
    )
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
        given = options.inputs, options.encoding, on_error
        if options.output.lower().endswith(".conllu"):
            count = write_conllu(islice(read_dependencies(*given), options.limit), options.output)
        else:
            found = read_dependencies(*given) if options.dependencies else read_treebank(*given)
            treebank = islice(found, options.limit)
            count = write_training_data(treebank, options.output, options.sentences_per_doc)
    print(f"Wrote {count} sentences to {options.output}.", file=sys.stderr)
