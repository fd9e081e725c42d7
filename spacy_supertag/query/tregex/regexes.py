"""Java's regular expressions, in which Tregex patterns are published, as Python's."""

import re
import string
import unicodedata
import warnings
from functools import cache
from itertools import groupby

_POSIX = {
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "a-zA-Z",
    "Digit": "0-9",
    "Alnum": "a-zA-Z0-9",
    "XDigit": "0-9a-fA-F",
    "Punct": re.escape(string.punctuation),
    "Graph": "!-~",
    "Print": " -~",
    "ASCII": r"\x00-\x7f",
    "Blank": r" \t",
    "Space": r" \t\n\x0b\f\r",
}
_LAST_LETTER = 0x32400  # the planes past this hold no script
_PIECE = re.compile(
    r"\\Q(?P<quoted>.*?)(?:\\E|$)|\\(?P<sign>[pP])(?:\{(?P<name>[^}]*)\}|(?P<letter>\w))"
    r"|\\k<(?P<group>\w+)>|\\.|\(\?<(?=\w)|\(\?[ims]+\)|&&|\[\^?\]?|.",
    re.DOTALL,
)


def compile_regex(source: str, flags: str = "") -> re.Pattern[str]:
    """Raises `re.error`, also for what Python would silently read in another way than Java."""
    parts, in_class = list[str](), False
    open_flags = [0]  # in each open group, the `(?i)` that hold until it closes
    for piece in _PIECE.finditer(source):
        text = piece[0]
        if piece["quoted"] is not None:
            text = re.escape(piece["quoted"])
        elif piece["sign"]:
            text = _property(piece["name"] or piece["letter"], piece["sign"] == "P", in_class)
        elif in_class:
            if text == "&&" or text[0] == "[":
                raise re.error("a class inside a class is not supported; for a bracket write \\[")
            in_class = text != "]"
        elif text[0] == "[":
            in_class = True
        elif piece["group"]:
            text = f"(?P={piece['group']})"
        elif text == r"\z":
            text = r"\Z"
        elif text in ("(", "(?<"):
            open_flags.append(0)
            text = text.replace("?", "?P")
        elif text[0] == "(" and not parts:
            pass  # flags at the very start mean the same in both
        elif text[0] == "(":
            open_flags[-1] += 1
            text = text[:-1] + ":"
        elif text == ")" and len(open_flags) > 1:
            text += ")" * open_flags.pop()
        parts.append(text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return re.compile((flags and f"(?{flags})") + "".join(parts) + ")" * open_flags[0])


def _property(name: str, is_negated: bool, in_class: bool) -> str:
    ranges = _POSIX.get(name) or _category(name.removeprefix("Is"))
    if not ranges:
        raise re.error(f"\\p{{{name}}} is not a POSIX class or a Unicode category")
    if in_class and is_negated:
        raise re.error("\\P cannot stand inside a class")
    return ranges if in_class else f"[{'^' * is_negated}{ranges}]"


@cache
def _category(name: str) -> str:
    def belongs(code: int) -> bool:
        return unicodedata.category(chr(code)).startswith(name)

    if not 1 <= len(name) <= 2:
        return ""
    runs = (list(codes) for inside, codes in groupby(range(_LAST_LETTER), belongs) if inside)
    return "".join(f"\\U{run[0]:08x}-\\U{run[-1]:08x}" for run in runs)
