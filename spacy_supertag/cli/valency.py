"""`spacy-supertag valency`."""

import argparse

from ..corpus.writers.rows import delimiter_for
from ..corpus.writers.valency import count_frames, valency_rows
from .inputs import add_corpus, opened
from .options import Commands, positive, workers_of


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "valency",
        help="count the frames of each verb in a corpus",
        description="Count the frames of each verb's lemma in text, in treebanks or in the output "
        "of parse. Each row has an example.",
        epilog="Example: spacy-supertag valency articles/ --against novels/ --lemma express",
    )
    parser.add_argument(
        "--against", nargs="+", metavar="FILE", help="a second corpus, to set beside the first"
    )
    parser.add_argument(
        "--lemma",
        action="append",
        default=[],
        type=str.lower,
        metavar="L",
        help="only this verb; may be repeated",
    )
    parser.add_argument(
        "--min-count", type=positive, default=1, metavar="N", help="leave out rarer rows"
    )
    add_corpus(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    with opened(options, *filter(None, [options.against])) as (corpus, out, *others):
        first, *second = (
            count_frames(one, options.model, workers_of(options)) for one in (corpus, *others)
        )
        other, delimiter = next(iter(second), None), delimiter_for(options.output)
        for row in valency_rows(first, other, options.lemma, options.min_count, delimiter):
            out.write(row.encode())
