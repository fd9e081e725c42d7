"""Reads the records of format 1, which had one for each word, into those of the present format."""

import warnings
from bisect import bisect_left
from itertools import chain, pairwise
from typing import Any, TypeAlias

from spacy.tokens import Doc

from ..treebank.spelling import plain
from ..treebank.tree import Tree

_Record: TypeAlias = tuple[str, int, tuple[int, ...], Any]  # a layer, and the fields of a record
_GUESSED_TAG, _GUESSED_POS = 1, 2
# These were scores that one pipe left for the next, and no results.
_OBSOLETE = ("rival_edges", "rival_heads")


def _is_old(key: Any) -> bool:
    return key[1].endswith(".v1")


def take_records(doc: Doc, keys: list[Any]) -> list[_Record]:
    """Remove those of the keys that are in format 1, and return what they held."""
    by_layer: dict[str, dict[int, Any]] = {}
    for key in filter(_is_old, keys):
        value, layer = doc.user_data.pop(key, None), key[1].split(".")[1]
        if value is not None and layer not in _OBSOLETE:
            by_layer.setdefault(layer, {})[key[2]] = value
    if not by_layer or not len(doc):
        return []
    _drop_strays(doc.text, by_layer)
    length = doc[-1].idx + len(doc[-1])
    found: list[_Record] = [
        ("tree", start, tuple(offsets), text)
        for start, (text, offsets) in by_layer.pop("tree", {}).items()
        if 0 <= start <= length - offsets[-1]  # `Span.as_doc` left some outside the text
    ]
    if candidates := by_layer.get("candidates"):
        pos = {token.idx: token.pos for token in doc}
        by_layer["guesses"] = {
            start: bits & _GUESSED_TAG | (pos.get(start, 0) << 1 if bits & _GUESSED_POS else 0)
            for start, (bits, _, _) in candidates.items()
        }
        by_layer["candidates"] = {
            start: tuple(chain.from_iterable(zip(names, shares, strict=True)))
            for start, (_, names, shares) in candidates.items()
        }
    for words in _sentences(doc, sorted({start for own in by_layer.values() for start in own})):
        first = words[0][0]
        offsets = tuple(edge - first for word in words for edge in word)
        for layer, own in by_layer.items():
            values = tuple(own.get(start) for start, _ in words)
            if any(value is not None for value in values):
                found.append((layer, first, offsets, values))
    return found


def _drop_strays(text: str, by_layer: dict[str, dict[int, Any]]) -> None:
    """A slice kept the records of its whole Doc. After a join, those lie over other sentences."""
    strays = {
        start: range(start, start + offsets[-1])
        for start, (tree, offsets) in by_layer.get("tree", {}).items()
        if not _has_words(text, start, offsets, Tree.from_string(tree).words())
    }
    for layer, own in by_layer.items():
        for start, characters in strays.items():
            for place in [start] if layer == "tree" else characters:
                own.pop(place, None)
    if strays:
        warnings.warn(
            "This Doc was joined from slices of format 1, and some results of other sentences "
            "took the place of its own. They are left out. Call spacy_supertag.upgrade on each "
            "Doc before it is cut or joined, or parse this one again.",
            stacklevel=1,
        )


def _has_words(text: str, start: int, offsets: list[int], words: list[str]) -> bool:
    """Marks are spelled in many ways, and words outside the text say nothing."""
    return all(
        plain(text[start + left : start + right]) == plain(word)
        for word, left, right in zip(words, offsets[::2], offsets[1::2], strict=True)
        if word.isalnum() and 0 <= start + left < len(text)
    )


def _sentences(doc: Doc, starts: list[int]) -> list[list[tuple[int, int]]]:
    """Each word's start and end. A merged token is cut wherever a word's record lies."""
    sentences: list[list[tuple[int, int]]] = [[]]
    for token in doc:
        if token.is_sent_start:
            sentences.append([])
        if not token.is_space:
            end = token.idx + len(token)
            inside = starts[bisect_left(starts, token.idx + 1) : bisect_left(starts, end)]
            sentences[-1] += pairwise([token.idx, *inside, end])
    return [words for words in sentences if words]
