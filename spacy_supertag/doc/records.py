"""The layers of results on a Doc, read and written by word or by sentence."""

from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from ..treebank.frames import supertags
from ..treebank.tree import Tree, word_spans
from . import storage
from .storage import Record

TREE = "tree"  # the bracketed tree
PARSER = "parser"  # the fingerprint of the model that parsed the sentence
SCHEME = "scheme"  # "spacy", if the sentence's dependencies were converted to that scheme
# The other layers have a value, or None, for each word.
SUPERTAG = "supertag"
CANDIDATES = "candidates"  # a supertag, its probability, the next supertag, and so on
GUESSES = "guesses"  # what we filled in and may correct: 1 for the tag, plus twice the `pos`
ELEMENTARY = "elementary_tree"
LATTICE = "lattice"  # (elementary trees, probabilities)
# These give other words by their distance in characters.
STEP = "derivation_step"  # (elementary tree, head or 0, site)
ROLES = "roles"  # at a predicate: see roles.py
ATTACHMENT = "attachment"  # at a preposition: (object, heads, probabilities)


class StoredTree(NamedTuple):
    start: int
    text: str
    offsets: tuple[int, ...]  # each word's start and end, counted from `start`

    @property
    def end(self) -> int:
        return self.start + self.offsets[-1]


def words_of(span: Span | Doc) -> list[Token]:
    return [token for token in span if not token.is_space]


def token_at(doc: Doc, record: Record, character: int) -> Token | None:
    """None outside the record, whose words may have been cut from a longer sentence."""
    if not record.start <= character < record.end:
        return None
    span = doc.char_span(character, character + 1, alignment_mode="expand")
    return span[0] if span else None


def value_at(doc: Doc, layer: str, character: int) -> Any:
    """The value of the word that starts at this character, or None."""
    record = storage.around(doc, layer, character)
    words = record.words_within(character, character + 1) if record else None
    return record.value[words[0]] if record and words else None


def set_values(doc: Doc, layer: str, new: Record) -> None:
    """Set the values of a run of words. The words around it keep theirs."""
    words = dict(_words(new))
    for old in storage.between(doc, layer, new.start, new.end):
        for (start, end), value in _words(old):
            if not new.start <= start < new.end:
                words[start, min(end, new.start) if start < new.start else end] = value
    extents = sorted(words)
    first = extents[0][0]
    offsets = tuple([edge - first for extent in extents for edge in extent])
    storage.put(doc, layer, Record(first, offsets, tuple(map(words.__getitem__, extents))))


def _words(record: Record) -> list[tuple[tuple[int, int], Any]]:
    edges = [record.start + offset for offset in record.offsets]
    return list(zip(zip(edges[::2], edges[1::2], strict=True), record.value, strict=True))


def stored_trees(doc: Doc) -> list[StoredTree]:
    return [StoredTree(one.start, one.value, one.offsets) for one in storage.between(doc, TREE)]


def _tree_over(doc: Doc, character: int) -> StoredTree | None:
    record = storage.around(doc, TREE, character)
    return record and StoredTree(record.start, record.value, record.offsets)


def tree_at(doc: Doc, character: int) -> StoredTree | None:
    """The tree that starts at this character."""
    stored = _tree_over(doc, character)
    return stored if stored and stored.start == character else None


def tree_around(token: Token) -> StoredTree | None:
    return _tree_over(token.doc, token.idx)


def has_trees(doc: Doc) -> bool:
    return bool(doc.user_data) and TREE in storage.layers(doc)


def tree_starts(doc: Doc) -> list[int]:
    return [stored.start for stored in stored_trees(doc)]


def trees_of(doc: Doc) -> list[Tree]:
    return [Tree.from_string(stored.text) for stored in stored_trees(doc)]


def _node_over(tree: Tree, words: range) -> Tree | None:
    """The outermost one."""
    extent = words.start, words.stop
    return next((node for node, *own in word_spans(tree) if tuple(own) == extent), None)


def store_tree(span: Span, tree: Tree) -> None:
    """Make `tree` the tree of `span`, with its supertags.

    It takes a constituent's place in the sentence's tree. Any other tree that it overlaps goes.
    """
    doc, words = span.doc, words_of(span)
    if not words or len(words) != len(tree.leaves()):
        raise ValueError(f"The tree has {len(tree.leaves())} words, and the span {len(words)}.")
    start = words[0].idx
    offsets = tuple(word.idx + part - start for word in words for part in (0, len(word)))
    new = Record(start, offsets, None)
    if (old := storage.around(doc, TREE, start)) and len(old.offsets) > len(offsets):
        whole, inside = Tree.from_string(old.value), old.words_within(start, new.end)
        if old.part(inside or range(1), None) == new and (node := _node_over(whole, inside)):
            node.label, node.children, node.word = tree.label, tree.children, tree.word
            new, tree = old, whole
    storage.put(doc, TREE, new._replace(value=str(tree)))
    set_values(doc, SUPERTAG, new._replace(value=supertags(tree)))


def records_within(span: Span) -> list[tuple[str, Record]]:
    """Each layer's records, cut down to a span's words. Of a tree, only a constituent is kept."""
    doc, start, end, found = span.doc, span.start_char, span.end_char, []
    for layer in storage.layers(doc) if len(span) else ():
        for record in storage.between(doc, layer, start, end):
            words = record.words_within(start, end)
            if words and record.start + record.offsets[2 * words[-1] + 1] > end:
                words = words[:-1]  # it was split into tokens, and the span ends between them
            if 2 * len(words) == len(record.offsets):
                found.append((layer, record))
            elif words and layer in (PARSER, SCHEME):
                found.append((layer, record.part(words, record.value)))
            elif words and layer != TREE:
                found.append((layer, record.part(words, record.value[words.start : words.stop])))
            elif words and (node := _node_over(Tree.from_string(record.value), words)):
                found.append((layer, record.part(words, str(node))))
    return found
