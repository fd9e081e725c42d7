"""`spacy-supertag parse`."""

import argparse
import sys
import warnings
from contextlib import AbstractContextManager, nullcontext
from importlib.metadata import version
from pathlib import Path

from ..corpus.readers.stored import CONLLU_SUFFIXES
from ..corpus.resuming import Journal, journal_of
from ..corpus.stored_passages import passages_of
from ..corpus.writers.formats import FORMATS, Format, format_for, write_parses
from ..corpus.writers.rows import delimiter_for
from ..errors import InputError
from ..files.reading import plain_suffix
from ..files.writing import is_stream, open_output
from ..scheme.features import SCHEMES
from .inputs import add_keep, add_reading, corpus_of, model_folder
from .options import Commands, add_model, add_workers, skipping_bad, workers_of

_FORMAT_OF_SUFFIX = {
    **dict.fromkeys(CONLLU_SUFFIXES, "conllu"),
    **dict.fromkeys((".jsonl", ".ndjson", ".json"), "jsonl"),
    **dict.fromkeys((".tsv", ".csv"), "predicates"),
    **dict.fromkeys((".spacy", ".docbin"), "docbin"),
    **dict.fromkeys((".html", ".htm"), "html"),
}
# Between a run and its resumption. The others decide what becomes of a passage.
_MAY_CHANGE = {"files", "text", "encoding", "skip_bad", "output", "resume", "jobs", "scheduler"}


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "parse",
        help="parse text",
        description="Parse files or standard input as a stream. A blank line always ends a "
        "sentence, and a line break in wrapped prose does not.",
        epilog='Examples: spacy-supertag parse --text "They want to leave."; '
        "spacy-supertag parse reviews.csv --text-field body -o reviews.jsonl.gz",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "files",
        nargs="*",
        default=[],
        metavar="FILE",
        help="text, JSONL, CSV, TSV, Markdown or HTML files, which may be compressed, or folders. "
        "Stored trees are written without being parsed again (default: standard input)",
    )
    source.add_argument("--text", metavar="T", help="parse this text")
    add_model(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="where to write; .gz, .xz and .bz2 are compressed (default: -, standard output)",
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="default: what the name of OUT says, else ptb, which is one full tree a line",
    )
    add_keep(parser)
    parser.add_argument(
        "--by-conjunct",
        action="store_true",
        help='give a predicate a row for each conjunct of an argument such as "Tom and Anna"',
    )
    parser.add_argument(
        "--scheme",
        choices=SCHEMES,
        help="of the dependencies: UD, or the labels of spaCy's English pipelines. CoNLL-U is "
        "always UD (default: the model's own, which is ud for the bundled ones)",
    )
    parser.add_argument(
        "--resume", action="store_true", help="go on where a run to the same OUT was cut short"
    )
    add_reading(parser)
    add_workers(parser)
    return parser


def _format_name(options: argparse.Namespace) -> str:
    return str(options.format or _FORMAT_OF_SUFFIX.get(plain_suffix(options.output or ""), "ptb"))


def _scheme(options: argparse.Namespace) -> str | None:
    if _format_name(options) != "conllu":
        return options.scheme
    if options.scheme == "spacy":
        warnings.warn(
            "CoNLL-U is always UD. For spaCy's scheme, write jsonl or docbin.", stacklevel=1
        )
    return "ud"


def _format(options: argparse.Namespace) -> Format:
    name = _format_name(options)
    if options.keep and not FORMATS[name].can_keep:
        raise InputError("--keep", None, f"--format {name} has no place for fields, as jsonl has.")
    if options.by_conjunct and name != "predicates":
        raise InputError("--by-conjunct", None, "it is for --format predicates.")
    return format_for(name, delimiter_for(options.output), options.keep, options.by_conjunct)


def _journal(options: argparse.Namespace) -> AbstractContextManager[Journal | None]:
    if options.output is None or is_stream(options.output):
        if options.resume:
            raise InputError("--resume", None, "it needs a file to write to. Name one with -o.")
        return nullcontext()
    chosen = {name: value for name, value in vars(options).items() if name not in _MAY_CHANGE}
    del chosen["run"]
    model = sorted(filter(Path.is_file, model_folder(options.model).rglob("*")))
    stamps = [(file.stat().st_size, file.stat().st_mtime_ns) for file in model]
    settings = version("spacy-supertag"), sorted(chosen.items()), stamps
    return journal_of(Path(options.output), settings, options.resume)


def run(options: argparse.Namespace) -> None:
    is_typed = options.text is None and options.files in ([], ["-"]) and sys.stdin.isatty()
    with skipping_bad(options) as on_error:
        corpus = corpus_of(options, on_error, takes_trees=True)
        passages = corpus.passages() if is_typed else passages_of(corpus)  # which reads ahead
        with _journal(options) as journal, open_output(options.output) as out:
            form, workers, scheme = _format(options), workers_of(options), _scheme(options)
            write_parses(
                passages, out, options.model, form, workers, None, is_typed, journal, scheme
            )
