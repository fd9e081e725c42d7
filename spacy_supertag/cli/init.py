"""`spacy-supertag init`."""

import argparse
from pathlib import Path

from ..errors import InputError
from ..files.reading import OnError
from .inputs import add_reading, corpus_of
from .options import Commands, skipping_bad


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "init",
        help="write a spaCy project that trains a pipeline on your treebank",
        description="Check your data, and write a project for it. `spacy project run all DIR` "
        "then trains a pipeline with all that the data supports, in DIR/pipeline.",
        epilog="Example: spacy-supertag init my-parser --train train.conllu --dev dev.conllu "
        "--text raw/ --language af",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="where to write")
    for name, purpose in ("train", "learn from"), ("dev", "tune on"), ("test", "score on"):
        parser.add_argument(
            f"--{name}",
            required=name != "test",
            nargs="+",
            action="extend",
            metavar="GOLD",
            help=f"trees, CoNLL-U or both to {purpose}, in files or folders",
        )
    parser.add_argument(
        "--text", dest="files", nargs="+", action="extend", metavar="RAW", help="to learn from too"
    )
    parser.add_argument("--language", default="en", metavar="L", help="its code (default: en)")
    parser.add_argument(
        "--base", metavar="MODEL", help="fast, accurate or another pipeline, to fine-tune"
    )
    add_reading(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    from ..training.project.layout import Request, write_project  # it would slow `--help`
    from ..training.project.treebank import Treebank

    def read(paths: list[str], on_error: OnError) -> Treebank:
        if not (treebank := Treebank.read(paths, options.encoding, on_error)).size:
            raise InputError(" ".join(paths), None, "there are no trees here.")
        return treebank

    with skipping_bad(options) as on_error:
        train, dev = read(options.train, on_error), read(options.dev, on_error)
        test = read(options.test, on_error) if options.test else None
        text = corpus_of(options, on_error).items() if options.files else None
        request = Request(train, dev, test, text, options.language, options.base)
        write_project(options.folder, request)
