"""Parsed Docs as bytes."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, DocBin, Span, Token

from ..doc import records, tags
from ..doc.attachments import pp_attachments
from ..doc.heads import sentence_of
from ..treebank.conllu import conllu_rows
from ..treebank.tree import Tree, bare
from .page import page, section


def _sentences(docs: Iterable[Doc]) -> Iterator[tuple[Span, str]]:
    """Each sentence with its tree, which is "" from a pipeline that makes only dependencies."""
    for doc in docs:
        starts = records.tree_starts(doc)
        if not starts and doc.has_annotation("DEP"):
            for words in filter(None, map(records.words_of, doc.sents)):
                yield doc[words[0].i : words[-1].i + 1], ""
        for start in starts:
            stored = records.tree_at(doc, start)
            span = stored and doc.char_span(stored.start, stored.end, alignment_mode="expand")
            if stored and span:
                yield span, stored.text


def _ptb(span: Span, tree: str) -> str:
    return f"{tree}\n"


def _jsonl(span: Span, tree: str) -> str:
    words = records.words_of(span)
    record: dict[str, Any] = {
        "text": span.text,
        "words": [word.text for word in words],
        "tags": [word.tag_ for word in words],
    }
    if tree:
        record["supertags"] = [tags.supertag(word) for word in words]
        record |= {"tree": tree, "parse_string": str(bare(Tree.from_string(tree)))}
    if words[0].has_dep():
        sentence = sentence_of(words)
        record["pos"] = [word.pos for word in sentence]
        record["heads"] = [word.head for word in sentence]
        record["deps"] = [word.relation for word in sentence]
    return json.dumps(record, ensure_ascii=False) + "\n"


def _conllu(span: Span, tree: str) -> str:
    def note(word: Token) -> str:
        touches = word.i + 1 < span.end and not word.whitespace_ and not word.nbor().is_space
        supertag = tags.supertag(word)
        return "|".join(["SpaceAfter=No"] * touches + [f"Supertag={supertag}"] * bool(supertag))

    words = records.words_of(span)
    comments = [f"# text = {' '.join(span.text.split())}\n", f"# tree = {tree}\n" * bool(tree)]
    return "".join(comments) + conllu_rows(sentence_of(words), map(note, words))


def _pretty(span: Span, tree: str) -> str:
    return f"{Tree.from_string(tree).pretty()}\n\n"


def _html(docs: list[Doc]) -> bytes:
    sections = []
    for doc in docs:
        by_word = {one.preposition.i: one for one in pp_attachments(doc)}
        for span, tree in _sentences([doc]):
            own = [by_word[word.i] for word in span if word.i in by_word]
            sections.append(section(span, tree, own))
    return "".join(sections).encode()


class Format(NamedTuple):
    """`render` turns a batch into a part. `assemble` turns the parts into a file, as they come."""

    render: Callable[[list[Doc]], bytes]
    assemble: Callable[[Iterator[bytes]], Iterator[bytes]] = iter
    only_trees: bool = False


def _each_sentence(write: Callable[[Span, str], str]) -> Callable[[list[Doc]], bytes]:
    return lambda docs: "".join(write(*sentence) for sentence in _sentences(docs)).encode()


def _merged(parts: Iterator[bytes]) -> Iterator[bytes]:
    merged = DocBin(store_user_data=True)
    for part in parts:
        merged.merge(DocBin(store_user_data=True).from_bytes(part))
    yield merged.to_bytes()


FORMATS = {
    "ptb": Format(_each_sentence(_ptb), only_trees=True),
    "conllu": Format(_each_sentence(_conllu)),
    "jsonl": Format(_each_sentence(_jsonl)),
    "docbin": Format(lambda docs: DocBin(store_user_data=True, docs=docs).to_bytes(), _merged),
    "html": Format(_html, page),
    "pretty": Format(_each_sentence(_pretty), only_trees=True),
}
