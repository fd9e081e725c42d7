"""`spacy-supertag complexity`."""

import argparse
from dataclasses import replace
from itertools import chain

from ..corpus.analyses import map_analyses
from ..corpus.writers.complexity import complexity_rows, tallied
from ..corpus.writers.rows import delimiter_for
from .inputs import add_corpus, add_keep, opened
from .options import Commands, workers_of


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "complexity",
        help="measure the syntactic complexity of each file or record",
        description="Give Lu's (2010) nine counts and fourteen ratios, and the mean tree depth, "
        "Yngve depth and dependency length, of text, treebanks or the output of parse.",
        epilog="Example: spacy-supertag complexity essays.csv --keep level -o measures.csv",
    )
    add_keep(parser)
    add_corpus(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    with opened(options) as (corpus, out):
        corpus = replace(corpus, keeps_empty=True)
        batches = map_analyses(tallied, corpus, options.model, workers_of(options))
        parts = chain.from_iterable(batches)
        for row in complexity_rows(parts, options.keep, delimiter_for(options.output)):
            out.write(row.encode())
            out.flush()
