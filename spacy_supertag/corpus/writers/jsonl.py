"""`parse --format jsonl`: a JSON object for each sentence."""

import json
import re
from collections.abc import Iterator
from typing import Any

from spacy.tokens import Span

from ...doc import records, tags
from ...doc.predicates import predicates_of
from ...doc.sentence_view import SentenceView, view_of
from ...treebank.tree import bare
from ..stream import Parsed, single_spaced
from .sentences import in_source, kept_fields, place_of, whole_words

# A kept field has the same name in every row, whichever of these the row has.
_FIELDS = (
    *("doc_id", "record", "start", "end", "text", "words", "tags", "lemmas", "morphs", "supertags"),
    *("tree", "parse_string", "pos", "heads", "deps", "entities", "predicates", "propositions"),
)
_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")  # `str.splitlines` would break a row at these


def jsonl_row(parsed: Parsed, span: Span, tree: str) -> str:
    sentence = whole_words(words := records.words_of(span))
    row = place_of(parsed, span) | {
        "text": single_spaced(span),
        "words": [word.text for word in sentence],
        "tags": [word.tag for word in sentence],
    }
    if any(word.lemma for word in sentence):
        row["lemmas"] = [word.lemma for word in sentence]
        row["morphs"] = [word.morph for word in sentence]
    if view := view_of(span) if tree else None:
        row["supertags"] = tags.supertags_of(words)
        row |= {"tree": tree, "parse_string": str(bare(view.sentence.tree))}
    if words[0].has_dep():
        row["pos"] = [word.pos for word in sentence]
        row["heads"] = [word.head for word in sentence]
        row["deps"] = [word.relation for word in sentence]
    if words[0].ent_iob_:
        row["entities"] = [in_source(parsed, _entity(one, span)) for one in _entities_in(span)]
    if view:
        row["predicates"] = [in_source(parsed, one) for one in predicates_of(view)]
        row["propositions"] = [in_source(parsed, one) for one in _propositions(view)]
    line = json.dumps(row | kept_fields(parsed, _FIELDS), ensure_ascii=False)
    return _LINE_BREAKS.sub(lambda match: json.dumps(match[0])[1:-1], line) + "\n"


def _propositions(view: SentenceView) -> Iterator[dict[str, Any]]:
    for number, sense in view.senses.items():
        text = view.tokens[number].text
        yield {"word": number, "text": text, "sense": sense, "roles": view.role_dicts(number)}


def _entities_in(span: Span) -> list[Span]:
    """One that runs over a sentence's end is cut there."""
    over = (one for one in span.doc.ents if one.start < span.end and span.start < one.end)
    return [
        Span(span.doc, max(one.start, span.start), min(one.end, span.end), one.label)
        for one in over
    ]


def _entity(entity: Span, sentence: Span) -> dict[str, Any]:
    first = len(records.words_of(sentence.doc[sentence.start : entity.start]))
    return {
        "text": single_spaced(entity),
        "label": entity.label_,
        "start": entity.start_char,
        "end": entity.end_char,
        "words": [first, first + len(records.words_of(entity))],
    }
