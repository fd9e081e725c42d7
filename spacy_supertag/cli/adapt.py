"""`spacy-supertag adapt`."""

import argparse
import math
import sys

from .inputs import add_output_folder, add_raw_text, corpus_of, output_folder
from .options import Commands, add_model, add_workers, skipping_bad, workers_of
from .treebanks import read_gold_of

STEPS = (
    "vectors",
    "clusters",
    "parentheticals",
    "lexicon",
    "attachments",
    "distillation",
    "self-training",
)


def _minutes(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def _steps(text: str) -> list[str]:
    names = text.replace(",", " ").split()
    if not names or not set(names) <= set(STEPS):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of {', '.join(STEPS)}")
    return names


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "adapt",
        help="fit a whole pipeline to a domain from raw text",
        description="Learn a domain's words from its raw text, train the fast model on the "
        "accurate one's parses of it, and save the result as a new pipeline. "
        "After a kill, the same command goes on where it was.",
        epilog="Example: spacy-supertag adapt articles/ -o my-pipeline --jobs 4",
    )
    add_raw_text(parser)
    add_model(parser)
    add_output_folder(parser)
    parser.add_argument("--labelled", metavar="GOLD", help="trees or CoNLL-U to learn from too")
    parser.add_argument(
        "--dev", metavar="GOLD", help="trees or CoNLL-U; a round that scores worse is not kept"
    )
    parser.add_argument(
        "--minutes", type=_minutes, default=30, metavar="N", help="the time to take (default: 30)"
    )
    parser.add_argument(
        "--steps",
        type=_steps,
        metavar="A,B",
        help=f"some of {', '.join(STEPS)} (default: those that help the pipeline's kind)",
    )
    parser.add_argument(
        "--learn-all",
        action="store_true",
        help="set no sentences aside, and keep the result unchecked: to parse this very text",
    )
    add_workers(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    from ..training.adaptation.run import Request, run_adapt  # SciPy would slow other commands

    output = output_folder(options, options.labelled, options.dev)
    with skipping_bad(options) as on_error:
        labelled, dev = (
            read_gold_of(path, options.encoding, on_error)
            for path in (options.labelled, options.dev)
        )
        settings = options.model, options.steps, options.minutes, workers_of(options)
        request = Request(*settings, labelled, dev, options.learn_all)
        report = run_adapt(corpus_of(options, on_error).items(), options.lines, request, output)
    sys.stdout.buffer.write(f"{report}\n".encode())
