"""The quadruples of Ratnaparkhi, Reynar and Roukos (1994): `id verb noun preposition noun V|N`."""

import re
from collections.abc import Iterable, Iterator

from ..errors import InputError
from ..files.decoding import NO_TEXT, NO_TEXT_CAUSE
from ..files.reading import OnError, Source, report, source_name
from .conllu import ROOT_RELATION, Word

_LINE = re.compile(r"(?:\S+\s+)?(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+([VvNn])")


class Quadruple(list[Word]):
    """A sentence of four words, in Universal Dependencies."""

    @property
    def is_on_verb(self) -> bool:
        return self[3].head == 0


def _content(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    stripped = enumerate((line.strip() for line in lines), 1)
    return ((number, line) for number, line in stripped if line and line[0] != "#")


def are_quadruples(lines: list[str]) -> bool:
    """By the first few lines, so that one broken line does not hide the format."""
    first = [line for _, line in _content(lines[:20])]
    return any(map(_LINE.fullmatch, first)) and not any(line[0] == "(" for line in first)


def read_quadruples(
    lines: list[str], source: Source, on_error: OnError = None
) -> Iterator[Quadruple | None]:
    # Where the others have ids, a line that is one field short has lost a word.
    has_ids = any(len(line.split()) == 6 for _, line in _content(lines[:20]))
    for number, line in _content(lines):
        match = None if NO_TEXT in line else _LINE.fullmatch(line)
        if match and len(line.split()) == 5 + has_ids:
            verb, noun, preposition, inside, label = match.groups()
            head, relation = (0, "obl") if label in "Vv" else (1, "nmod")
            words = (
                Word(verb, 0, ROOT_RELATION, "VB", "VERB"),
                Word(noun, 0, "obj", "NN", "NOUN"),
                Word(preposition, 3, "case", "IN", "ADP"),
                Word(inside, head, relation, "NN", "NOUN"),
            )
            yield Quadruple(words)
        else:
            cause = f"expected `id verb noun preposition noun V|N`, and found {line[:60]!r}"
            cause = NO_TEXT_CAUSE if NO_TEXT in line else cause
            report(InputError(source_name(source), number, cause), on_error)
            yield None
