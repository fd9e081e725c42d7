"""Trees with their places, whether they come from text, a treebank or `parse`'s own output."""

import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain, groupby
from typing import Any, NamedTuple, TypeVar

from spacy import blank
from spacy.tokens import DocBin, Span

from ..doc.required import require_trees
from ..errors import InputError, NonConstituentError
from ..files.decoding import HEAD_SIZE, NO_TEXT, NO_TEXT_CAUSE
from ..files.reading import (
    GivenUp,
    joined_lines,
    open_binary,
    read_raw_lines,
    report,
    source_name,
    tidied,
)
from ..loading import load_for_trees
from ..treebank.files import scan_trees
from ..treebank.labels import ROOT
from ..treebank.tree import Tree
from ..util.collector import collector_paused
from .parallel import Workers, map_tasks
from .placed_trees import Analysis, Place
from .readers.located import Located, printable
from .readers.records import DEFAULT_TEXT_FIELD
from .readers.stored import is_docbin, kind_of_head
from .readers.texts import Corpus, Passage
from .stream import Parsed, map_parsed, sentences_in, single_spaced

_Out = TypeVar("_Out")
_OnError = Callable[[InputError], None]
_CHUNK = 1 << 18  # the characters of stored trees that a worker gets at once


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
    """`work` on each batch of the corpus's sentences, in order. Only text needs the model.

    If it returns an iterator, that stays lazy unless it has to come from another process.
    """
    work = partial(_on_batch, work, corpus.fields.keep, model, workers == Workers())

    load = partial(load_for_trees, model)
    opened = cache(load)
    pieces = chain.from_iterable(_pieces(corpus, file) for file in corpus.files)
    for is_text, group in groupby(pieces, lambda piece: isinstance(piece, Passage)):
        run: Any = group
        if is_text:
            yield from map_parsed(partial(_on_parsed, work), run, load, workers, opened())
            continue
        for result, errors in map_tasks(partial(_on_stored, work), run, workers):
            for error in errors:
                report(error, corpus.on_error)
            yield result


def _on_batch(
    work: Callable[[list[Analysis]], Any],
    keep: Sequence[str],
    model: str | None,
    is_here: bool,
    batch: list[Analysis],
) -> Any:
    for name in keep:
        if batch and not any(name in one.fields or f"kept_{name}" in one.fields for one in batch):
            source = batch[0].place.doc_id
            warnings.warn(f"--keep {name}: {source} has no such field.", stacklevel=1)
    for analysis in batch:
        fields = analysis.fields  # `parse` renames a field whose name it has a use for
        analysis.kept = {name: fields.get(f"kept_{name}", fields.get(name)) for name in keep}
        analysis.model = model
    result = work(batch)
    return list(result) if isinstance(result, Iterator) and not is_here else result


def read_stored(corpus: Corpus, file: str) -> Iterator[Passage | Analysis]:
    """A file's sentences if it has trees, and else its text."""
    for piece in _pieces(corpus, file):
        if isinstance(piece, Passage):
            yield piece
        else:  # lazily, so that the sentences before a broken one come before its error
            yield from _analyses(piece, partial(report, on_error=corpus.on_error))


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
            is_empty = size < HEAD_SIZE and not "".join(head).strip()
            is_text = corpus.input_format or corpus.fields.text != DEFAULT_TEXT_FIELD or is_empty
            kind = None if is_text else kind_of_head("".join(head), file)
            if kind is None:
                yield from corpus.passages_in(file, chain(head, lines))
            elif kind in _READERS:
                lines = joined_lines(chain(head, lines), name, corpus.on_error)
                yield from _chunks(kind, file, lines)
            else:
                raise GivenUp(name, None, f"this is our {kind} output, which has no trees.")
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
    found = []
    for parsed in batch:
        passage, document = parsed.passage, parsed.passage.document
        if not len(parsed.doc):  # an empty document, if the corpus keeps those
            place = Place(document.id, None, 0, 0, document.record)
            found.append(Analysis(Tree(ROOT), place, "", None, document.kept))
        for span, tree in sentences_in(parsed.doc):
            line = passage.line + passage.text.text.count("\n", 0, span.start_char)
            is_in_file = not passage.is_record or document.record is not None
            line = passage.line if passage.is_record else line
            own = line if is_in_file else None, *parsed.place(span), document.record
            found.append(
                _of_span(span, tree, Place(document.id, *own), document.kept, passage.text)
            )
    return work(found)


def _of_span(
    span: Span, tree: str, place: Place, fields: Mapping[str, Any], source: Located | None
) -> Analysis:
    lemmas = [word.lemma_ for word in span if not word.is_space]
    return Analysis(
        Tree.from_string(tree), place, single_spaced(span), lemmas, fields, span, source
    )


def _on_stored(
    work: Callable[[list[Analysis]], _Out], chunk: _Chunk
) -> tuple[_Out, list[InputError]]:
    errors: list[InputError] = []
    with collector_paused():  # trees have no cycles
        return work(list(_analyses(chunk, errors.append))), errors


def _analyses(chunk: _Chunk, on_error: _OnError) -> Iterator[Analysis]:
    if isinstance(chunk.content, str):
        chunk = chunk._replace(content=tidied(chunk.content))
    return _READERS[chunk.kind](chunk, on_error)


def _trees(chunk: _Chunk, on_error: _OnError) -> Iterator[Analysis]:
    name = printable(chunk.file)
    for line, tree in scan_trees(chunk.content, source_name(chunk.file), on_error, chunk.line):
        if tree is not None:
            yield Analysis(tree, Place(name, line))


def _of_fields(chunk: _Chunk, line: int, row: dict[str, Any]) -> Analysis:
    if "tree" not in row:
        raise ValueError("this sentence has no tree. Give the text instead, to have it parsed.")
    place = Place(printable(chunk.file), line)
    if row.get("doc_id") and "start" in row:
        record = int(row["record"]) if str(row.get("record")).isdecimal() else None
        place = Place(row["doc_id"], None, int(row["start"]), int(row["end"]), record)
    return Analysis(Tree.from_string(row["tree"]), place, row.get("text"), row.get("lemmas"), row)


def _jsonl(chunk: _Chunk, on_error: _OnError) -> Iterator[Analysis]:
    for number, line in enumerate(chunk.content.split("\n"), chunk.line):
        try:
            if NO_TEXT in line:
                raise ValueError(NO_TEXT_CAUSE)
            if line.strip():
                yield _of_fields(chunk, number, json.loads(line))
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            cause = f"this is not JSON: {error.msg}" if hasattr(error, "msg") else str(error)
            on_error(InputError(source_name(chunk.file), number, cause))


_NEWDOC = re.compile(r"^# newdoc id = (.*?)\r?$", re.MULTILINE)
_CONLLU_COMMENT = re.compile(r"^# (.+?) = (.*)", re.MULTILINE)
_LEMMA = re.compile(r"^\d+\t[^\t]*\t([^\t]*)", re.MULTILINE)


def _conllu(chunk: _Chunk, on_error: _OnError) -> Iterator[Analysis]:
    number, doc_id = chunk.line, chunk.doc_id
    for block in chunk.content.split("\n\n"):
        doc_id = [doc_id, *_NEWDOC.findall(block)][-1]
        lemmas = _LEMMA.findall(block)
        row = dict(_CONLLU_COMMENT.findall(block), doc_id=doc_id, lemmas=lemmas, conllu=block)
        try:
            if NO_TEXT in block:
                raise ValueError(NO_TEXT_CAUSE)
            if lemmas:
                yield _of_fields(chunk, number, row)
        except (ValueError, KeyError) as error:
            on_error(InputError(source_name(chunk.file), number, str(error)))
        number += block.count("\n") + 2


def _docbin(chunk: _Chunk, on_error: _OnError) -> Iterator[Analysis]:
    try:
        docs = DocBin(store_user_data=True).from_bytes(chunk.content)
    except ValueError:
        on_error(GivenUp(chunk.file, None, "this is truncated, or is no DocBin."))
        return
    for number, doc in enumerate(docs.get_docs(blank("xx").vocab), 1):
        try:
            require_trees(doc)
        except NonConstituentError as error:
            on_error(InputError(source_name(chunk.file), None, f"Doc {number}: {error}"))
            continue
        doc_id, start, end, record = map(doc.user_data.get, ("doc_id", "start", "end", "record"))
        is_exact = start is None or end == start + len(doc.text)
        source = Located.at(doc.text, start or 0) if is_exact else None
        whole = Place(str(doc_id), record=record)
        if doc_id is None:
            whole = Place(printable(chunk.file), number, record=number)
        for span, tree in sentences_in(doc):
            place = whole
            if source is not None:
                first, past = source.in_source(span.start_char, span.end_char)
                place = whole._replace(start=first, end=past)
            yield _of_span(span, tree, place, doc.user_data, source)


_READERS = {"trees": _trees, "jsonl": _jsonl, "conllu": _conllu, "docbin": _docbin}
