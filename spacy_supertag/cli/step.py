"""`spacy-supertag step`."""

import argparse
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from .options import Commands, add_workers, positive, workers_of

_OPTIONS: dict[str, dict[str, Any]] = {
    "treebank": {"nargs": "+", "help": "trees or CoNLL-U"},
    "text": {"type": Path, "help": "a passage to a line"},
    "sentences": {"type": Path, "help": "what the step `sentences` wrote"},
    "config": {"type": Path, "help": "for `spacy train`"},
    "network": {"help": "what the step `train` wrote"},
    "--language": {"default": "en"},
    "--model": {"required": True, "help": "a pipeline"},
    "--base": {"required": True, "help": "the pipeline that it was made from"},
    "--splitter": {"required": True, "help": "what the step `words` wrote"},
    "--perceptron": {"type": Path, "help": "what the step `perceptron` wrote"},
    "--clusters": {"help": "what the step `clusters` wrote"},
    "--count": {"type": positive, "default": 500, "help": "default: %(default)s"},
    "--words": {"type": positive, "default": 400_000, "help": "to parse (default: %(default)s)"},
    "--crossing": {"action": "store_true", "help": "learn crossing arcs too"},
    "--set": {"nargs": "+", "default": [], "metavar": "KEY=VALUE", "help": "in the config"},
    "-o": {"dest": "output", "type": Path, "required": True, "help": "where to write"},
}
_STEPS = {
    "words": ("learn a tokenizer and a sentence splitter", "treebank --language -o"),
    "sentences": ("cut raw text into sentences and words", "text --model --jobs -o"),
    "vectors": ("count word vectors", "sentences --language -o"),
    "clusters": ("make Brown clusters", "sentences --count --jobs -o"),
    "perceptron": ("train a dependency perceptron", "treebank --clusters --crossing -o"),
    "train": ("run `spacy train`, from a checkpoint if there is one", "config --set -o"),
    "assemble": ("join the trained parts", "network --splitter --perceptron -o"),
    "label": ("parse raw text for co-training", "sentences --model --words --jobs -o"),
    "fine-tune": ("teach a pipeline a few trees", "treebank --model -o"),
    "forgotten": ("compare a fine-tuned pipeline with its base", "--model --base"),
    "calibrate": ("fit the confidences of a pipeline's trees", "treebank --model -o"),
}


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "step",
        help="run one step of a project that init wrote",
        description="The steps that a project's project.yml calls. Each replaces its output.",
        epilog="Example: spacy-supertag step words train.conllu --language af -o words",
    )
    steps = parser.add_subparsers(dest="step", required=True, metavar="STEP")
    for name, (purpose, options) in _STEPS.items():
        step = steps.add_parser(name, help=purpose)
        for option in options.split():
            if option == "--jobs":
                add_workers(step)
            else:
                step.add_argument(option, **_OPTIONS[option])
    return parser


def _override(text: str) -> tuple[str, Any]:
    key, _, value = text.partition("=")
    with suppress(ValueError):
        return key, json.loads(value)
    return key, value


def run(options: argparse.Namespace) -> None:
    from ..training.project import steps  # it would slow `--help`

    arguments = {
        name: value for name, value in vars(options).items() if name not in ("run", "version")
    }
    if "jobs" in arguments:
        del arguments["jobs"], arguments["scheduler"]
        arguments["workers"] = workers_of(options)
    if "set" in arguments:
        arguments["overrides"] = dict(map(_override, arguments.pop("set")))
    getattr(steps, arguments.pop("step").replace("-", "_"))(**arguments)
