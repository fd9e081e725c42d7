"""Options that several commands have."""

import argparse
import codecs
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from ..corpus.parallel import Workers
from ..errors import InputError
from ..files.reading import GivenUp, OnError, Skippable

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
        "--model",
        metavar="M",
        help="accurate for the larger bundled model, or a pipeline's folder or package "
        "(default: the fast bundled one)",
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


def add_workers(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=positive, default=1, metavar="N", help="processes to use")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="work on a Dask cluster, such as tcp://host:8786"
    )


def workers_of(options: argparse.Namespace) -> Workers:
    return Workers(options.jobs, options.scheduler)


def add_skip_bad(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--skip-bad", action="store_true", help="count broken trees, records and files, and go on"
    )


@contextmanager
def skipping_bad(options: argparse.Namespace, what: str = "input") -> Iterator[OnError]:
    """What to do with broken input. At the end, say how much was skipped.

    If that was the rest of any file, the command has done what it could, and then fails.
    """
    skipped, given_up = 0, []

    def skip(error: InputError) -> None:
        nonlocal skipped
        if isinstance(error, GivenUp):
            given_up.append(error.args[0])
            print(f"gave up the rest of {error}", file=sys.stderr)
        else:
            skipped += 1
            print(f"skipped {error}", file=sys.stderr)

    try:
        yield skip if options.skip_bad else None
    except Skippable as error:
        source, line, cause = error.args
        raise InputError(
            source, line, f"{cause.rstrip('.')}. --skip-bad goes on without it."
        ) from None
    if options.skip_bad:
        print(f"Skipped {skipped} bad {what}{'s' * (skipped != 1)}.", file=sys.stderr)
    if given_up:
        more = f" and {len(given_up) - 1} more" * (len(given_up) > 1)
        cause = "not read to the end, so the results are incomplete."
        raise InputError(f"{given_up[0]}{more}", None, cause)
