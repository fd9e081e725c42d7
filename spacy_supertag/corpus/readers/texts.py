"""Files of any kind as one stream of passages, each of which knows where it came from."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from ...errors import InputError
from ...files.decoding import NO_TEXT, NO_TEXT_CAUSE
from ...files.reading import (
    STANDARD_INPUT,
    GivenUp,
    OnError,
    plain_suffix,
    read_raw_lines,
    report,
    source_name,
    whole_text,
)
from ...treebank.tree import unescape
from .html import page_blocks
from .json_records import has_text_field, read_json
from .located import Located, printable
from .passages import Block, Layout, blocks, split_lines
from .records import Fields, Record
from .tables import read_table

INPUT_FORMATS = {
    "text": (".txt", ".text"),
    "jsonl": (".jsonl", ".ndjson", ".json"),
    "csv": (".csv",),
    "tsv": (".tsv", ".tab"),
    "md": (".md", ".markdown"),
    "html": (".html", ".htm", ".xhtml"),
}
LONGEST_SENTENCE = 2_000_000  # characters of a heading, or of a line that is to be one sentence
GIVEN_TEXT = "-"  # the id of text that came in no file


class Document(NamedTuple):
    """A file or a record. `record` numbers, from 1, one that has no id but its file's name.

    `kept` has the record's value, or None, for each field that `--keep` names.
    """

    id: str
    record: int | None = None
    kept: dict[str, Any] = {}  # noqa: RUF012


class Passage(NamedTuple):
    """What a pipeline takes at once. `line` is where it, or its record, begins in the file."""

    text: Located
    layout: Layout
    document: Document
    line: int
    is_record: bool
    opens_document: bool
    opens_paragraph: bool
    stored: Any = None  # its analysis, if the file has one already


@dataclass(frozen=True)
class Corpus:
    """Files, or else `text`, and how to read them."""

    files: Sequence[str] = ()
    text: str | None = None
    layout: Layout = "paragraphs"
    input_format: str | None = None
    fields: Fields = Fields()  # noqa: RUF009
    encoding: str | None = None
    on_error: OnError = None
    keeps_empty: bool = False  # a file or record without words gives one passage without text

    def passages(self) -> Iterator[Passage]:
        if self.text is not None:
            yield from self.passages_in(GIVEN_TEXT, iter(split_lines(self.text)))
        for file in self.files:
            yield from self.passages_in(file, read_raw_lines(file, self.encoding))

    def items(self) -> Iterator[str | list[str]]:
        """For learning from: single-spaced passages, or the words of `tokenized` sentences."""
        for passage in self.passages():
            text = passage.text.text
            yield unescape(text).split() if self.layout == "tokenized" else " ".join(text.split())

    def passages_in(self, file: str, lines: Iterator[str]) -> Iterator[Passage]:
        try:
            for document, record_line, found in self._documents(file, lines):
                yield from self._passages(source_name(file), document, record_line, found)
        except InputError as error:
            report(error, self.on_error)
        except OSError as error:
            report(GivenUp(source_name(file), None, error.strerror or str(error)), self.on_error)

    def _passages(
        self, name: str, document: Document, record_line: int | None, found: Iterable[Block]
    ) -> Iterator[Passage]:
        is_first, is_record = True, record_line is not None
        for block in found:
            line, source = record_line or block.line, block.text.text
            if NO_TEXT in source:
                report(InputError(name, line, NO_TEXT_CAUSE), self.on_error)
            elif len(source) > LONGEST_SENTENCE:
                cause = f"the sentence is over the limit of {LONGEST_SENTENCE:,} characters"
                report(InputError(name, line, cause), self.on_error)
            elif words := block.text.normalised().strip():
                is_line = block.is_sentence and self.layout == "paragraphs"
                layout = "lines" if is_line else self.layout
                opens = block.opens_paragraph or is_first
                yield Passage(words, layout, document, line, is_record, is_first, opens)
                is_first = False
        if is_first and self.keeps_empty:
            nothing = Located.at("")
            yield Passage(nothing, self.layout, document, record_line or 1, is_record, True, True)

    def _documents(
        self, file: str, lines: Iterator[str]
    ) -> Iterator[tuple[Document, int | None, Iterable[Block]]]:
        kind = self.input_format or ("text" if self.text is not None else format_by_name(file))
        if kind is None:
            head = list(islice(lines, 1))
            kind, lines = self._format_by_content("".join(head)), chain(head, lines)
        name, whole = source_name(file), Document(printable(file))
        if kind in ("jsonl", "csv", "tsv"):
            for number, record in enumerate(self._records(kind, name, lines), 1):
                kept = printable(json.dumps(record.kept, ensure_ascii=False))
                if NO_TEXT in f"{record.id}{record.text}{kept}":
                    report(InputError(name, record.line, NO_TEXT_CAUSE), self.on_error)
                    continue
                key = whole.id if record.id is None else printable(record.id)
                document = Document(key, number if record.id is None else None, json.loads(kept))
                found = blocks(split_lines(record.text), self.layout)
                yield document, record.line, found
        elif self.fields.keep:
            raise GivenUp(name, None, "--keep takes the fields of records, and this is plain text.")
        elif kind == "text":
            yield whole, None, blocks(lines, self.layout, name)
        else:
            yield whole, None, chain.from_iterable(map(self._cut, self._prose(kind, file, lines)))

    def _format_by_content(self, first_line: str) -> str:
        if first_line.startswith("{") and has_text_field(first_line, self.fields):
            return "jsonl"
        if self.fields == Fields():
            return "text"
        return "jsonl" if re.match(r"\s*[\[{]", first_line) else "csv"

    def _records(self, kind: str, name: str, lines: Iterable[str]) -> Iterator[Record]:
        given = lines, name, self.fields, self.on_error
        if kind == "jsonl":
            return read_json(*given)
        return read_table(*given, delimiter="\t" if kind == "tsv" else ",")

    def _prose(self, kind: str, file: str, lines: Iterable[str]) -> Iterator[Block]:
        name = source_name(file)
        if kind == "html":
            page = whole_text(lines, name, "the page", "Split it into several files.")
            return page_blocks(page, name)
        from .markdown import read_markdown  # its parser would slow every start

        can_reread = file != STANDARD_INPUT and os.path.isfile(file)
        again = partial(read_raw_lines, file, self.encoding) if can_reread else None
        return read_markdown(lines, name, again, self.layout != "paragraphs")

    def _cut(self, block: Block) -> Iterator[Block]:
        """A block of markup's prose is cut as plain text would be."""
        for part in blocks(split_lines(block.text.text), self.layout):
            text = block.text[part.text.starts[0] : part.text.ends[-1]]
            is_sentence = block.is_sentence or part.is_sentence
            yield Block(text, block.line + part.line - 1, is_sentence, part.opens_paragraph)


def format_by_name(file: str) -> str | None:
    suffix = plain_suffix(file)
    return next((kind for kind, ends in INPUT_FORMATS.items() if suffix in ends), None)
