"""Telling a file of parses, ours or a treebank's, from text that is yet to be parsed."""

import re
import zlib
from contextlib import suppress

from ...errors import InputError
from ...files.decoding import HEAD_SIZE
from ...files.reading import open_binary, plain_suffix

TREE_SUFFIXES = (".mrg", ".ptb", ".psd", ".tree", ".trees", ".penn")
CONLLU_SUFFIXES = (".conllu", ".conll", ".conllx")

_COMMENTS = r"(?:[^\S\n]*(?:(?:[#%;*<]|/[/*~]).*)?\n)*"
_TAGS = r"\s*(?:<[^<>\n]*>[ \t]*)*"
_OPENINGS = {
    "trees": _COMMENTS + _TAGS + r"(?:\(\s*(?:[A-Z][^\s()]*\s*)?)+\([^\s()a-z]+\s+[^\s()]+\s*\)",
    "conllu": _COMMENTS + r"1(?:-\d+)?(?:\t.*){7}|# newdoc id = .*\n# newpar\n# sent_id = ",
    "jsonl": r'\{"doc_id": ".*", (?:"record": \d+, )?"start": \d+, "end": \d+, "text": "'
    r'(?:.*", "words": \[|.{3000})|\{"text": ".*", "words": \[.*, "tree": "'
    r'|\{.*"(?:tree|parse_string)": ?"\([A-Z]\S* \(',  # as jq or pandas saves it again
    # The rest cannot be read again.
    "pretty": r"[A-Z][A-Z\d-]*(?:\n[├└]─ |(?: +\S+/[^\sa-z]\S*)+\n\n)",
    "html": r'<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>Parses<',
    "predicates": r"doc_id[\t,]start[\t,]end[\t,]verb[\t,]",
    "roles": r"doc_id[\t,]start[\t,]end[\t,]predicate[\t,]",
    "valency": r"lemma[\t,]frame[\t,]count",
    "search": r"doc_id[\t,]record[\t,]line[\t,]",
    "complexity": r"doc_id[\t,]W[\t,]S[\t,]VP",
    "clusters": r"(?:[01]+\t\S+\t\d+\n){2}",
}


def kind_of_head(head: str, file: str) -> str | None:
    """Which of the kinds above a file is, by its first characters or else by its name."""
    head = head[:HEAD_SIZE].replace("\r\n", "\n")
    if kind := next((kind for kind, start in _OPENINGS.items() if re.match(start, head)), None):
        return kind
    suffix = plain_suffix(file)
    return "trees" if suffix in TREE_SUFFIXES else "conllu" if suffix in CONLLU_SUFFIXES else None


def is_docbin(head: bytes, file: str) -> bool:
    with suppress(zlib.error):
        if zlib.decompressobj().decompress(head, 9)[1:] == b"\xa7version":  # in msgpack
            return True
    return plain_suffix(file) == ".spacy"


def kind_of_file(file: str) -> str | None:
    """The same for a file that can be read twice. One that cannot be read at all is None."""
    with suppress(InputError, OSError), open_binary(file) as stream:
        head = stream.peek(HEAD_SIZE)[:HEAD_SIZE]
        text = head.decode("utf-8-sig", "replace")
        return "docbin" if is_docbin(head, file) else kind_of_head(text, file)
    return None
