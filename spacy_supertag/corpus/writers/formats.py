"""Parsed passages as bytes, in each of `parse`'s formats."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from spacy.language import Language
from spacy.tokens import DocBin, Span

from ...loading import load_any_parser, load_for_roles, load_for_trees, with_scheme
from ...treebank.tree import Tree, plain
from ..parallel import Workers
from ..readers.texts import Passage
from ..resuming import Journal
from ..stream import Parsed, map_parsed, sentences_in
from . import conllu, tables
from .jsonl import jsonl_row
from .page import page, sections
from .sentences import kept_fields, place_of

_Loader = Callable[[str | None], Language]


class Format(NamedTuple):
    """A worker's `render` turns a batch into a part. `assemble` makes the file, as they come."""

    render: Callable[[list[Parsed]], Any]
    assemble: Callable[[Iterator[Any]], Iterator[bytes]] = iter
    load: _Loader = load_any_parser  # which refuses a pipeline that cannot give this format
    can_keep: bool = True  # whether it has a place for the fields of `--keep`


def _each_sentence(write: Callable[[Parsed, Span, str], str], batch: list[Parsed]) -> bytes:
    found = (write(one, *sentence) for one in batch for sentence in sentences_in(one.doc))
    return "".join(found).encode()


def _ptb(parsed: Parsed, span: Span, tree: str) -> str:
    return f"{tree}\n"


def _plain(parsed: Parsed, span: Span, tree: str) -> str:
    return f"{plain(Tree.from_string(tree))}\n"


def _pretty(parsed: Parsed, span: Span, tree: str) -> str:
    return f"{Tree.from_string(tree).pretty()}\n\n"


def _docbin(batch: list[Parsed]) -> bytes:
    for parsed in batch:
        kept = kept_fields(parsed, ("doc_id", "record", "start", "end"))
        parsed.doc.user_data.update(place_of(parsed, parsed.doc[:]) | kept)
    return DocBin(store_user_data=True, docs=[doc for doc, _ in batch]).to_bytes()


def _merged(parts: Iterator[bytes]) -> Iterator[bytes]:
    merged = DocBin(store_user_data=True)
    for part in parts:
        merged.merge(DocBin(store_user_data=True).from_bytes(part))
    yield merged.to_bytes()


def _trees(write: Callable[[Parsed, Span, str], str]) -> Format:
    return Format(partial(_each_sentence, write), load=load_for_trees, can_keep=False)


def _table(table: tables.Table) -> Format:
    load = load_for_roles if table.rows is tables.role_rows else load_for_trees
    return Format(partial(_each_sentence, table.write), table.under_header, load)


_TABLES = {"predicates": tables.PREDICATES, "roles": tables.ROLES}
FORMATS = {
    "ptb": _trees(_ptb),
    "plain": _trees(_plain),
    "conllu": Format(conllu.unnumbered, conllu.numbered),
    "jsonl": Format(partial(_each_sentence, jsonl_row)),
    **{name: _table(table) for name, table in _TABLES.items()},
    "docbin": Format(_docbin, _merged),
    "html": Format(sections, page),
    "pretty": _trees(_pretty),
}


def format_for(name: str, delimiter: str, keep: Sequence[str], by_conjunct: bool) -> Format:
    """One of `FORMATS`. The other arguments shape it if it is a table."""
    if name not in _TABLES:
        return FORMATS[name]
    table = _TABLES[name]._replace(delimiter=delimiter, keep=keep)
    return _table(table._replace(rows=tables.conjunct_rows) if by_conjunct else table)


def _load(load: _Loader, model: str | None, scheme: str | None) -> Language:
    return with_scheme(load(model), scheme)


def write_parses(
    passages: Iterable[Passage],
    out: BinaryIO,
    model: str | None,
    form: Format,
    workers: Workers,
    nlp: Language | None = None,
    one_by_one: bool = False,
    journal: Journal | None = None,
    scheme: str | None = None,
) -> None:
    """Parse `passages`, and write them in order. `nlp` and the next two are `map_parsed`'s."""
    load = partial(_load, form.load, model, scheme)
    is_seen = out.isatty()
    parts = map_parsed(form.render, passages, load, workers, nlp, one_by_one, not is_seen, journal)
    for data in form.assemble(parts):
        out.write(data)
        out.flush()
