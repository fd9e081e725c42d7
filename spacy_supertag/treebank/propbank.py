"""PropBank (Palmer, Gildea and Kingsbury 2005): sentences with their predicates and roles.

A file has a sentence a line, as JSON: its `words`, and its `propositions`. Each of those has the
number of the `predicate`'s word, its `sense`, and its `roles` as `[label, start, end]`.
"""

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ..errors import InputError
from ..files.reading import OnError, Source, read_raw_lines, report, source_name

AUXILIARIES = frozenset({"be.03", "do.01", "get.03", "have.01"})
PREDICATE_LABELS = frozenset({"V", "C-V"})  # the predicate's own words, which are no roles


class Argument(NamedTuple):
    label: str
    start: int
    end: int


class Proposition(NamedTuple):
    predicate: int
    sense: str
    roles: tuple[Argument, ...]

    def moved(self, words: int) -> "Proposition":
        roles = (Argument(label, start + words, end + words) for label, start, end in self.roles)
        return Proposition(self.predicate + words, self.sense, tuple(roles))


class Annotation(NamedTuple):
    """A sentence of PropBank."""

    words: list[str]
    propositions: list[Proposition]


def read_propbank(
    source: Source, encoding: str | None = None, on_error: OnError = None
) -> Iterator[Annotation]:
    for number, line in enumerate(read_raw_lines(source, encoding), 1):
        try:
            if line.strip():
                yield _annotation(json.loads(line))
        except KeyError as error:
            report(InputError(source_name(source), number, f"it has no {error}."), on_error)
        except (TypeError, ValueError, RecursionError) as error:
            cause = f"this is no sentence of PropBank ({error})."
            report(InputError(source_name(source), number, cause), on_error)


def _annotation(record: Any) -> Annotation:
    words, found = record["words"], {}
    if not (isinstance(words, list) and words and all(map(_is_name, words))):
        raise ValueError("its words are not a list of words")
    for one in record["propositions"]:
        word, sense, roles = one["predicate"], one["sense"], [Argument(*r) for r in one["roles"]]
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
