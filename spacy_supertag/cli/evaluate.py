"""`spacy-supertag evaluate`."""

import argparse
import json

from ..corpus.evaluation import evaluate
from ..corpus.raw_evaluation import evaluate_raw
from ..evaluation.report import as_table
from .options import Commands, add_encoding, add_model, add_skip_bad, skipping_bad


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "evaluate",
        help="score a pipeline or a file of trees",
        description="Score brackets, function tags, empty categories and verb frames, or the "
        "dependencies of CoNLL-U, and PP attachments; or PropBank's roles and senses. A pipeline "
        "is given the gold words and sentences, or with --raw their text.",
        epilog="Example: spacy-supertag evaluate treebank/dev --against other-parser.mrg",
    )
    parser.add_argument("gold", metavar="GOLD", help="a treebank, quadruples or PropBank data")
    system = parser.add_mutually_exclusive_group()
    add_model(system)
    system.add_argument(
        "--predicted", metavar="FILE", help="trees in the order of GOLD; (()) stands for no parse"
    )
    parser.add_argument(
        "--against", metavar="OTHER", help="a pipeline or trees to compare with; adds p-values"
    )
    parser.add_argument(
        "--raw",
        action="store_true",
        help="start from the raw text of CoNLL-U, and give the measures of CoNLL 2018",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with scores from 0 to 1")
    add_encoding(parser)
    add_skip_bad(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    with skipping_bad(options, "tree") as on_error:
        scores = (evaluate_raw if options.raw else evaluate)(
            options.gold,
            options.model,
            options.predicted,
            options.against,
            options.encoding,
            on_error,
        )
    print(json.dumps(scores, indent=2) if options.json else as_table(scores))
