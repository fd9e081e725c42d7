"""Dependency treebanks in CoNLL-U, and in CoNLL-X, which has the same columns."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._errors import InputError
from .._reading import OnError, Source, report, source_name

ROOT_RELATION = "ROOT"  # as spaCy spells it
NO_RELATION = "dep"

_COLUMNS = 10
_NOT_A_WORD = re.compile(r"\d+[-.]\d+")  # a multiword range, or an empty node
_FIRST_ROW = re.compile(r"[\d.-]+(\t[^\t]*){6}|1(-\d+)?( +\S+){5} +(\d+|_)( +\S+){1,3}$")
_NAME = re.compile(r"\.conll[ux]?(\.\w+)?$", re.IGNORECASE)


class Word(NamedTuple):
    """`head` counts from 0, and a root is its own head. What is not given is ""."""

    text: str
    head: int
    relation: str
    tag: str = ""
    pos: str = ""
    morph: str = ""
    lemma: str = ""


Sentence = list[Word]
_Row = tuple[int, list[str]]


def is_conllu(lines: Iterable[str], source: Source) -> bool:
    """By its first row, or by its name if that is broken."""
    first = next((line for line in map(str.strip, lines) if line and line[0] != "#"), "")
    return bool(_FIRST_ROW.match(first) or _NAME.search(str(source)))


def read_conllu(
    lines: Iterable[str], source: Source, on_error: OnError = None
) -> Iterator[Sentence | None]:
    """Each sentence, or None for a broken one if `on_error` lets reading go on."""
    for rows in _blocks(lines):
        try:
            yield _sentence(rows, source_name(source))
        except InputError as error:
            report(error, on_error)
            yield None


def _blocks(lines: Iterable[str]) -> Iterator[list[_Row]]:
    rows: list[_Row] = []
    for number, line in enumerate(lines, 1):
        line = line.strip(" \t\n\x1a")
        fields = line.split("\t") if "\t" in line else re.split(" +", line)
        # Files that were joined without a blank line start again at 1.
        if rows and (not line or fields[0] == "1"):
            yield rows
            rows = []
        if line and not line.startswith("#") and not _NOT_A_WORD.fullmatch(fields[0]):
            rows.append((number, fields))
    if rows:
        yield rows


def _sentence(rows: list[_Row], name: str) -> Sentence:
    words = []
    for i, (line, fields) in enumerate(rows):
        if not _COLUMNS - 2 <= len(fields) <= _COLUMNS:
            raise InputError(name, line, f"the row has {len(fields)} columns, and needs {_COLUMNS}")
        number, text = fields[:2]
        lemma, pos, tag, morph, head, relation = ("" if f == "_" else f for f in fields[2:8])
        if number != str(i + 1):
            raise InputError(name, line, f"the word's number is {number[:20]!r}, and not {i + 1}")
        if not text.strip():
            raise InputError(name, line, "the word is empty")
        if not head.isdecimal() or len(head) > 9 or int(head) > len(rows):
            raise InputError(name, line, f"the head {fields[6][:20]!r} is no word of the sentence")
        if int(head) == i + 1:
            raise InputError(name, line, "there is a cycle: the word is its own head")
        place = int(head) - 1 if int(head) else i
        relation = ROOT_RELATION if place == i else relation or NO_RELATION
        words.append(Word(text, place, relation, tag, pos, morph, lemma))
    if (word := _on_a_cycle([word.head for word in words])) is not None:
        raise InputError(name, rows[word][0], "there is a cycle of heads through this word")
    roots = [i for i, word in enumerate(words) if word.head == i]
    if len(roots) > 1:
        raise InputError(name, rows[roots[1]][0], "the sentence has a second root")
    return words


def _on_a_cycle(heads: list[int]) -> int | None:
    visitors: dict[int, int] = {}
    for start, word in enumerate(range(len(heads))):
        while word not in visitors:
            visitors[word], word = start, heads[word]
        if visitors[word] == start and heads[word] != word:
            return word
    return None


def conllu_rows(sentence: Sentence, notes: Iterable[str]) -> str:
    """`notes` has each word's last column. A head of -1 is left open."""
    rows = []
    for i, (word, note) in enumerate(zip(sentence, notes, strict=True)):
        arc = ("0", "root") if word.head == i else (str(word.head + 1 or ""), word.relation)
        text = " ".join(word.text.split())
        fields = (str(i + 1), text, word.lemma, word.pos, word.tag, word.morph, *arc, "", note)
        rows.append("\t".join(field or "_" for field in fields))
    return "\n".join(rows) + "\n\n"
