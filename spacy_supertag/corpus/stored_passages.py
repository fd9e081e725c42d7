"""A corpus as passages, of which those from a file of trees carry their analysis with them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from spacy.tokens import DocBin
from spacy.util import get_words_and_spaces

from ..errors import InputError
from ..files.reading import report, source_name
from ..treebank.conllu import Sentence, Word, conllu_sentence, read_conllu
from ..treebank.tree import bare
from .analyses import read_stored
from .placed_trees import Analysis
from .readers.located import Located
from .readers.texts import Corpus, Document, Passage
from .restoring import StoredSentence, checksums

_ENTITY = re.compile(r"^\d+\t(?:.*[\t|]NE=([BI]-[^|\n]+))?", re.MULTILINE)
_JSON_COLUMNS = ("words", "heads", "deps", "tags", "pos", "morphs", "lemmas")


def passages_of(corpus: Corpus) -> Iterator[Passage]:
    """A stored sentence is a passage, and so is a saved Doc. Text gives `corpus.passages()`."""
    if corpus.text is not None:
        yield from corpus.passages()
    for file in corpus.files:
        last: Analysis | None = None
        for number, one in enumerate(read_stored(corpus, file), 1):
            if isinstance(one, Passage):
                yield one
                continue
            is_same_doc = one.span and last and last.span and one.span.doc is last.span.doc
            try:
                if one.words and not is_same_doc:
                    yield _passage(one, last, number, corpus.fields.keep)
            except (ValueError, TypeError, KeyError, AttributeError) as error:
                detail = error.args[-1] if isinstance(error, InputError) else repr(error)
                cause = f"sentence {number} is broken: {detail}"
                report(InputError(source_name(file), one.place.line, cause), corpus.on_error)
            last = one


def _passage(one: Analysis, last: Analysis | None, number: int, keep: Sequence[str]) -> Passage:
    fields, place = one.fields, one.place
    stored: bytes | StoredSentence
    if one.span is not None:
        stored = DocBin(store_user_data=True, docs=[one.span.doc]).to_bytes()
        text, start, end = one.span.doc.text, fields.get("start"), fields.get("end")
    else:
        stored = StoredSentence(str(one.tree), _spaces(one), _columns(one), _entities(one))
        text = "".join(w + " " * space for w, space in zip(one.words, stored.spaces, strict=True))
        start, end = place.start, place.end
    located, record = Located.at(text, start or 0), place.record
    if start is None:  # a treebank's tree is a record, whose text is its words
        record = record or number
    elif end != start + len(text):  # markup or more space has gone, so only the edges are known
        located = Located(text, [start] * len(text), [end or start] * len(text))
    kept = {name: fields.get(f"kept_{name}", fields.get(name)) for name in keep}
    is_first = last is None or not place.follows(last.place)
    opens = is_first or one.span is not None or "# newpar\n" in fields.get("conllu", "")
    document = Document(place.doc_id, record, kept)
    return Passage(located, "lines", document, place.line or 1, True, is_first, opens, stored)


def _spaces(one: Analysis) -> list[bool]:
    with suppress(ValueError):  # a word was corrected in the tree alone
        words, spaces = get_words_and_spaces(one.words, one.text.strip())
        if words == list(one.words):
            return spaces
    return [True] * (len(one.words) - 1) + [False]


def _columns(one: Analysis) -> Sentence | None:
    """None if the file has no dependencies, or shows that the tree was corrected after them."""
    fields = one.fields
    if "heads" in fields and fields.get("parse_string") in (None, str(bare(one.tree))):
        columns = (fields.get(name, [""] * len(fields["heads"])) for name in _JSON_COLUMNS)
        rows = conllu_sentence([Word(*own) for own in zip(*columns, strict=True)])
    else:
        rows = fields.get("conllu", "")
    if not re.search(r"^\d+(\t[^\t]*){5}\t\d", rows, re.MULTILINE):
        return None
    words = next(read_conllu(rows.split("\n"), one.place.doc_id))  # which checks the heads
    tags = [leaf.category for leaf in one.tree.leaves()]
    if not words or [word.tag for word in words] != tags:
        return None
    brackets, arcs = checksums(one.tree, words)
    old_brackets, _, old_arcs = str(fields.get("checksums")).partition(" ")
    return None if brackets != old_brackets and arcs == old_arcs else words


def _entities(one: Analysis) -> list[str] | None:
    fields: Mapping[str, Any] = one.fields
    tags = [tag or "O" for tag in _ENTITY.findall(fields.get("conllu", ""))]
    if "entities" in fields:
        tags = ["O"] * len(fields["words"])
        for entity in fields["entities"]:
            first, past = entity["words"]
            tags[first:past] = [
                f"{'I' if i else 'B'}-{entity['label']}" for i in range(past - first)
            ]
    is_given = "entities" in fields or any(tag != "O" for tag in tags)
    return tags if is_given and len(tags) == len(one.words) else None
