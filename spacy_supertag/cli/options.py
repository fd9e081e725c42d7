"""Options that several commands have."""

import argparse
import codecs
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import chain
from typing import Any, BinaryIO, TypeAlias

from .._errors import InputError
from .._reading import STANDARD_INPUT, OnError, read_lines
from .._writing import replace_file
from ..text.parallel import Workers
from ..text.passages import passages, tokenized_sentences, whole_lines
from ..text.stream import Item
from ..training.corpus import read_treebank
from ..treebank.files import data_files
from ..treebank.tree import Tree

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _encoding(name: str) -> str:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except LookupError:
        raise argparse.ArgumentTypeError(f"{name!r} is not a known text encoding") from None


def add_model(parser: Any) -> None:
    parser.add_argument(
        "--model", metavar="M", help="a pipeline's folder or package (default: the bundled one)"
    )


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--language", default="en", metavar="L", help="whose tokenizer to use (default: en)"
    )


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--encoding",
        type=_encoding,
        metavar="E",
        help="the input's encoding (default: detect UTF-8, UTF-16 and Windows-1252)",
    )


def read_texts(options: argparse.Namespace) -> Iterator[Iterator[str]]:
    """The lines of each file. One that is missing is reported before any is read."""
    files = [file for source in options.files or [STANDARD_INPUT] for file in data_files(source)]
    return (read_lines(file, options.encoding) for file in files)


def add_tokenized(parser: Any) -> None:
    parser.add_argument(
        "--tokenized",
        action="store_true",
        help="read one sentence a line, its words split by spaces",
    )


def add_raw_text(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="TEXT",
        help="text files or folders, which may be .gz or .xz; - is standard input",
    )
    layout = parser.add_mutually_exclusive_group()
    layout.add_argument("--lines", action="store_true", help="read one sentence a line")
    add_tokenized(layout)


def read_items(options: argparse.Namespace) -> Iterator[Item]:
    """The passages or sentences that the options of `add_raw_text` name."""
    cut = tokenized_sentences if options.tokenized else whole_lines if options.lines else passages
    return chain.from_iterable(map(cut, read_texts(options)))


def read_trees_of(path: str | None, encoding: str | None, on_error: OnError) -> list[Tree]:
    """The clean trees of an option's treebank, which must have some if it is given."""
    found = read_treebank([] if path is None else [path], encoding, on_error)
    trees = [one for one in found if isinstance(one, Tree)]
    if path is not None and not trees:
        raise InputError(path, None, "there are no bracketed trees here.")
    return trees


def read_gold_of(path: str | None, encoding: str | None, on_error: OnError) -> list[Any]:
    """The same for trees or dependencies."""
    found = list(read_treebank([] if path is None else [path], encoding, on_error))
    if path is not None and not found:
        raise InputError(path, None, "there are no trees here.")
    return found


def output_stream(path: str | None) -> AbstractContextManager[BinaryIO]:
    return nullcontext(sys.stdout.buffer) if path in (None, "-") else replace_file(str(path))


def add_workers(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=positive, default=1, metavar="N", help="processes to use")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="work on a Dask cluster, such as tcp://host:8786"
    )


def workers_of(options: argparse.Namespace) -> Workers:
    return Workers(options.jobs, options.scheduler)


def add_skip_bad(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--skip-bad", action="store_true", help="count broken trees and go on")


@contextmanager
def skipping_bad(options: argparse.Namespace) -> Iterator[OnError]:
    """What to do with a broken tree. At the end, say how many were skipped."""
    skipped: list[InputError] = []

    def skip(error: InputError) -> None:
        skipped.append(error)
        print(f"skipped {error}", file=sys.stderr)

    yield skip if options.skip_bad else None
    if options.skip_bad:
        print(f"Skipped {len(skipped)} bad tree{'s' * (len(skipped) != 1)}.", file=sys.stderr)
