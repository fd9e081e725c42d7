"""The `spacy-supertag` command: argument handling, and nothing else."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from importlib.metadata import version

from .._errors import InputError, ModelError
from . import adapt, cluster, convert, cotrain, em, evaluate, frames, parse

_COMMANDS = (parse, convert, evaluate, cluster, em, frames, cotrain, adapt)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spacy-supertag",
        description="Constituency trees, verb frames, dependencies and PP attachments, on a CPU.",
        epilog="Run `spacy-supertag COMMAND --help` for a command's options.",
    )
    parser.add_argument("--version", action="version", version=version("spacy-supertag"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.add_parser(commands).set_defaults(run=command.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
            options.run(options)
    except BrokenPipeError:  # as in `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, ModelError, BrokenExecutor) as error:
        _tell("error", error)
        return 1
    except OSError as error:
        _tell("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except KeyboardInterrupt:
        _tell("error", "interrupted")
        return 130
    return 0


def _tell(kind: str, message: object) -> None:
    print(f"spacy-supertag: {kind}: {message}", file=sys.stderr)
