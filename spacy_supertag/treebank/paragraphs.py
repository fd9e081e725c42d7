"""The text that a CoNLL-U file was made from: its paragraphs, sentences and tokens."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..files.reading import OnError, Source, read_lines
from .conllu import Sentence, read_conllu

_BREAK = re.compile(r"#\s*new(?:par|doc)\b")
_TEXT = re.compile(r"#\s*text\s*=\s*(.*)")
_RANGE = re.compile(r"(\d{1,9})-(\d{1,9})")


class Written(NamedTuple):
    """A sentence as it stood in its text. A token is a spelling and its number of words."""

    text: str
    tokens: list[tuple[str, int]]
    words: Sentence


def read_paragraphs(
    source: Source, encoding: str | None = None, on_error: OnError = None
) -> Iterator[list[Written]]:
    """`# newpar` and `# newdoc` begin a paragraph."""
    return paragraphs_of(read_lines(source, encoding), source, on_error)


def paragraphs_of(
    lines: Iterable[str], source: Source, on_error: OnError = None
) -> Iterator[list[Written]]:
    seen: list[str] = []

    def noted() -> Iterator[str]:
        for line in lines:
            seen.append(line.strip())
            yield line

    paragraph: list[Written] = []
    for words in read_conllu(noted(), source, on_error):
        last = f"{len(words or ())}"
        ends = (i + 1 for i, line in enumerate(seen) if line.split(None, 1)[:1] == [last])
        own = seen[: next(ends, len(seen)) if words else len(seen)]
        del seen[: len(own)]
        if paragraph and any(map(_BREAK.match, own)):
            yield paragraph
            paragraph = []
        if words:
            paragraph.append(_written(own, words))
    if paragraph:
        yield paragraph


def _written(lines: list[str], words: Sentence) -> Written:
    tokens, pieces, covered = [], [], 0
    for line in lines:
        fields = line.split("\t") if "\t" in line else line.split() or [""]
        span = _RANGE.fullmatch(fields[0])
        if span and len(fields) > 1 and covered + 1 == int(span[1]) < int(span[2]) <= len(words):
            tokens.append((fields[1], int(span[2]) - covered))
        elif fields[0] == str(covered + 1):
            tokens.append((words[covered].text, 1))
        else:
            continue
        covered += tokens[-1][1]
        pieces.append(tokens[-1][0] + " " * ("SpaceAfter=No" not in fields[-1]))
    text = "".join(pieces).strip()
    given = next((found[1] for found in map(_TEXT.match, lines) if found), "")
    return Written(
        given if "".join(given.split()) == "".join(text.split()) else text, tokens, words
    )
