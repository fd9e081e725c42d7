"""PropBank (Palmer, Gildea and Kingsbury 2005): sentences with their predicates and roles.

A file has a sentence a line, as JSON: its `words`, and its `propositions`. Each of those has the
number of the `predicate`'s word, its `sense`, and its `roles` as `[label, start, end]`.
A `.gold_conll` file has the columns of PropBank's own release, or those of CoNLL-2012.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ..errors import InputError
from ..files.reading import OnError, Source, plain_suffix, read_raw_lines, report, source_name
from .tree import unescape

AUXILIARIES = frozenset({"be.03", "do.01", "get.03", "have.01"})
COLUMN_SUFFIXES = ".gold_conll", ".v4_gold_conll", ".v5_gold_conll"
PREDICATE_LABELS = frozenset({"V", "C-V"})  # the predicate's own words, which are no roles


class Argument(NamedTuple):
    label: str
    start: int
    end: int


class Proposition(NamedTuple):
    predicate: int
    sense: str
    roles: tuple[Argument, ...]

    def renumbered(self, places: Sequence[int]) -> "Proposition":
        """With each word's number replaced by its place."""
        roles = (Argument(label, places[a], places[b - 1] + 1) for label, a, b in self.roles)
        return Proposition(places[self.predicate], self.sense, tuple(roles))


class Annotation(NamedTuple):
    """A sentence of PropBank."""

    words: list[str]
    propositions: list[Proposition]


def joined(sentences: Iterable[Annotation]) -> list[Proposition]:
    """Their propositions, with the words counted through all of them."""
    found, start = list[Proposition](), 0
    for words, own in sentences:
        found += (one.renumbered(range(start, start + len(words))) for one in own)
        start += len(words)
    return found


def is_propbank(source: Source) -> bool:
    return plain_suffix(source) in (".jsonl", *COLUMN_SUFFIXES)


def read_propbank(
    source: Source, encoding: str | None = None, on_error: OnError = None
) -> Iterator[Annotation]:
    has_columns = plain_suffix(source) in COLUMN_SUFFIXES
    for number, lines in blocks(source, encoding, has_columns):
        try:
            yield _annotation(record_of_columns(lines) if has_columns else json.loads(lines[0]))
        except KeyError as error:
            report(InputError(source_name(source), number, f"it has no {error}."), on_error)
        except (IndexError, TypeError, ValueError, RecursionError) as error:
            cause = f"this is no sentence of PropBank ({error})."
            report(InputError(source_name(source), number, cause), on_error)


def blocks(
    source: Source, encoding: str | None, has_columns: bool
) -> Iterator[tuple[int, list[str]]]:
    """Each sentence's lines, and the number of the first."""
    lines = enumerate(read_raw_lines(source, encoding), 1)
    for has_text, group in groupby(lines, lambda pair: pair[1].strip()[:1] not in ("", "#")):
        if has_text and has_columns:
            numbers, texts = zip(*group, strict=True)
            yield numbers[0], list(texts)
        elif has_text:
            yield from ((number, [line]) for number, line in group)


def record_of_columns(lines: list[str]) -> dict[str, Any]:
    """The column of parses is not read. OntoNotes has four columns more than PropBank's release."""
    rows = [line.split() for line in lines]
    words, tags, _, lemmas, senses, *columns = list(zip(*rows, strict=True))[3:]
    if columns and not all("*" in cell for cell in columns[0]):
        columns = columns[3:-1]
    predicates = [i for i, sense in enumerate(senses) if sense != "-"]
    propositions = [
        {
            "predicate": i,
            "sense": senses[i] if "." in senses[i] else f"{lemmas[i]}.{senses[i]}",
            "roles": list(_brackets(column)),
        }
        for i, column in zip(predicates, columns, strict=True)
    ]
    return {"words": list(map(unescape, words)), "tags": list(tags), "propositions": propositions}


def _brackets(column: Sequence[str]) -> Iterator[Argument]:
    """Those of cells such as `(ARG0*`, `*` and `*)`."""
    opened = []
    for i, cell in enumerate(column):
        opened += [(label, i) for label in cell.partition("*")[0].split("(")[1:]]
        for _ in range(cell.count(")")):
            yield Argument(*opened.pop(), i + 1)
    if opened:
        raise ValueError(f"{opened[0][0]} is not closed")


def _annotation(record: Any) -> Annotation:
    words, found = record["words"], {}
    if not (isinstance(words, list) and words and all(map(_is_name, words))):
        raise ValueError("its words are not a list of words")
    for one in record["propositions"]:
        word, sense, roles = one["predicate"], one["sense"], [Argument(*r) for r in one["roles"]]
        if type(word) is not int:
            raise ValueError(f"the predicate {word!r} is not a word's number")
        for name, start, end in [(sense, word, word + 1), *roles]:
            if not (_is_name(name) and type(start) is type(end) is int):
                raise ValueError(f"{[name, start, end]} is not a label with two numbers")
            if not 0 <= start < end <= len(words):
                raise ValueError(f"{name} is not within its {len(words)} words")
        found[word] = proposition(word, sense, roles)
    return Annotation(words, sorted(found.values()))


def _is_name(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip())


def proposition(word: int, sense: str, roles: Iterable[Argument]) -> Proposition:
    """With its roles in the order of the words, and without the predicate's own."""
    kept = (role for role in roles if role.label not in PREDICATE_LABELS)
    return Proposition(word, sense, tuple(sorted(kept, key=lambda role: role.start)))
