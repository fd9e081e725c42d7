"""`spacy-supertag em`."""

import argparse
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ..text.passages import passages, tokenized_sentences, whole_lines
from ..training.em import run_em
from ..training.em_settings import Settings, read_settings
from .options import (
    Commands,
    add_encoding,
    add_model,
    add_tokenized,
    add_workers,
    positive,
    read_texts,
    workers_of,
)


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "em",
        help="learn the frames of rare and new words from raw text",
        description="Re-estimate a pipeline's lexicon from the short sentences of raw text, and "
        "save the result as a new pipeline. After a kill, the same command goes on where it was.",
        epilog="Example: spacy-supertag em articles/ -o my-pipeline --jobs 4",
    )
    parser.add_argument(
        "files",
        nargs="+",
        metavar="TEXT",
        help="text files or folders, which may be .gz or .xz; - is standard input",
    )
    add_model(parser)
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="where to write")
    parser.add_argument(
        "--config",
        metavar="FILE",
        help='a file with an [em] block, such as estimator = "interpolated"; see docs/em.md',
    )
    parser.add_argument(
        "--rounds", type=positive, metavar="N", help=f"default: {Settings.rounds}, or the config's"
    )
    parser.add_argument(
        "--words", type=positive, metavar="N", help="stop reading once about N words are parsed"
    )
    layout = parser.add_mutually_exclusive_group()
    layout.add_argument("--lines", action="store_true", help="read one sentence a line")
    add_tokenized(layout)
    add_workers(parser)
    add_encoding(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    settings = read_settings(options.config) if options.config else Settings()
    settings = replace(settings, rounds=options.rounds or settings.rounds)
    cut = tokenized_sentences if options.tokenized else whole_lines if options.lines else passages
    run_em(
        chain.from_iterable(map(cut, read_texts(options))),
        options.model,
        Path(options.output),
        settings,
        workers_of(options),
        options.lines,
        options.words,
    )
