"""`spacy-supertag convert`."""

import argparse
import sys
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..corpus.propbank import write_role_data
from ..corpus.readers.stored import CONLLU_SUFFIXES, TREE_SUFFIXES
from ..corpus.treebanks import read_dependencies, read_treebank, write_training_data
from ..errors import InputError
from ..files.reading import plain_suffix
from ..files.writing import STANDARD_OUTPUT
from ..loading import load_for_trees
from ..treebank.conllu import Sentence
from ..treebank.files import write_conllu, write_trees
from ..treebank.propbank import is_propbank, read_propbank
from ..treebank.tree import Tree
from .inputs import input_files
from .options import Commands, add_encoding, add_model, add_skip_bad, positive, skipping_bad

_NOT_WRITTEN = (".jsonl", ".json", ".csv", ".tsv", ".html")


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "convert",
        help="turn treebanks into training data",
        description="Turn Penn-style trees, CoNLL-U, PP quadruples or PropBank's roles into a "
        ".spacy file for `spacy train`. PropBank's sentences get their trees from --model.",
        epilog="Example: spacy-supertag convert treebank/train -o train.spacy",
    )
    parser.add_argument("inputs", nargs="+", metavar="IN", help="treebank files or folders")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT.spacy",
        help="where to write. .conllu gets the dependencies, .mrg or .ptb one clean tree a line, "
        "and - whichever of those the input has, on standard output",
    )
    parser.add_argument(
        "--dependencies",
        action="store_true",
        help="turn bracketed trees into dependencies, by Yamada and Matsumoto's head rules",
    )
    parser.add_argument(
        "--sentences-per-doc",
        type=positive,
        default=1,
        metavar="N",
        help="default: 1. A sentence splitter needs more",
    )
    parser.add_argument("--limit", type=positive, metavar="N", help="take only the first N trees")
    add_model(parser)
    add_encoding(parser)
    add_skip_bad(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    output, suffix = options.output, plain_suffix(options.output)
    if suffix in _NOT_WRITTEN:
        raise InputError(output, None, "convert writes .spacy, .conllu and .mrg files.")
    files = input_files(options.inputs, options, is_own_output=_is_training_data)
    if files and all(map(is_propbank, files)):
        _convert_roles(files, options)
        return
    read = read_dependencies if options.dependencies or suffix in CONLLU_SUFFIXES else read_treebank
    with skipping_bad(options, "tree") as on_error:
        found = islice(read(files, options.encoding, on_error), options.limit)
        if (first := next(found, None)) is None:
            raise InputError(output, None, "not written, because the input has no trees.")
        count = _write(first, chain([first], found), options)
    if output != STANDARD_OUTPUT:
        print(f"Wrote {count} sentences to {output}.", file=sys.stderr)


def _convert_roles(files: list[str], options: argparse.Namespace) -> None:
    if plain_suffix(output := options.output) != ".spacy":
        raise InputError(output, None, "PropBank's roles can only be written to a .spacy file.")
    with skipping_bad(options, "sentence") as on_error:
        found = (one for file in files for one in read_propbank(file, options.encoding, on_error))
        if not (sentences := list(islice(found, options.limit))):
            raise InputError(output, None, "not written, because the input has no sentences.")
    write_role_data(load_for_trees(options.model), sentences, output, options.sentences_per_doc)
    print(f"Wrote {len(sentences)} sentences to {output}.", file=sys.stderr)


def _is_training_data(file: str) -> bool:
    """Made from the treebank beside it. Among other .spacy files it could be an input."""
    saved = list(Path(file).parent.glob("*.spacy*"))
    return saved == [Path(file)] and plain_suffix(file) == ".spacy"


def _write(
    first: Tree | Sentence, treebank: Iterator[Tree | Sentence], options: argparse.Namespace
) -> int:
    output, suffix = options.output, plain_suffix(options.output)
    if output != STANDARD_OUTPUT and suffix not in TREE_SUFFIXES + CONLLU_SUFFIXES:
        return write_training_data(treebank, output, options.sentences_per_doc)
    as_trees = suffix in TREE_SUFFIXES or isinstance(first, Tree)
    count = 0

    def of_one_kind() -> Iterator[Any]:
        nonlocal count
        for one in treebank:
            if isinstance(one, Tree) != as_trees:
                cause = "bracketed trees and dependencies cannot be mixed here. Write .conllu."
                raise InputError(output, None, cause)
            count += 1
            yield one

    (write_trees if as_trees else write_conllu)(of_one_kind(), output)
    return count
