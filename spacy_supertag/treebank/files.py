"""Treebank files: one tree a line, or indented as in the Wall Street Journal's `.mrg`."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._errors import InputError
from .._reading import STANDARD_INPUT, OnError, Source, read_lines, report, source_name
from .._writing import replace_file
from .conllu import Sentence, is_conllu, read_conllu
from .quadruples import are_quadruples, read_quadruples
from .tree import BracketError, Tree, scan_tree

_NOT_DATA = re.compile(r"readme|licen[cs]e|copying|changelog|merge\.log|thumbs\.db", re.IGNORECASE)
_NO_PARSE = re.compile(r"\(\s*\(\s*\)\s*\)|\(\s*\)")
_COMMENT = r"(?:[#%;*<]|//)[^\n]*"
_GAP = re.compile(rf"(?:\s+|{_COMMENT}|^[^()\n]+$)*", re.MULTILINE)
_HEADER = re.compile(rf"(?:\s+|{_COMMENT}|^[^()\n]+(?:\([^()\n]*\)[^()\n]*)?$)*", re.MULTILINE)


def data_files(source: Source) -> list[Source]:
    """`source` itself, or the files at any depth in that folder, in order of their names."""
    if source == STANDARD_INPUT or not Path(source).is_dir():
        return [source]
    return [
        path
        for path in sorted(Path(source).rglob("*"))
        if path.is_file()
        and not _NOT_DATA.match(path.name)
        and not any(part.startswith(".") for part in path.relative_to(source).parts)
    ]


def read_trees(
    path: Source, *, encoding: str | None = None, on_error: OnError = None
) -> Iterator[Tree]:
    """The trees of a file or folder, as they are written there.

    A broken tree raises `InputError`. With `on_error`, that is called with the error in its
    place, and reading goes on at the next tree.
    """
    for file in data_files(path):
        text = "".join(read_lines(file, encoding))
        yield from filter(None, _scan_file(text, source_name(file), on_error))


def read_analyses(
    path: Source, encoding: str | None, on_error: OnError
) -> Iterator[Tree | Sentence | None]:
    """Trees, CoNLL-U sentences or quadruples. None is a broken one, or `(())`, a failed parse."""
    for file in data_files(path):
        lines = list(read_lines(file, encoding))
        if is_conllu(lines, file):
            yield from read_conllu(lines, file, on_error)
        elif are_quadruples(lines):
            yield from read_quadruples(lines, file, on_error)
        else:
            yield from _scan_file("".join(lines), source_name(file), on_error)


def write_trees(trees: Iterable[Tree], path: Source) -> None:
    """Write one tree a line, in UTF-8."""
    with replace_file(path) as stream:
        for tree in trees:
            stream.write(f"{tree}\n".encode())


def _skip(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


def _scan_file(text: str, name: str, on_error: OnError) -> Iterator[Tree | None]:
    position = _skip(_HEADER, text, 0)
    if position == len(text) and re.search(r"^\s*[^\s#%;*</]", text, re.MULTILINE):
        report(InputError(name, 1, "there is text here, but no bracketed tree"), on_error)
    # One ")" too many ends a tree early, and shows only at its real end. So trees wait here
    # until the next one begins as far left as they did.
    waiting: list[Tree | None] = []
    margin = _column(text, position)
    while position < len(text):
        if text[position] != ")" and _column(text, position) <= margin:
            yield from waiting
            waiting.clear()
        try:
            if failure := _NO_PARSE.match(text, position):
                tree, position = None, failure.end()
            else:
                tree, position = scan_tree(text, position)
            waiting.append(tree)
        except BracketError as error:
            waiting[:] = [None]
            line = text.count("\n", 0, error.position) + 1
            report(InputError(name, line, str(error)), on_error)
            following = re.compile(rf"^[ \t]{{0,{margin}}}\(", re.MULTILINE).search(
                text, position + 1
            )
            position = following.start() if following else len(text)
        position = _skip(_GAP, text, position)
    yield from waiting


def _column(text: str, position: int) -> int:
    return position - text.rfind("\n", 0, position) - 1
