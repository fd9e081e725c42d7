"""One line, and no traceback, for what stops the command while it is still importing spaCy.

Python imports the package before the command's `main` can guard anything, so this is the first
thing that the package imports. In any other program it does nothing.
"""

import os
import signal
import sys
from types import FrameType, TracebackType

from ._errors import InputError, ModelError

PROGRAM = "spacy-supertag"
STOPPING_SIGNALS = [one for one in signal.Signals if one.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def _is_the_command() -> bool:
    script = os.path.basename(sys.argv[0]) if getattr(sys, "argv", None) else ""
    if script == "-m":  # Python is still looking for the module that it was given
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == __package__
    return script.removesuffix(".exe") == PROGRAM


def _interrupted(number: int, frame: FrameType | None) -> None:
    # Nothing needs cleaning up yet, and an exception could be lost in a compiled module's import.
    os.write(2, f"{PROGRAM}: error: interrupted\n".encode())
    os._exit(128 + number)


def _failed(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    if isinstance(error, InputError | ModelError):
        print(f"{PROGRAM}: error: {error}", file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, trace)


IS_THE_COMMAND = _is_the_command()

if IS_THE_COMMAND:
    sys.excepthook = _failed
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupted)
