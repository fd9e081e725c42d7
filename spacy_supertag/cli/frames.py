"""`spacy-supertag frames`."""

import argparse
import json
import sys
import warnings

from ..corpus.readers.located import Located
from ..loading import load_parser, require_parser
from ..treebank.glossary import explain
from .options import Commands, add_model

_LEAST_SHOWN = 0.01


def _word(text: str) -> str:
    words = Located.at(text).normalised().text.split()
    if len(words) != 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not one word")
    return words[0]


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "frames",
        help="print words' supertags from the lexicon",
        description="Print the probability of each supertag of a word, out of any context.",
        epilog="Example: spacy-supertag frames gave devoured",
    )
    parser.add_argument("words", nargs="+", type=_word, metavar="WORD", help="as it is written")
    add_model(parser)
    parser.add_argument(
        "--json",
        action="store_true",
        help="print {word: {supertag: probability}}, with those under 1%% too",
    )
    return parser


def run(options: argparse.Namespace) -> None:
    lexicon = require_parser(load_parser(options.model)).pcfg.lexicon
    frames = {word: lexicon.frames(word) for word in options.words}
    for word in frames:
        if lexicon.own_row(word, False) is None:
            warnings.warn(f"{word!r} is not in the lexicon. This is a guess.", stacklevel=1)
    if options.json:
        print(json.dumps(frames, indent=2))
        return
    lines = []
    for word, supertags in frames.items():
        lines.append(word)
        lines += (
            f"  {probability:6.1%}  {supertag:<14}  {explain(supertag) or ''}".rstrip()
            for supertag, probability in supertags.items()
            if probability >= _LEAST_SHOWN
        )
    sys.stdout.buffer.write("".join(f"{line}\n" for line in lines).encode())
