"""`spacy-supertag em`."""

import argparse
from dataclasses import replace

from ..training.em.run import run_em
from ..training.em.settings import Settings, read_settings
from .inputs import add_output_folder, add_raw_text, corpus_of, output_folder
from .options import Commands, add_model, add_workers, positive, skipping_bad, workers_of


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "em",
        help="learn the frames of rare and new words from raw text",
        description="Re-estimate a pipeline's lexicon from the short sentences of raw text, and "
        "save the result as a new pipeline. After a kill, the same command goes on where it was.",
        epilog="Example: spacy-supertag em articles/ -o my-pipeline --jobs 4",
    )
    add_raw_text(parser)
    add_model(parser)
    add_output_folder(parser)
    parser.add_argument(
        "--config",
        metavar="FILE",
        help='a file with an [em] block, such as estimator = "interpolated"; see docs/training.md',
    )
    parser.add_argument(
        "--rounds", type=positive, metavar="N", help=f"default: {Settings.rounds}, or the config's"
    )
    parser.add_argument(
        "--words", type=positive, metavar="N", help="stop reading once about N words are parsed"
    )
    add_workers(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    settings = read_settings(options.config) if options.config else Settings()
    settings = replace(settings, rounds=options.rounds or settings.rounds)
    output, workers = output_folder(options), workers_of(options)
    with skipping_bad(options) as on_error:
        items = corpus_of(options, on_error).items()
        run_em(items, options.model, output, settings, workers, options.lines, options.words)
