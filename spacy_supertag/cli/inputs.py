"""The files that a command reads and writes, and the options that say how."""

import argparse
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from ..corpus.readers.passages import Layout
from ..corpus.readers.records import DEFAULT_ID_FIELD, DEFAULT_TEXT_FIELD, Fields
from ..corpus.readers.stored import kind_of_file
from ..corpus.readers.texts import INPUT_FORMATS, Corpus
from ..errors import InputError
from ..files.decoding import HEAD_SIZE, wide_encoding
from ..files.folders import data_files
from ..files.model_files import BUNDLED_BY_NAME
from ..files.reading import STANDARD_INPUT, OnError, open_binary, report, source_name
from ..files.writing import (
    STANDARD_OUTPUT,
    check_replaceable,
    check_writable,
    is_stream,
    open_output,
)
from .options import add_encoding, add_model, add_skip_bad, add_workers, skipping_bad

_Identity: TypeAlias = tuple[int, int]
_SEARCHABLE = (None, "trees", "jsonl", "conllu", "docbin")


def add_reading(parser: argparse.ArgumentParser) -> None:
    """How text is read. `corpus_of` takes these options."""
    layout = parser.add_mutually_exclusive_group()
    layout.add_argument("--lines", action="store_true", help="read one sentence a line")
    layout.add_argument(
        "--tokenized", action="store_true", help="the same, with its words split by spaces"
    )
    parser.add_argument(
        "--input-format",
        choices=INPUT_FORMATS,
        help="what the input is (default: what each file's name says, else text)",
    )
    parser.add_argument(
        "--text-field",
        default=DEFAULT_TEXT_FIELD,
        metavar="NAME",
        help="the field or column that has a record's text (default: %(default)s)",
    )
    parser.add_argument(
        "--id-field",
        metavar="NAME",
        help=f"the one that has its id (default: {DEFAULT_ID_FIELD}, if there is one)",
    )
    add_encoding(parser)
    add_skip_bad(parser)


def _field_names(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.strip() for name in text.split(",")))
    if not all(names):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of fields, such as date,author")
    return names


def add_keep(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--keep",
        type=_field_names,
        default=(),
        metavar="A,B",
        help="copy these fields of each record to its rows",
    )


def add_raw_text(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="TEXT",
        help="text, JSONL, CSV, TSV, Markdown or HTML files, or folders; - is standard input",
    )
    add_reading(parser)


def add_corpus(parser: argparse.ArgumentParser) -> None:
    """The options of a command that reads text or trees. `opened` takes them."""
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="text, treebanks or the output of parse, in files or folders; - is standard input",
    )
    add_model(parser)
    add_reading(parser)
    add_workers(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")


@contextmanager
def opened(options: argparse.Namespace, *others: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    """The corpus, the output stream, and a corpus for each further list of files."""
    with skipping_bad(options) as on_error:
        corpora = [
            replace(_settings(options, on_error), files=_searchable_files(sources, options))
            for sources in (options.files, *others)
        ]
        with open_output(options.output) as out:
            yield corpora[0], out, *corpora[1:]


def corpus_of(options: argparse.Namespace, on_error: OnError, takes_trees: bool = False) -> Corpus:
    """The raw text that the options name. What is missing or binary fails before any is read.

    With `takes_trees`, stored trees may be named too, or be all that a folder has.
    """
    corpus = _settings(options, on_error)
    if getattr(options, "text", None) is not None:
        input_files([], options)
        return replace(corpus, text=options.text)
    files = []
    for source in options.files or [STANDARD_INPUT]:
        try:
            files += input_files([source], options, _is_no_raw_text, _is_a_result)
        except InputError:
            if not takes_trees:
                raise
            files += _searchable_files([source], options)
    for file in filter(os.path.isfile, files):
        kind = None if options.input_format else kind_of_file(file)
        if kind in ("trees", "conllu", "docbin") and not takes_trees:
            cause = "this is a treebank. To read it as raw text, pass --input-format text."
            raise InputError(file, None, cause)
        if not (kind or on_error or options.encoding):
            _check_text(file)
    return replace(corpus, files=files)


def _check_text(file: str) -> None:
    try:
        with open_binary(file) as stream:
            wide_encoding(stream.peek(HEAD_SIZE)[:HEAD_SIZE], file)
    except InputError as error:
        report(error, None)


def _settings(options: argparse.Namespace, on_error: OnError) -> Corpus:
    layout: Layout = (
        "tokenized" if options.tokenized else "lines" if options.lines else "paragraphs"
    )
    fields = Fields(options.text_field, options.id_field, getattr(options, "keep", ()))
    return Corpus((), None, layout, options.input_format, fields, options.encoding, on_error)


def _is_a_result(file: str) -> bool:
    return kind_of_file(file) is not None


def _is_no_raw_text(file: str) -> str | None:
    return "parses or other results, not text" if _is_a_result(file) else None


def _searchable_files(sources: Sequence[str], options: argparse.Namespace) -> list[str]:
    def is_report(file: str) -> bool:
        return kind_of_file(file) not in _SEARCHABLE

    return input_files(sources, options, lambda f: "a report" if is_report(f) else None, is_report)


def input_files(
    sources: Iterable[str],
    options: argparse.Namespace,
    passed_over: Callable[[str], str | None] = lambda file: None,
    is_own_output: Callable[[str], bool] = lambda file: False,
) -> list[str]:
    """The files of `sources`. The command's output is none of them, by any path.

    In a folder, the output is passed over if it is empty, or an earlier run may have written it.
    Any other is refused.
    """
    output = getattr(options, "output", None)
    is_file = output not in (None, STANDARD_OUTPUT)
    if output is not None and not is_stream(output):
        check_writable(output)
    written = _identity(output if is_file else sys.stdout)

    def reason(file: str) -> str | None:
        is_output = written and _identity(file) == written
        if is_output and (not is_file or not os.path.getsize(file) or is_own_output(file)):
            return "this command's output"
        return passed_over(file)

    files = [file for source in sources for file in data_files(source, reason)]
    model = getattr(options, "model", None)
    parts = Path(model).rglob("*") if model and written and os.path.isdir(model) else ()
    for file in (*files, *parts):
        if file != STANDARD_INPUT:
            os.stat(file)
        if written and _identity(sys.stdin if file == STANDARD_INPUT else file) == written:
            cause = f"the output is also an input ({source_name(file)}). Name another file."
            raise InputError(output or "standard output", None, cause)
    return files


def _identity(file: Any) -> _Identity | None:
    """What a regular file is, under whatever name or link, or as an open stream."""
    with suppress(OSError, ValueError, AttributeError):
        status = os.stat(file if isinstance(file, str | Path) else file.fileno())
        return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
    return None


def model_folder(model: str | None) -> Path:
    """Where the files of `--model` are, if it exists."""
    from spacy.util import get_package_path, is_package

    from ..loading import locate

    name = locate(model)
    if is_package(name):  # a package wins in `spacy.load`, and has its pipeline in a folder
        return next(get_package_path(name).glob("*/config.cfg"), Path(name, "config.cfg")).parent
    return Path(name)


def add_output_folder(parser: argparse.ArgumentParser) -> None:
    """The options of a command that writes a pipeline. `output_folder` takes them."""
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="where to write")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace a pipeline that is at DIR already"
    )


def output_folder(options: argparse.Namespace, *inputs: str | None) -> Path:
    """Where a pipeline will be written. It is checked now, and not after an hour's work."""
    if options.output == STANDARD_OUTPUT:
        raise InputError("-o -", None, "a pipeline is a folder, and cannot go to standard output.")
    folder = Path(options.output)
    models = model_folder(getattr(options, "model", None)), *BUNDLED_BY_NAME.values()
    for source in map(Path, filter(None, (*options.files, *inputs, *models))):
        if folder.exists() and source.exists() and folder.samefile(source):
            cause = f"the output is also an input ({source}). Name another folder."
            raise InputError(folder, None, cause)
    check_replaceable(folder, options.overwrite)
    return folder
