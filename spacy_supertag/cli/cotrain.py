"""`spacy-supertag cotrain`."""

import argparse
from dataclasses import fields, replace
from itertools import islice

from ..errors import InputError
from ..ltag.cotraining import SARKAR, SELECTIONS, Settings
from ..training.cotraining import Data, oracle_dictionary, read_pool, run_cotraining
from .inputs import add_output_folder, add_raw_text, corpus_of, output_folder
from .options import Commands, add_language, positive, skipping_bad
from .treebanks import read_trees_of


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "cotrain",
        help="train an LTAG supertagger and parser from a small treebank and raw text",
        description="Train an LTAG supertagger and parser on a treebank, let them teach each other "
        "on raw text, and save the best round as a pipeline. After a kill, the same command goes "
        "on where it was.",
        epilog="Example: spacy-supertag cotrain trees.mrg articles/ --dev dev.mrg -o my-pipeline",
    )
    parser.add_argument("treebank", metavar="TREEBANK", help="a file or folder of bracketed trees")
    add_raw_text(parser)
    add_output_folder(parser)
    parser.add_argument(
        "--dev", metavar="TREES", help="trees that choose the round (default: a tenth of TREEBANK)"
    )
    parser.add_argument(
        "--selection",
        choices=SELECTIONS,
        help=f"which sentences a model passes on (default: {Settings.selection})",
    )
    for name, default, meaning in (
        ("rounds", Settings.rounds, "rounds before the last pass"),
        ("cache", Settings.cache, "sentences that are labelled in a round"),
        ("first", Settings.first, "sentences that each model passes on in the first round"),
        ("sentences", 30_000, "sentences of the text to read"),
    ):
        parser.add_argument(
            f"--{name}",
            type=positive,
            default=default if name == "sentences" else None,
            metavar="N",
            help=f"{meaning} (default: {default})",
        )
    parser.add_argument(
        "--step", type=positive, metavar="K", help="K more in each round (default: twice as many)"
    )
    who = parser.add_mutually_exclusive_group()
    who.add_argument("--self-training", action="store_true", help="each model teaches itself")
    who.add_argument("--shared", action="store_true", help="both learn what either one selects")
    parser.add_argument(
        "--paper",
        action="store_true",
        help="Sarkar's run: --shared --selection probability --first 10 --rounds 12",
    )
    parser.add_argument(
        "--oracle-dictionary",
        metavar="TREES",
        help="the paper's setting: take each word's elementary trees from the text's gold trees",
    )
    parser.add_argument(
        "--hard-dictionary",
        action="store_true",
        help="with --oracle-dictionary: a known word may take no other tree, as in the paper",
    )
    add_language(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    if options.hard_dictionary and not options.oracle_dictionary:
        raise InputError("--hard-dictionary", None, "it needs --oracle-dictionary TREES.")
    output = output_folder(options, options.treebank, options.dev, options.oracle_dictionary)
    with skipping_bad(options) as on_error:
        seed, dev, hidden = (
            read_trees_of(path, options.encoding, on_error)
            for path in (options.treebank, options.dev, options.oracle_dictionary)
        )
        pool = read_pool(corpus_of(options, on_error).items(), options.language, options.lines)
        raw = list(islice(pool, options.sentences))
    dictionary = oracle_dictionary(hidden, options.hard_dictionary)
    data = Data(seed, raw, dev, dictionary)
    given = {f.name: value for f in fields(Settings) if (value := getattr(options, f.name, None))}
    settings = replace(SARKAR if options.paper else Settings(), **given)
    run_cotraining(data, settings, options.language, output)
