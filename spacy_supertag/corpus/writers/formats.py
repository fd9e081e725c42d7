"""Parsed passages as bytes, in each of `parse`'s formats."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

from spacy.language import Language
from spacy.tokens import DocBin, Span, Token

from ...doc import records, tags
from ...doc.attachments import pp_attachments
from ...doc.heads import sentence_of
from ...doc.multiword import as_written
from ...doc.predicates import predicates
from ...loading import load_any_parser, load_for_trees
from ...treebank.conllu import Sentence, comment, conllu_sentence
from ...treebank.tree import Tree, bare, plain
from ...words.typography import unbroken
from ..parallel import Workers
from ..readers.texts import GIVEN_TEXT, Passage
from ..resuming import Journal
from ..stream import Parsed, map_parsed, sentences_in, single_spaced
from .page import page, section
from .rows import table_row

_ROLES = (
    *("voice", "frame", "subject", "object", "indirect_object", "attribute"),
    *("clauses", "prepositional", "particle", "modal", "negation", "modifiers"),
)
_PREDICATE_COLUMNS = ("doc_id", "start", "end", "verb", "lemma", *_ROLES, "sentence")


class Format(NamedTuple):
    """A worker's `render` turns a batch into a part. `assemble` makes the file, as they come."""

    render: Callable[[list[Parsed]], Any]
    assemble: Callable[[Iterator[Any]], Iterator[bytes]] = iter
    only_trees: bool = False


def _each_sentence(write: Callable[[Parsed, Span, str], str], batch: list[Parsed]) -> bytes:
    found = (write(one, *sentence) for one in batch for sentence in sentences_in(one.doc))
    return "".join(found).encode()


def _words(tokens: list[Token]) -> Sentence:
    words = sentence_of(tokens)
    return [w if (text := unbroken(w.text)) == w.text else w._replace(text=text) for w in words]


def _ptb(parsed: Parsed, span: Span, tree: str) -> str:
    return f"{tree}\n"


def _plain(parsed: Parsed, span: Span, tree: str) -> str:
    return f"{plain(Tree.from_string(tree))}\n"


def _pretty(parsed: Parsed, span: Span, tree: str) -> str:
    return f"{Tree.from_string(tree).pretty()}\n\n"


def _place(parsed: Parsed, span: Span) -> dict[str, Any]:
    document, (start, end) = parsed.passage.document, parsed.place(span)
    record = {} if document.record is None else {"record": document.record}
    return {"doc_id": document.id, **record, "start": start, "end": end}


def _jsonl(parsed: Parsed, span: Span, tree: str) -> str:
    sentence = _words(words := records.words_of(span))
    row = _place(parsed, span) | {
        "text": single_spaced(span),
        "words": [word.text for word in sentence],
        "tags": [word.tag for word in sentence],
    }
    if any(word.lemma for word in sentence):
        row["lemmas"] = [word.lemma for word in sentence]
        row["morphs"] = [word.morph for word in sentence]
    if tree:
        row["supertags"] = [tags.supertag(word) for word in words]
        row |= {"tree": tree, "parse_string": str(bare(Tree.from_string(tree)))}
    if words[0].has_dep():
        row["pos"] = [word.pos for word in sentence]
        row["heads"] = [word.head for word in sentence]
        row["deps"] = [word.relation for word in sentence]
    # `str.splitlines` would break a row at these, which an id may hold.
    line = json.dumps(row, ensure_ascii=False)
    return re.sub("[\x85\u2028\u2029]", lambda match: json.dumps(match[0])[1:-1], line) + "\n"


def _conllu(batch: list[Parsed]) -> list[tuple[str, str, str]]:
    """What stands before each sentence's `sent_id`, the stem of that id, and what follows it."""
    found = []
    for parsed in batch:
        passage, doc = parsed.passage, parsed.doc
        key = unicodedata.normalize("NFC", passage.document.id)
        stem = "" if key == GIVEN_TEXT else re.sub(r"[\s/]", "_", key) + "-"
        opening = comment("newdoc id", key.strip() or "_") * passage.opens_document
        opening += "# newpar\n" * passage.opens_paragraph
        for span, tree in sentences_in(doc):
            words = records.words_of(span)
            spaces = [
                bool(w.whitespace_) or w.i + 1 == len(doc) or w.nbor().is_space for w in words
            ]
            notes = [f"Supertag={tag}" if tag else "" for tag in map(tags.supertag, words)]
            comments = [*list(_place(parsed, span).items())[1:], *[("tree", tree)] * bool(tree)]
            sentence, tokens = as_written(words, _words(words))
            rows = conllu_sentence(sentence, comments, spaces, notes, tokens)
            found.append((opening, stem, rows))
            opening = ""
    return found


def _numbered(parts: Iterator[list[tuple[str, str, str]]]) -> Iterator[bytes]:
    """The numbers run through the whole output, so `sent_id` is unique even if ids repeat."""
    done = 0
    for part in parts:
        yield "".join(
            opening + comment("sent_id", f"{stem}{number}") + rows
            for number, (opening, stem, rows) in enumerate(part, done + 1)
        ).encode()
        done += len(part)


def _predicates(delimiter: str, parsed: Parsed, span: Span, tree: str) -> str:
    rows = []
    for predicate in predicates(span):
        roles, verb = predicate.to_dict(), predicate.verb
        roles["modifiers"] = [f"{k}: {one}" for k, own in roles["modifiers"].items() for one in own]
        cells = ("; ".join(one) if isinstance(one, list) else one for one in map(roles.get, _ROLES))
        place = parsed.passage.document.id, *parsed.place(span)
        rows.append(
            table_row((*place, verb.text, verb.lemma_, *cells, single_spaced(span)), delimiter)
        )
    return "".join(rows)


def _under_header(delimiter: str, parts: Iterator[bytes]) -> Iterator[bytes]:
    return chain([table_row(_PREDICATE_COLUMNS, delimiter).encode()], parts)


def _html(batch: list[Parsed]) -> bytes:
    sections = []
    for doc, _ in batch:
        by_word = {one.preposition.i: one for one in pp_attachments(doc)}
        for span, tree in sentences_in(doc):
            own = [by_word[word.i] for word in span if word.i in by_word]
            sections.append(section(span, tree, own))
    return "".join(sections).encode()


def _docbin(batch: list[Parsed]) -> bytes:
    for parsed in batch:
        parsed.doc.user_data.update(_place(parsed, parsed.doc[:]).items())
    return DocBin(store_user_data=True, docs=[doc for doc, _ in batch]).to_bytes()


def _merged(parts: Iterator[bytes]) -> Iterator[bytes]:
    merged = DocBin(store_user_data=True)
    for part in parts:
        merged.merge(DocBin(store_user_data=True).from_bytes(part))
    yield merged.to_bytes()


def _table(delimiter: str) -> Format:
    render = partial(_each_sentence, partial(_predicates, delimiter))
    return Format(render, partial(_under_header, delimiter), only_trees=True)


FORMATS = {
    "ptb": Format(partial(_each_sentence, _ptb), only_trees=True),
    "plain": Format(partial(_each_sentence, _plain), only_trees=True),
    "conllu": Format(_conllu, _numbered),
    "jsonl": Format(partial(_each_sentence, _jsonl)),
    "predicates": _table("\t"),
    "docbin": Format(_docbin, _merged),
    "html": Format(_html, page),
    "pretty": Format(partial(_each_sentence, _pretty), only_trees=True),
}
PREDICATES_AS_CSV = _table(",")


def write_parses(
    passages: Iterable[Passage],
    out: BinaryIO,
    model: str | None,
    form: Format,
    workers: Workers,
    nlp: Language | None = None,
    one_by_one: bool = False,
    journal: Journal | None = None,
) -> None:
    """Parse `passages`, and write them in their order. The last three are `map_parsed`'s."""
    load = partial(load_for_trees if form.only_trees else load_any_parser, model)
    is_seen = out.isatty()
    parts = map_parsed(form.render, passages, load, workers, nlp, one_by_one, not is_seen, journal)
    for data in form.assemble(parts):
        out.write(data)
        out.flush()
