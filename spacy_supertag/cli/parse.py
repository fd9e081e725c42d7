"""`spacy-supertag parse`."""

import argparse
import sys
from collections.abc import Iterable
from itertools import chain

from ..text.formats import FORMATS
from ..text.passages import passages, split_lines, tokenized_sentences
from ..text.stream import Item, parse_stream
from .options import (
    Commands,
    add_encoding,
    add_model,
    add_tokenized,
    add_workers,
    output_stream,
    read_texts,
    workers_of,
)


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "parse",
        help="parse text",
        description="Parse files or standard input as a stream. A blank line always ends a "
        "sentence; any other line end is a space.",
        epilog='Example: spacy-supertag parse --text "They want to leave."',
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "files",
        nargs="*",
        default=[],
        metavar="FILE",
        help="text files or folders, which may be .gz or .xz (default: standard input)",
    )
    source.add_argument("--text", metavar="T", help="parse this text")
    add_model(parser)
    parser.add_argument(
        "--format", choices=FORMATS, default="ptb", help="default: ptb, one full tree a line"
    )
    add_tokenized(parser)
    add_workers(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    add_encoding(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    texts = read_texts(options) if options.text is None else [split_lines(options.text)]
    items: Iterable[Item] = chain.from_iterable(
        map(tokenized_sentences if options.tokenized else passages, texts)
    )
    typed = options.text is None and not options.files and sys.stdin.isatty()
    with output_stream(options.output) as out:
        parse_stream(items, out, options.model, options.format, workers_of(options), typed)
