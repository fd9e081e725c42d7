"""`spacy-supertag cluster`."""

import argparse

from ..files.writing import open_output
from ..training.clustering import cluster
from .inputs import add_raw_text, corpus_of
from .options import Commands, add_language, positive, skipping_bad


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "cluster",
        help="make Brown clusters from raw text",
        description="Group the words of raw text by their neighbours, and write "
        "`bits<TAB>word<TAB>count` lines. The same text gives the same file on every run.",
        epilog="Example: spacy-supertag cluster articles/ -o paths --language cs",
    )
    add_raw_text(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="PATHS",
        help="where to write; - is standard output",
    )
    parser.add_argument(
        "--clusters", type=positive, default=1000, metavar="N", help="default: %(default)s"
    )
    parser.add_argument(
        "--min-count",
        type=positive,
        default=5,
        metavar="N",
        help="rarer words get no cluster (default: %(default)s)",
    )
    add_language(parser)
    parser.add_argument("--jobs", type=positive, default=1, metavar="N", help="threads to use")
    return parser


def run(options: argparse.Namespace) -> None:
    with skipping_bad(options) as on_error:
        items = corpus_of(options, on_error).items()
        with open_output(options.output) as out:
            cluster(items, out, options.language, options.clusters, options.min_count, options.jobs)
