"""Files of any kind as one stream of passages, each of which knows where it came from."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from ...errors import InputError
from ...files.reading import (
    STANDARD_INPUT,
    OnError,
    plain_suffix,
    read_raw_lines,
    report,
    source_name,
)
from ...treebank.tree import unescape
from .html import read_html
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
                is_first, is_record = True, record_line is not None
                for block in found:
                    text = block.text.normalised()
                    if words := text.strip():
                        layout = self.layout
                        if block.is_sentence and layout == "paragraphs":
                            layout = "lines"
                        line = record_line or block.line
                        opens = block.opens_paragraph or is_first
                        yield Passage(words, layout, document, line, is_record, is_first, opens)
                        is_first = False
        except InputError as error:
            report(error, self.on_error)
        except OSError as error:
            report(InputError(source_name(file), None, error.strerror or str(error)), self.on_error)

    def _documents(
        self, file: str, lines: Iterator[str]
    ) -> Iterator[tuple[Document, int | None, Iterable[Block]]]:
        kind = self.input_format or ("text" if self.text is not None else format_by_name(file))
        if kind is None:
            head = list(islice(lines, 1))
            kind, lines = self._format_by_content("".join(head)), chain(head, lines)
        whole = Document(printable(file))
        if kind == "text":
            yield whole, None, blocks(lines, self.layout)
        elif kind in ("md", "html"):
            found = read_html(lines) if kind == "html" else self._markdown(file, lines)
            yield whole, None, chain.from_iterable(map(self._cut, found))
        else:
            for number, record in enumerate(self._records(kind, file, lines), 1):
                has_id = record.id is not None
                document = Document(printable(record.id or "")) if has_id else whole
                found = blocks(split_lines(record.text), self.layout)
                yield (
                    Document(document.id, None if has_id else number, record.kept),
                    record.line,
                    found,
                )

    def _format_by_content(self, first_line: str) -> str:
        if first_line.startswith("{") and has_text_field(first_line, self.fields):
            return "jsonl"
        if self.fields == Fields():
            return "text"
        return "jsonl" if re.match(r"\s*[\[{]", first_line) else "csv"

    def _records(self, kind: str, file: str, lines: Iterable[str]) -> Iterator[Record]:
        given = lines, source_name(file), self.fields, self.on_error
        if kind == "jsonl":
            return read_json(*given)
        return read_table(*given, delimiter="\t" if kind == "tsv" else ",")

    def _markdown(self, file: str, lines: Iterable[str]) -> Iterator[Block]:
        from .markdown import read_markdown  # its parser would slow every start

        can_reread = file != STANDARD_INPUT and os.path.isfile(file)
        again = partial(read_raw_lines, file, self.encoding) if can_reread else None
        return read_markdown(lines, again, self.layout != "paragraphs")

    def _cut(self, block: Block) -> Iterator[Block]:
        """A block of markup's prose is cut as plain text would be."""
        for part in blocks(split_lines(block.text.text), self.layout):
            text = block.text[part.text.starts[0] : part.text.ends[-1]]
            is_sentence = block.is_sentence or part.is_sentence
            yield Block(text, block.line + part.line - 1, is_sentence, part.opens_paragraph)


def format_by_name(file: str) -> str | None:
    suffix = plain_suffix(file)
    return next((kind for kind, ends in INPUT_FORMATS.items() if suffix in ends), None)
