"""How results lie in `Doc.user_data`. Saved Docs depend on this: see docs/formats.md.

Every value is keyed like a token extension, by character offset. Only such keys survive
`Doc.from_docs`, `Span.as_doc` and merging.
"""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from ..treebank.frames import supertags
from ..treebank.tree import Tree

SUPERTAG = "spacy_supertag.supertag.v1"  # a string
CANDIDATES = "spacy_supertag.candidates.v1"  # (guesses, supertags, probabilities)
TREE = "spacy_supertag.tree.v1"  # at a sentence's first word: (bracketed tree, word offsets)
ELEMENTARY = "spacy_supertag.elementary_tree.v1"  # a string
LATTICE = "spacy_supertag.lattice.v1"  # (elementary trees, probabilities)
# These give other words by their offsets from the word that has the record.
STEP = "spacy_supertag.derivation_step.v1"  # (elementary tree, head or 0, site)
ATTACHMENT = "spacy_supertag.attachment.v1"  # at a preposition: (object, heads, probabilities)
RIVAL_EDGES = "spacy_supertag.rival_edges.v1"  # at a preposition: (first words, log-odds)
RIVAL_HEADS = "spacy_supertag.rival_heads.v1"  # at its object: (heads, log-probabilities)

# The bits of `guesses`: what the supertagger filled in, and a parser may therefore correct.
GUESSED_TAG, GUESSED_POS = 1, 2


def key(name: str, character: int) -> Any:
    return ("._.", name, character, None)


def keys(name: str, characters: Iterable[int]) -> Iterator[Any]:
    return zip(repeat("._."), repeat(name), characters, repeat(None), strict=False)


class StoredTree(NamedTuple):
    start: int
    text: str
    offsets: tuple[int, ...]  # each word's start and end, counted from `start`

    @property
    def end(self) -> int:
        return self.start + self.offsets[-1]


def words_of(span: Span | Doc) -> list[Token]:
    return [token for token in span if not token.is_space]


def token_at(doc: Doc, character: int) -> Token | None:
    if character < 0:
        return None
    span = doc.char_span(character, character + 1, alignment_mode="expand")
    return span[0] if span else None


def tree_at(doc: Doc, character: int) -> StoredTree | None:
    value = doc.user_data.get(key(TREE, character))
    return None if value is None else StoredTree(character, value[0], tuple(value[1]))


def tree_around(token: Token) -> StoredTree | None:
    doc = token.doc
    for i in range(token.i, -1, -1):
        if stored := tree_at(doc, doc[i].idx):
            return stored if token.idx < stored.end else None
    return None


def places_of(doc: Doc, name: str) -> list[int]:
    """The characters with such a record. `Span.as_doc` also leaves some outside the text."""
    stored: Iterable[Any] = doc.user_data
    return sorted([k[2] for k in stored if type(k) is tuple and len(k) == 4 and k[1] == name])


def tree_starts(doc: Doc) -> list[int]:
    return places_of(doc, TREE)


def trees_of(doc: Doc) -> list[Tree]:
    end = doc[-1].idx + len(doc[-1]) if len(doc) else 0
    stored = (tree_at(doc, start) for start in tree_starts(doc) if 0 <= start < end)
    return [Tree.from_string(tree.text) for tree in stored if tree]


def drop(doc: Doc, name: str) -> None:
    for character in places_of(doc, name):
        del doc.user_data[key(name, character)]


def store_tree(span: Span, tree: Tree) -> None:
    """Make `tree` the tree of `span`, in place of any that begins there, with its supertags."""
    words = words_of(span)
    if not words or len(words) != len(tree.leaves()):
        raise ValueError(f"The tree has {len(tree.leaves())} words, and the span {len(words)}.")
    for word in words:
        span.doc.user_data.pop(key(TREE, word.idx), None)
    start = words[0].idx
    offsets = tuple(word.idx + part - start for word in words for part in (0, len(word)))
    span.doc.user_data[key(TREE, start)] = (str(tree), offsets)
    for word, supertag in zip(words, supertags(tree), strict=True):
        span.doc.user_data[key(SUPERTAG, word.idx)] = supertag
