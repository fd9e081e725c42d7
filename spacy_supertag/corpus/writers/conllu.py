"""`parse --format conllu`."""

import json
import re
import unicodedata
from collections.abc import Iterator

from spacy.tokens import Span, Token

from ...doc import records, tags
from ...doc.multiword import as_written
from ...treebank.conllu import comment, conllu_sentence
from ...treebank.tree import Tree
from ..readers.texts import GIVEN_TEXT
from ..restoring import checksums
from ..stream import Parsed, sentences_in
from .sentences import kept_fields, place_of, whole_words

_COMMENTS = ("newdoc", "newpar", "sent_id", "text", "record", "start", "end", "tree", "checksums")
_Unnumbered = tuple[str, str, str]  # what stands before a `sent_id`, its stem, and what follows it


def unnumbered(batch: list[Parsed]) -> list[_Unnumbered]:
    found = []
    for parsed in batch:
        passage = parsed.passage
        key = unicodedata.normalize("NFC", passage.document.id)
        stem = "" if key == GIVEN_TEXT else re.sub(r"[\s/]", "_", key) + "-"
        opening = comment("newdoc id", key.strip() or "_") * passage.opens_document
        opening += "# newpar\n" * passage.opens_paragraph
        for span, tree in sentences_in(parsed.doc):
            found.append((opening, stem, _sentence(parsed, span, tree)))
            opening = ""
    return found


def numbered(parts: Iterator[list[_Unnumbered]]) -> Iterator[bytes]:
    """The numbers run through the whole output, so `sent_id` is unique even if ids repeat."""
    done = 0
    for part in parts:
        yield "".join(
            opening + comment("sent_id", f"{stem}{number}") + rows
            for number, (opening, stem, rows) in enumerate(part, done + 1)
        ).encode()
        done += len(part)


def _sentence(parsed: Parsed, span: Span, tree: str) -> str:
    words, length = records.words_of(span), len(span.doc)
    spaces = [bool(w.whitespace_) or w.i + 1 == length or w.nbor().is_space for w in words]
    sentence, tokens = as_written(words, whole_words(words))
    comments = list(place_of(parsed, span).items())[1:]
    if tree:
        sums = checksums(Tree.from_string(tree), sentence)
        comments += ("tree", tree), ("checksums", " ".join(sums))
    for name, value in kept_fields(parsed, _COMMENTS).items():
        if value is not None:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            comments.append((re.sub(r"[\s=]", "_", name), unicodedata.normalize("NFC", text)))
    tagged = zip(words, tags.supertags_of(words), strict=True)
    notes = [_notes(word, tag, word == words[0]) for word, tag in tagged]
    return conllu_sentence(sentence, comments, spaces, notes, tokens)


def _notes(word: Token, supertag: str | None, is_first: bool) -> str:
    """Entities are written as `spacy convert` reads them."""
    notes = [f"Supertag={supertag}"] if supertag else []
    if word.ent_type_:
        label = re.sub(r"[\s|]", "_", word.ent_type_)
        notes.append(f"NE={'B' if is_first else word.ent_iob_}-{label}")
    return "|".join(notes)
