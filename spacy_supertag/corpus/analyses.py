"""Trees with their places, whether they come from text, a treebank or `parse`'s own output."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property, partial
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from ..errors import InputError
from ..files.reading import HEAD_SIZE, open_binary, read_raw_lines, report, source_name
from ..treebank.files import scan_trees
from ..treebank.tree import Tree
from ..util.collector import collector_paused
from .parallel import Workers, map_tasks
from .readers.located import Located, printable
from .readers.passages import joined_lines
from .readers.stored import is_docbin, kind_of_head
from .readers.texts import Corpus, Passage

if TYPE_CHECKING:  # stored trees are searched without spaCy, whose import takes a second
    from spacy.tokens import Span

    from .stream import Parsed

_Out = TypeVar("_Out")
_CHUNK = 1 << 18  # the characters of stored trees that a worker gets at once


class Place(NamedTuple):
    """`line` is given where `doc_id` is a file, and the offsets where the source is text."""

    doc_id: str
    line: int | None = None
    start: int | None = None
    end: int | None = None

    def __str__(self) -> str:
        if self.line is not None:
            return f"{self.doc_id}:{self.line}"
        return self.doc_id if self.start is None else f"{self.doc_id}@{self.start}"


class Analysis:
    """One sentence. `span` is there for text and for saved Docs."""

    def __init__(
        self,
        tree: Tree,
        place: Place,
        text: str | None = None,
        lemmas: list[str] | None = None,
        span: Span | None = None,
        source: Located | None = None,
    ) -> None:
        self.tree, self.place, self.lemmas, self.span = tree, place, lemmas, span
        self._text, self._source = text, source

    @property
    def has_text(self) -> bool:
        """False for a treebank's tree, whose text is only its words."""
        return self._text is not None

    @cached_property
    def text(self) -> str:
        return " ".join(self.tree.words()) if self._text is None else self._text

    def offsets(self, first: int, past: int) -> tuple[int, int] | None:
        """Where these words of the tree stand in the source, if that is known."""
        if not first < past <= len(self._word_offsets):
            return None
        return self._word_offsets[first][0], self._word_offsets[past - 1][1]

    @cached_property
    def _word_offsets(self) -> list[tuple[int, int]]:
        if self.span is not None and self._source is not None:
            words = (word for word in self.span if not word.is_space)
            return [self._source.in_source(word.idx, word.idx + len(word)) for word in words]
        start, end = self.place.start, self.place.end
        if start is None or end != start + len(self.text):  # markup or more space has gone
            return []
        found, at = [], 0
        for word in self.tree.words():
            if (at := self.text.find(word, at)) < 0:
                return []
            found.append((start + at, start + (at := at + len(word))))
        return found


class _Chunk(NamedTuple):
    """Whole sentences of a stored file, from `line` on."""

    kind: str
    file: str
    line: int
    content: Any
    doc_id: str | None = None  # the CoNLL-U document that is open where it begins


def map_analyses(
    work: Callable[[list[Analysis]], _Out], corpus: Corpus, model: str | None, workers: Workers
) -> Iterator[_Out]:
    """`work` on each batch of the corpus's sentences, in order. Only text needs the model."""

    @cache
    def opened() -> tuple[Callable[[], Any], Any]:
        from ..loading import load_for_trees

        return partial(load_for_trees, model), load_for_trees(model)

    pieces = chain.from_iterable(_pieces(corpus, file) for file in corpus.files)
    for is_text, group in groupby(pieces, lambda piece: isinstance(piece, Passage)):
        run: Any = group
        if is_text:
            from .stream import map_parsed

            load, nlp = opened()
            yield from map_parsed(partial(_on_parsed, work), run, load, workers, nlp)
            continue
        for result, errors in map_tasks(partial(_on_stored, work), run, workers):
            for error in errors:
                report(error, corpus.on_error)
            yield result


def _pieces(corpus: Corpus, file: str) -> Iterator[Passage | _Chunk]:
    name, head, size = source_name(file), [], 0
    try:
        with open_binary(file) as stream:  # once only, since it may be a pipe
            if is_docbin(stream.peek(HEAD_SIZE), file):
                yield _Chunk("docbin", file, 1, stream.read())
                return
            lines = read_raw_lines(file, corpus.encoding, stream)
            while size < HEAD_SIZE and (line := next(lines, "")):
                head.append(line)
                size += len(line)
            kind = None if corpus.input_format else kind_of_head("".join(head), file)
            if kind is None:
                yield from corpus.passages_in(file, chain(head, lines))
            elif kind in _READERS:
                yield from _chunks(kind, file, joined_lines(chain(head, lines)))
            else:
                raise InputError(name, None, f"this is our {kind} output, which has no trees.")
    except InputError as error:
        report(error, corpus.on_error)


def _chunks(kind: str, file: str, lines: Iterable[str]) -> Iterator[_Chunk]:
    pending: list[str] = []
    number, size, enough, doc_id = 1, 0, _CHUNK, None
    for line in chain(lines, [""]):
        if not line or (size > enough and _begins_sentence(kind, line, pending[-1])):
            text = "".join(pending)
            # A tree may go on in the first column. One that is never closed must not hold us up.
            if line and kind == "trees" and text.count("(") > text.count(")") and size < 2 * _CHUNK:
                enough = size + _CHUNK // 64
            else:
                yield _Chunk(kind, file, number, text, doc_id)
                doc_id = [doc_id, *_NEWDOC.findall(text)][-1] if kind == "conllu" else None
                pending, number, size, enough = [], number + len(pending), 0, _CHUNK
        pending.append(line)
        size += len(line)


def _begins_sentence(kind: str, line: str, previous: str) -> bool:
    return {"trees": line[0] == "(", "conllu": previous.isspace()}.get(kind, True)


def _on_parsed(work: Callable[[list[Analysis]], _Out], batch: list[Parsed]) -> _Out:
    from .stream import sentences_in

    found = []
    for parsed in batch:
        passage = parsed.passage
        for span, tree in sentences_in(parsed.doc):
            line = passage.line + passage.text.text.count("\n", 0, span.start_char)
            is_in_file = not passage.is_record or passage.document.record is not None
            line = passage.line if passage.is_record else line
            place = Place(passage.document.id, line if is_in_file else None, *parsed.place(span))
            found.append(_of_span(span, tree, place, passage.text))
    return work(found)


def _of_span(span: Span, tree: str, place: Place, source: Located | None = None) -> Analysis:
    from .stream import single_spaced

    lemmas = [word.lemma_ for word in span if not word.is_space]
    known = lemmas if any(lemmas) else None
    return Analysis(Tree.from_string(tree), place, single_spaced(span), known, span, source)


def _on_stored(
    work: Callable[[list[Analysis]], _Out], chunk: _Chunk
) -> tuple[_Out, list[InputError]]:
    errors: list[InputError] = []
    if isinstance(text := chunk.content, str):
        text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")
        chunk = chunk._replace(content=unicodedata.normalize("NFC", text.replace("\ufeff", "")))
    with collector_paused():  # trees have no cycles
        return work(list(_READERS[chunk.kind](chunk, errors))), errors


def _trees(chunk: _Chunk, errors: list[InputError]) -> Iterator[Analysis]:
    name = printable(chunk.file)
    for line, tree in scan_trees(chunk.content, source_name(chunk.file), errors.append, chunk.line):
        if tree is not None:
            yield Analysis(tree, Place(name, line))


def _of_fields(chunk: _Chunk, line: int, row: dict[str, Any]) -> Analysis:
    if "tree" not in row:
        raise ValueError("this sentence has no tree. Give the text instead, to have it parsed.")
    place = Place(printable(chunk.file), line)
    if row.get("doc_id") and "start" in row:
        place = Place(row["doc_id"], None, int(row["start"]), int(row["end"]))
    return Analysis(Tree.from_string(row["tree"]), place, row.get("text"), row.get("lemmas"))


def _jsonl(chunk: _Chunk, errors: list[InputError]) -> Iterator[Analysis]:
    for number, line in enumerate(chunk.content.split("\n"), chunk.line):
        try:
            if line.strip():
                yield _of_fields(chunk, number, json.loads(line))
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            cause = f"this is not JSON: {error.msg}" if hasattr(error, "msg") else str(error)
            errors.append(InputError(source_name(chunk.file), number, cause))


_NEWDOC = re.compile(r"^# newdoc id = (.*?)\r?$", re.MULTILINE)
_CONLLU_COMMENT = re.compile(r"^# (text|tree|start|end) = (.*)", re.MULTILINE)
_LEMMA = re.compile(r"^\d+\t[^\t]*\t([^\t]*)", re.MULTILINE)


def _conllu(chunk: _Chunk, errors: list[InputError]) -> Iterator[Analysis]:
    number, doc_id = chunk.line, chunk.doc_id
    for block in chunk.content.split("\n\n"):
        doc_id = [doc_id, *_NEWDOC.findall(block)][-1]
        lemmas = _LEMMA.findall(block)
        row = dict(_CONLLU_COMMENT.findall(block), doc_id=doc_id)
        row["lemmas"] = lemmas if set(lemmas) - {"_"} else None
        try:
            if lemmas:
                yield _of_fields(chunk, number, row)
        except (ValueError, KeyError) as error:
            errors.append(InputError(source_name(chunk.file), number, str(error)))
        number += block.count("\n") + 2


def _docbin(chunk: _Chunk, errors: list[InputError]) -> Iterator[Analysis]:
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    from .stream import sentences_in

    try:
        docs = DocBin(store_user_data=True).from_bytes(chunk.content)
    except ValueError:
        errors.append(InputError(chunk.file, None, "this is truncated, or is no DocBin."))
        return
    for number, doc in enumerate(docs.get_docs(Vocab()), 1):
        doc_id, start, end = map(doc.user_data.get, ("doc_id", "start", "end"))
        is_exact = start is not None and end == start + len(doc.text)
        source = Located.at(doc.text, start or 0) if is_exact else None
        for span, tree in sentences_in(doc):
            place = Place(printable(chunk.file), number) if doc_id is None else Place(str(doc_id))
            if source is not None:
                place = Place(place.doc_id, None, *source.in_source(span.start_char, span.end_char))
            if tree:
                yield _of_span(span, tree, place, source)


_READERS = {"trees": _trees, "jsonl": _jsonl, "conllu": _conllu, "docbin": _docbin}
