"""The `spacy-supertag` command: argument handling, and nothing else."""

import argparse
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import FrameType

from ..errors import InputError, ModelError
from ..util.signals import STOPPING_SIGNALS

PROGRAM = "spacy-supertag"

# Each is a module with `add_parser` and `run`. Only the one that is called is imported.
_COMMANDS = (
    "parse",
    "search",
    "valency",
    "complexity",
    "convert",
    "evaluate",
    "cluster",
    "em",
    "frames",
    "cotrain",
    "adapt",
    "init",
    "step",
)


class _Stopped(KeyboardInterrupt):
    """Any signal to stop unwinds the stack as Ctrl-C does, which removes unfinished files."""


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(import_module("importlib.metadata").version(PROGRAM))
        parser.exit()


def _parser(names: Sequence[str] = _COMMANDS) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=PROGRAM,
        description="Constituency trees, verb frames, dependencies and PP attachments, on a CPU.",
        epilog=f"Run `{PROGRAM} COMMAND --help` for a command's options.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in names:
        command = import_module(f"{__name__}.{name}")
        command.add_parser(commands).set_defaults(run=command.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        called = [name for name in arguments[:1] if name in _COMMANDS]
        options = _parser(called or _COMMANDS).parse_args(arguments)
        with _stopping_cleanly(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
            options.run(options)
            sys.stdout.flush()
    except BrokenPipeError:  # as in `| head`
        _drop_standard_output()
        return 141
    except (InputError, ModelError) as error:
        _tell("error", error)
        return 1
    except OSError as error:
        _tell("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        try:
            sys.stdout.flush()
        except OSError:  # it is standard output that is full
            _drop_standard_output()
        return 1
    except MemoryError:
        _tell("error", "out of memory")
        return 1
    except KeyboardInterrupt as stop:
        number = stop.args[0] if isinstance(stop, _Stopped) else signal.SIGINT
        _tell("error", "interrupted" if number == signal.SIGINT else "terminated")
        return 128 + number
    return 0


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    def stop(number: int, frame: FrameType | None) -> None:
        raise _Stopped(number)

    is_main = threading.current_thread() is threading.main_thread()
    # Under nohup, or in the background of a script, a signal is ignored and must stay so.
    heeded = [n for n in STOPPING_SIGNALS if signal.getsignal(n) not in (signal.SIG_IGN, None)]
    previous = {number: signal.signal(number, stop) for number in heeded if is_main}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _drop_standard_output() -> None:
    """Or Python would try to flush it once more as it exits, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _tell(kind: str, message: object) -> None:
    print(f"{PROGRAM}: {kind}: {message}", file=sys.stderr)
