"""Treebank files: one tree a line, or indented as in the Wall Street Journal's `.mrg`."""

import re
from collections.abc import Iterable, Iterator

from ..errors import InputError
from ..files.decoding import NO_TEXT, NO_TEXT_CAUSE
from ..files.folders import data_files
from ..files.reading import (
    GivenUp,
    OnError,
    Source,
    joined_lines,
    read_raw_lines,
    report,
    source_name,
    tidied,
)
from ..files.writing import open_output
from .conllu import Sentence, comment, conllu_sentence, is_conllu, read_conllu
from .quadruples import are_quadruples, read_quadruples
from .tree import BracketError, Tree, scan_tree

_MOST_PIECES = 20  # into which one ")" too many can break a tree
_NO_PARSE = re.compile(r"\(\s*\(\s*\)\s*\)|\(\s*\)")
_COMMENTS = re.compile(r"/~?\*(?s:.*?)\*~?/")  # CorpusSearch's
_COMMENT = rf"{_COMMENTS.pattern}|(?:[#%;*]|//|<(?![^\n]*\([^()\n]*\())[^\n]*"
_TAGS_BEFORE_TREE = re.compile(r"(?:^|(?<=\)))[ \t]*(?:<[^<>\n]*>[ \t]*)+(?=\()", re.MULTILINE)
_GAP = re.compile(rf"(?:\s+|{_COMMENT}|^[^()\n]+$)*", re.MULTILINE)
_HEADER = re.compile(rf"(?:\s+|{_COMMENT}|^[^()\n]+(?:\([^()\n]*\)[^()\n]*)?$)*", re.MULTILINE)


def read_trees(
    path: Source, *, encoding: str | None = None, on_error: OnError = None
) -> Iterator[Tree]:
    """The trees of a file or folder, as they are written there.

    A broken tree raises `InputError`. With `on_error`, that is called with the error in its
    place, and reading goes on at the next tree.
    """
    for file in data_files(path):
        text = "".join(_lines(file, encoding, on_error))
        yield from (tree for _, tree in scan_trees(text, source_name(file), on_error) if tree)


def read_analyses(
    path: Source, encoding: str | None, on_error: OnError
) -> Iterator[Tree | Sentence | None]:
    """Trees, CoNLL-U sentences or quadruples. None is a broken one, or `(())`, a failed parse."""
    for file in data_files(path):
        lines = _lines(file, encoding, on_error)
        if is_conllu(lines, file):
            yield from read_conllu(lines, file, on_error)
        elif are_quadruples(lines):
            yield from read_quadruples(lines, file, on_error)
        else:
            yield from (tree for _, tree in scan_trees("".join(lines), source_name(file), on_error))


def write_trees(trees: Iterable[Tree], path: Source) -> None:
    """Write one tree a line, in UTF-8, compressed if the name says so."""
    with open_output(path) as stream:
        for tree in trees:
            stream.write(f"{tree}\n".encode())


def write_conllu(sentences: Iterable[Sentence], path: Source) -> None:
    with open_output(path) as stream:
        for number, sentence in enumerate(sentences, 1):
            stream.write(f"{comment('sent_id', number)}{conllu_sentence(sentence)}".encode())


def _lines(file: Source, encoding: str | None, on_error: OnError) -> list[str]:
    try:
        lines = joined_lines(read_raw_lines(file, encoding), source_name(file), on_error)
        return list(map(tidied, lines))
    except InputError as error:
        report(error, on_error)
        return []


def _skip(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


def scan_trees(
    text: str, name: str, on_error: OnError, first_line: int = 1
) -> Iterator[tuple[int, Tree | None]]:
    """Each tree with its line. `text` is the file `name`, from `first_line` on."""
    if "<" in text:  # as in `<s> (S ...) </s>`
        text = _TAGS_BEFORE_TREE.sub("", text)
    is_damaged = NO_TEXT in text
    position = _skip(_HEADER, text, 0)
    if position == len(text) and re.search(r"^\s*[^\s#%;*</]", _COMMENTS.sub("", text), re.M):
        report(InputError(name, first_line, "there is text here, but no bracketed tree"), on_error)
    # One ")" too many ends a tree early, and shows only at its real end. So trees wait here
    # until the next one begins as far left as they did.
    waiting: list[tuple[int, Tree | None]] = []
    margin = position - text.rfind("\n", 0, position) - 1
    at_margin = re.compile(rf"^[ \t]{{0,{margin}}}\(", re.MULTILINE)
    line, counted = first_line, 0
    while position < len(text):
        line, counted = line + text.count("\n", counted, position), position
        is_left = position <= margin or "\n" in text[position - margin - 1 : position]
        if text[position] != ")" and is_left:
            yield from waiting
            waiting.clear()
        try:
            start, (tree, position) = position, _next_tree(text, position)
            if is_damaged and NO_TEXT in text[start:position]:
                report(InputError(name, line, NO_TEXT_CAUSE), on_error)
                tree = None
            waiting.append((line, tree))
        except BracketError as error:
            # Where several trees share a line, nothing shows where the next one begins.
            loses_others = len(waiting) > (0 if text[position] == "(" else _MOST_PIECES)
            waiting[:] = [(line, None)]
            broken_line = line + text.count("\n", position, error.position)
            report(
                (GivenUp if loses_others else InputError)(name, broken_line, str(error)), on_error
            )
            following = at_margin.search(text, position + 1)
            position = following.start() if following else len(text)
        position = _skip(_GAP, text, position)
    yield from waiting


def _next_tree(text: str, position: int) -> tuple[Tree | None, int]:
    if failure := _NO_PARSE.match(text, position):
        return None, failure.end()
    return scan_tree(text, position)
