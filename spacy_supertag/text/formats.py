"""Parsed Docs as bytes."""

import html
import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc, DocBin, Span, Token

from ..doc import records, tags
from ..doc.heads import sentence_of
from ..treebank.conllu import conllu_rows
from ..treebank.labels import EMPTY_TAG
from ..treebank.tree import Tree, bare, bottom_up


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


def _html(span: Span, text: str) -> str:
    tree = Tree.from_string(text)
    words = {
        id(leaf): word for leaf, word in zip(tree.leaves(), records.words_of(span), strict=False)
    }
    drawn: dict[int, str] = {}
    for node in bottom_up(tree):
        label = (tags.supertag(words[id(node)]) if id(node) in words else None) or node.label
        if node.word is None:
            below = f"<ul>{''.join(drawn.pop(id(child)) for child in node.children)}</ul>"
        else:
            element = "i" if node.label == EMPTY_TAG else "b"
            below = f"<{element}>{html.escape(node.word)}</{element}>"
        drawn[id(node)] = f"<li><span>{html.escape(label)}</span>{below}</li>"
    caption = f"<figcaption>{html.escape(span.text)}</figcaption>"
    return f"<figure>{caption}<ul>{drawn[id(tree)]}</ul></figure>\n"


_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Trees</title><style>
body { font: 14px system-ui, sans-serif; }
figure { margin: 2em 1em; overflow-x: auto; }
figcaption { font-size: 16px; margin-bottom: 1em; }
ul { display: flex; width: max-content; margin: 0 auto; padding: 0; list-style: none; }
figure > ul { margin: 0; }
li { position: relative; padding: 10px 6px 0; text-align: center; white-space: nowrap; }
li li::before, li li::after { content: ""; position: absolute; top: 0; width: 50%; height: 10px;
  box-sizing: border-box; border-top: 1px solid #999; }
li li::before { left: 0; border-right: 1px solid #999; }
li li::after { right: 0; }
li li:first-child::before, li li:last-child::after { border-top: 0; }
span { color: #14568c; }
b, i { display: block; }
i { color: #777; }
</style></head><body>
"""


class Format(NamedTuple):
    """`render` turns a batch into a part. `assemble` turns the parts into a file, as they come."""

    render: Callable[[list[Doc]], bytes]
    assemble: Callable[[Iterator[bytes]], Iterator[bytes]] = iter
    only_trees: bool = False


def _each_sentence(write: Callable[[Span, str], str]) -> Callable[[list[Doc]], bytes]:
    return lambda docs: "".join(write(*sentence) for sentence in _sentences(docs)).encode()


def _page(parts: Iterator[bytes]) -> Iterator[bytes]:
    yield _PAGE.encode()
    yield from parts
    yield b"</body></html>\n"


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
    "html": Format(_each_sentence(_html), _page, only_trees=True),
}
