"""The matches of a pattern in a corpus, as rows, a concordance, JSONL, a page, or counts."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ...pictures.canvas import escaped, visible
from ...query.tregex.pattern import Each, Match, Pattern, compiled
from ...treebank.tree import Tree, escape, plain, rooted
from ..analyses import Analysis, Place
from .rows import table_row

_SAFE_START = re.compile(r"[\w(/.]")
_CONTEXT = 40  # the columns of a concordance on either side of a match
BY_DOCUMENT, BY_LABEL, BY_TEXT = "doc_id", "label", "text"


class Query(NamedTuple):
    """It travels to the workers, which compile the pattern once each."""

    text: str
    full: bool
    each: Each

    @property
    def pattern(self) -> Pattern:
        return compiled(self.text, self.each)

    def trees(self, analyses: Iterable[Analysis]) -> Iterator[tuple[Analysis, Tree]]:
        seen = rooted if self.full else plain
        return ((one, tree) for one in analyses if (tree := seen(one.tree)) is not None)


class _Sentence:
    """A sentence with matches. Its words are found in its text, to keep the spacing."""

    def __init__(self, analysis: Analysis, tree: Tree, is_full: bool) -> None:
        self.analysis, self.tree, self.words = analysis, tree, tree.words()
        self.is_full = is_full
        self._edges = _edges(self.words, analysis.text) if analysis.has_text else None

    def parts(self, match: Match) -> tuple[str, str, str]:
        """The text before a match, its own, and that after it."""
        if self._edges is None or match.start == match.end:
            before, after = self.words[: match.start], self.words[match.end :]
            return " ".join([*before, ""]), self.text(match), " ".join(["", *after])
        text = self.analysis.text
        start, end = self._edges[2 * match.start], self._edges[2 * match.end - 1]
        return text[:start], text[start:end], text[end:]

    def text(self, match: Match) -> str:
        if match.start == match.end:
            return " ".join(node.word for node in match.tree.subtrees() if node.word)
        if self._edges is None:
            return " ".join(self.words[match.start : match.end])
        return self.parts(match)[1]

    def place(self, match: Match) -> Place:
        place = self.analysis.place
        if place.line is None and (offsets := self.analysis.offsets(match.start, match.end)):
            return Place(place.doc_id, None, *offsets)
        return place

    def fields(self, match: Match) -> dict[str, Any]:
        start, end = self.analysis.offsets(match.start, match.end) or (None, None)
        return {
            "start": start,
            "end": end,
            "text": self.text(match),
            "label": match.label,
            "tree": _printed(match),
            "words": [match.start, match.end],
        }


def _edges(words: list[str], text: str) -> list[int] | None:
    edges, at = [], 0
    for word in words:
        if (at := text.find(word, at)) < 0:
            return None
        edges += [at, at := at + len(word)]
    return edges


def _printed(match: Match) -> str:
    return str(match.tree) if match.label == match.tree.label else escape(match.label)


def _row(sentence: _Sentence, match: Match) -> str:
    named = [f"{name}={sentence.text(one) if one else ''}" for name, one in match.named.items()]
    cells = [str(sentence.place(match)), sentence.text(match), _printed(match), *named]
    if "".join(cells).isprintable() and all(map(_SAFE_START.match, cells)):
        return "\t".join(cells) + "\n"  # as in most rows, there is nothing to escape
    return table_row(map(visible, cells))


def _concordance(sentence: _Sentence, match: Match) -> str:
    before, text, after = map(visible, sentence.parts(match))
    before, room = _fitted(before[::-1], _CONTEXT)
    after = _fitted(after, _CONTEXT)[0]
    return f"{' ' * room}{before[::-1]}[{text}]{after}  ({sentence.place(match)})\n"


def _fitted(text: str, columns: int) -> tuple[str, int]:
    """As much of a text as fits in a terminal's columns, and how many are left."""
    if text.isascii():
        return text[:columns], max(0, columns - len(text))
    for i, char in enumerate(text):
        width = (not unicodedata.combining(char)) + (unicodedata.east_asian_width(char) in "WF")
        if width > columns:
            return text[:i], columns
        columns -= width
    return text, columns


def _jsonl(sentence: _Sentence, match: Match) -> str:
    place = sentence.analysis.place
    record = {
        "doc_id": place.doc_id,
        "line": place.line,
        **sentence.fields(match),
        "named": {name: one and sentence.fields(one) for name, one in match.named.items()},
        "sentence": sentence.analysis.text,
    }
    return json.dumps(record, ensure_ascii=False) + "\n"


def _section(sentence: _Sentence, match: Match) -> str:
    before, text, after = map(escaped, sentence.parts(match))
    notes = [str(sentence.place(match))]
    notes += [f"{name} = {sentence.text(one)}" for name, one in match.named.items() if one]
    picture = sentence.tree.to_svg(mark=match, frames=sentence.is_full)  # frames need the gaps
    return (
        f'<section><h2 dir="auto">{before}<mark>{text}</mark>{after}</h2>'
        f"<p>{' · '.join(map(escaped, notes))}</p>"
        f"<figure>{picture}</figure></section>\n"
    )


FORMATS: dict[str, Callable[[_Sentence, Match], str]] = {
    "matches": _row,
    "concordance": _concordance,
    "jsonl": _jsonl,
    "html": _section,
}


def _matches(query: Query, analyses: Iterable[Analysis]) -> Iterator[tuple[_Sentence, Match]]:
    pattern = query.pattern
    for analysis, tree in query.trees(analyses):
        if matches := pattern.search(tree):
            sentence = _Sentence(analysis, tree, query.full)
            yield from ((sentence, match) for match in matches)


def rendered(query: Query, format_name: str, most: int | None, batch: list[Analysis]) -> list[str]:
    """Each match of a batch as text, up to the `most` that anyone will read."""
    render, found = FORMATS[format_name], list[str]()
    for sentence, match in _matches(query, batch):
        if len(found) == most:
            break
        found.append(render(sentence, match))
    return found


def total(query: Query, batch: list[Analysis]) -> int:
    count = query.pattern.count
    return sum(count(tree) for _, tree in query.trees(batch))


def counted(query: Query, by: str, batch: list[Analysis]) -> Counter[tuple[str, str]]:
    """For each value of `by` the `count` of matches, and for a document its size too."""
    counts = Counter[tuple[str, str]]()
    if by == BY_DOCUMENT and by not in query.pattern.names:
        for analysis, tree in query.trees(batch):
            doc_id = analysis.place.doc_id
            counts[doc_id, "count"] += query.pattern.count(tree)
            counts[doc_id, "sentences"] += 1
            counts[doc_id, "words"] += len(tree.leaves())
        return counts
    for sentence, match in _matches(query, batch):
        if by in match.named:
            value = "" if (node := match[by]) is None else sentence.text(node)
        else:
            value = match.label if by == BY_LABEL else sentence.text(match)
        counts[value, "count"] += 1
    return counts


def count_rows(query: Query, by: str, counts: Counter[tuple[str, str]]) -> Iterator[str]:
    """Documents come in their order, and other values commonest first."""
    values = list(dict.fromkeys(value for value, _ in counts))
    columns = ["count"]
    if by == BY_DOCUMENT and by not in query.pattern.names:
        columns += ["sentences", "words"]
    else:
        values.sort(key=lambda value: (-counts[value, "count"], value))
    yield table_row([by, *columns])
    for value in values:
        yield table_row([visible(value), *(counts[value, column] for column in columns)])
