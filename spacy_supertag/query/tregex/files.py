"""A file of named patterns."""

import re

from ...errors import InputError, PatternError
from ...files.reading import Source, read_lines, source_name
from .syntax import parse

_NAMED = re.compile(r"([\w/.-]+)[ \t]*[:\t]\s*(.*)")


def read_patterns(file: Source) -> dict[str, str]:
    """Each line is `name: pattern` or a `#` comment. An indented one goes on with a pattern."""
    patterns: dict[str, str] = {}
    lines, name, source = {}, "", source_name(file)
    for number, line in enumerate(read_lines(file), 1):
        if not (text := line.strip()) or text.startswith("#"):
            continue
        if name and line[0].isspace():
            patterns[name] += f" {text}"
            continue
        if not (named := _NAMED.fullmatch(text)):
            raise InputError(source, number, "expected a name and a pattern, as in `pp: NP < PP`.")
        if (name := named[1]) in patterns:
            raise InputError(source, number, f"two patterns are named {name}.")
        patterns[name], lines[name] = named[2], number
    if not patterns:
        raise InputError(source, None, "there is no pattern in this file.")
    for name, pattern in patterns.items():
        try:
            parse(pattern)
        except PatternError as error:
            raise InputError(source, lines[name], str(error)) from None
    return patterns
