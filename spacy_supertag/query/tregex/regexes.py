"""Java's regular expressions, in which Tregex patterns are published, for the `regex` module.

Unlike Python's `re`, it has Java's Unicode properties, nested classes and flags, and a timeout.
"""

from __future__ import annotations

import string
from typing import NamedTuple

import regex

MOST_SECONDS = 2  # for one word
MOST_PIECES = 100_000  # once `x{3}` is written out as `xxx`, which is how it is compiled

_POSIX = {
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "a-zA-Z",
    "Digit": "0-9",
    "Alnum": "a-zA-Z0-9",
    "XDigit": "0-9a-fA-F",
    "Punct": "".join(f"\\{mark}" for mark in string.punctuation),
    "Graph": "!-~",
    "Print": " -~",
    "ASCII": r"\x00-\x7f",
    "Blank": r"\x20\t",
    "Space": r"\x20\t\n\x0b\f\r",
}
_SHORTHANDS = {"w": "a-zA-Z0-9_", "d": _POSIX["Digit"], "s": _POSIX["Space"]}
_PIECE = regex.compile(
    r"\\Q(?P<quoted>.*?)(?:\\E|$)|\\(?P<sign>[pP])\{(?:Is)?(?P<name>[^}]*)\}|\\k<(?P<group>\w+)>"
    r"|\\(?P<shorthand>[wdsWDS])|\\[xN]\{[^}]*\}|\\.|\(\?(?P<flags>[a-zA-Z]+)\)"
    r"|\{(?=[\d,])(?P<least>\d*),?\d*\}|\[\^?\]?|--|.",
    regex.DOTALL,
)


class Regex(NamedTuple):
    source: str
    compiled: regex.Pattern[str]

    def search(self, text: str) -> regex.Match[str] | None:
        try:
            return self.compiled.search(text, timeout=MOST_SECONDS, concurrent=False)
        except TimeoutError:
            raise TimeoutError(
                f"/{self.source}/ takes more than the limit of {MOST_SECONDS} seconds on "
                f"{text[:40]!r}. Write it without a repetition inside a repetition"
            ) from None


def compile_regex(source: str, flags: str = "") -> Regex:
    """Raises `regex.error`. As in Java, `\\w`, `\\d` and `\\s` are ASCII unless `(?U)` is set."""
    parts, open_classes, is_ascii = list[str](), 0, True
    sizes, last = [0], 0  # of each open group, and of what a count would repeat
    for piece in _PIECE.finditer(source):
        text = piece[0]
        if piece["quoted"] is not None:
            text = regex.escape(piece["quoted"], special_only=False)
        elif piece["name"] in _POSIX:
            text = f"[{'^' * (piece['sign'] == 'P')}{_POSIX[piece['name']]}]"
        elif piece["sign"]:
            text = f"\\{piece['sign']}{{{piece['name']}}}"
        elif (letter := piece["shorthand"]) and is_ascii:
            text = f"[{'^' * letter.isupper()}{_SHORTHANDS[letter.lower()]}]"
        elif text[0] == "[":
            open_classes += 1
        elif open_classes:
            open_classes -= text == "]"
            text = {"|": r"\|", "~": r"\~", "--": r"-\-"}.get(text, text)  # no operators in Java
        elif piece["group"]:
            text = f"(?P={piece['group']})"
        elif piece["flags"]:
            is_ascii &= "U" not in text
            text = text.replace("U", "u")
        elif text == "{":
            text = r"\{"  # or it would ask for a fuzzy match
        elif text == "(":
            sizes.append(0)
        if text == ")" and not open_classes and len(sizes) > 1:
            last = sizes.pop()
        else:
            last = last * max(int(piece["least"][:9]), 1) if piece["least"] else 1
        sizes[-1] += last
        if sizes[-1] > MOST_PIECES:
            raise regex.error(f"its counts repeat more than the limit of {MOST_PIECES:,} pieces")
        parts.append(text)
    return Regex(source, regex.compile(f"(?{flags}-f){''.join(parts)}", regex.VERSION1))
