"""What the converter knows of each word and of each candidate arc."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..treebank._flat import LabelTable
from ..treebank.flat import Trees
from ..treebank.labels import split_label, split_trace
from ..treebank.spelling import fold, plain
from ..util.arrays import Ints, numbered
from ..util.memo import Memo
from . import _features, head_tables
from . import _guides as at
from ._guides import NOTHING, UNKNOWN, Kind

SCHEMES = "ud", "spacy"
# The most names in each vocabulary.
SIZES = {"words": 3000, "shapes": 300, "tags": 64, "relations": 64, "labels": 128}

_BE = frozenset("be am is are was were been being 'm 're 's m s re ai".split())
_KINDS_OF_TAGS = {
    Kind.VERB: "VB VBD VBG VBN VBP VBZ",
    Kind.GERUND: "VBG",
    Kind.PREPOSITION: "IN",
    Kind.PROPER_NOUN: "NNP NNPS",
    Kind.EXISTENTIAL: "EX",
    Kind.POSSESSIVE: "POS",
    Kind.COORDINATOR: "CC",
    Kind.PUNCTUATION: ", . : `` '' -LRB- -RRB- HYPH NFP",
}
_KINDS_OF_RELATIONS = {
    Kind.SUBJECT: "nsubj csubj expl nsubj:pass csubj:pass nsubj:outer",
    Kind.OBJECT: "obj ccomp",
    Kind.CASE: "case",
    Kind.COPULA: "cop",
    Kind.MARKER: "mark",
    Kind.AUXILIARY: "aux aux:pass",
    Kind.PASSIVE: "aux:pass",
    Kind.NAME_PART: "flat",
    Kind.CONJUNCT: "conj",
    Kind.OF_CLAUSE: "nsubj csubj nsubj:outer csubj:outer expl aux mark advcl punct discourse "
    "parataxis vocative obl:unmarked",
}
_KINDS_OF_LABELS = {
    Kind.COORDINATOR: "CC CONJP , :",
    Kind.MOVED: "*T* *ICH* *RNR*",
    Kind.MODIFIER: "PP SBAR",
    Kind.SITE: "S SQ SINV VP NP ADJP",
}

# A linked word, its column, and how many of that column's commonest values are told apart.
_TEMPLATES = [
    (at.SELF, at.WORD, SIZES["words"]),
    (at.SELF, at.SHAPE, SIZES["shapes"]),
    *((at.SELF, column, 64) for column in (at.TAG, at.RELATION)),
    *((at.SELF, column, 128) for column in range(at.PHRASE, at.COLUMNS)),
    *((link, at.WORD, 300) for link in (at.PREVIOUS, at.NEXT, at.FIRST_CHILD)),
    *((link, at.TAG, 64) for link in (at.PREVIOUS, at.NEXT, at.UD_HEAD)),
    *((link, at.TAG, 64) for link in (at.TREE_HEAD, at.LEFT_CHILD, at.RIGHT_CHILD)),
    *((link, at.RELATION, 64) for link in (at.PREVIOUS, at.NEXT, at.UD_HEAD)),
    *((link, at.RELATION, 64) for link in (at.RIGHT_CHILD, at.FIRST_CHILD)),
    (at.UD_HEAD, at.CHILDREN, 128),
    (at.TREE_HEAD, at.COMPLEMENT, 128),
    *((link, at.TOP, 128) for link in (at.RIGHT_CHILD, at.LAST_CHILD)),
    (at.LAST_CHILD, at.RELATION, 64),
    (at.TREE_HEAD, at.WORD, 300),
]
_FIRST_ROWS = np.cumsum([0, *(size for _, _, size in _TEMPLATES)])
_PLACED = np.column_stack([_TEMPLATES, _FIRST_ROWS[:-1]]).astype(np.int32)
WORD_ROWS, ARC_ROWS = int(_FIRST_ROWS[-1]), sum(_features.ARC_SIZES)

Named = tuple[Ints, Sequence[str]]  # a name for each word, as its place among the names


class Source(NamedTuple):
    """An analysis of some sentences. It has trees, UD's heads and relations, or both."""

    texts: Sequence[str]
    lengths: Ints
    tags: Named
    trees: Trees | None = None
    heads: Ints | None = None
    relations: Named | None = None


class Features(NamedTuple):
    """The candidate arcs lie in the order of their words. Each word's first ones make a tree."""

    of_words: Ints  # (words, templates)
    words: Ints  # (arcs,)
    heads: Ints  # (arcs,)
    of_arcs: Ints  # (arcs, features)
    exits: Ints  # (arcs,): how many more phrases it leaves than its word's first arc does,
    # and one more if it attaches a PP or a subordinate clause elsewhere than the tree does

    def part(self, words: slice) -> "Features":
        """Those of some whole sentences, whose words are then counted from 0."""
        arcs = slice(*self.words.searchsorted(np.array([words.start, words.stop], np.int32)))
        ends = self.words[arcs] - words.start, self.heads[arcs] - words.start
        return Features(self.of_words[words], *ends, self.of_arcs[arcs], self.exits[arcs])


def check_scheme(scheme: str) -> None:
    if scheme not in SCHEMES:
        raise ValueError(f"scheme is {scheme!r}. It must be {' or '.join(map(repr, SCHEMES))}.")


def named(names: Sequence[str]) -> Named:
    ids = numbered(names)
    return np.array(list(map(ids.__getitem__, names)), np.int32), list(ids)


def strings(column: Named) -> list[str]:
    return list(map(column[1].__getitem__, column[0].tolist()))


def spelling(text: str) -> tuple[str, str]:
    """A word in lower case, and its capitals with its ending."""
    word = fold(plain(text))
    return (
        word,
        f"{text[:1].isupper():d}{text.isupper():d}{word[-2:] if word.islower() else word[:1]}",
    )


def label_name(label: str, trace: str | None) -> str:
    return split_label(label).unindexed if trace is None else split_trace(trace)[0]


def _kind(name: str, kinds: dict[Kind, str]) -> int:
    return sum(kind for kind, names in kinds.items() if name in names.split())


class Extractor:
    """`vocabularies` lists the known words, shapes, tags, relations and labels, commonest first."""

    def __init__(self, scheme: str, vocabularies: dict[str, list[str]]) -> None:
        self._scheme = scheme
        self._ids = {
            kind: {name: i + NOTHING + 1 for name, i in numbered(names).items()}
            for kind, names in vocabularies.items()
        }
        self._word_rows = Memo(self._word_row)
        self._name_rows = lru_cache(16)(self._rows_of_names)
        self._label_rows = lru_cache(4)(self._rows_of_labels)
        self._rows_by_label = Memo(self._label_row)

    def __call__(self, source: Source) -> Features:
        count = len(source.texts)
        words = np.full((count, at.COLUMNS), NOTHING, np.int32)
        links = np.full((count, at.LINKS), -1, np.int32)
        known = b"".join(map(self._word_rows.__getitem__, source.texts))
        words[:, : at.PHRASE] = np.frombuffer(known, np.int32).reshape(count, -1)
        self._add(words, at.TAG, source.tags)
        tree, guide = None, at.ARC_HEAD
        if source.heads is not None and source.relations:
            self._add(words, at.RELATION, source.relations)
            at.read_arcs(source.heads, words, links)
        if (trees := source.trees) is not None:
            labels, rank = self._label_rows(trees.labels), head_tables.RANK_OF_BE[self._scheme]
            found = at.read_trees(trees.nodes, trees.labels, labels, rank, words, links)
            tree, guide = (trees.nodes, *found), at.TREE_HEAD
        at.read_neighbours(source.lengths, guide, words, links)
        return Features(
            _features.of_words(words, links, _PLACED), *_features.of_arcs(words, links, tree)
        )

    def _add(self, words: Ints, column: int, named: Named) -> None:
        ids, kinds = self._name_rows(column, tuple(named[1])).take(named[0], axis=1)
        words[:, column] = ids
        words[:, at.KIND] |= kinds

    def _rows_of_names(self, column: int, names: tuple[str, ...]) -> Ints:
        ids = self._ids["tags" if column == at.TAG else "relations"]
        kinds = _KINDS_OF_TAGS if column == at.TAG else _KINDS_OF_RELATIONS
        rows = [ids.get(name, UNKNOWN) for name in names], [_kind(name, kinds) for name in names]
        return np.array(rows, np.int32)

    def _word_row(self, text: str) -> bytes:
        word, shape = spelling(text)
        ids = self._ids["words"].get(word, UNKNOWN), self._ids["shapes"].get(shape, UNKNOWN)
        return struct.pack("5i", *ids, NOTHING, NOTHING, Kind.BE if word in _BE else 0)

    def _rows_of_labels(self, table: LabelTable) -> Ints:
        entries = zip(table.names, table.traces, strict=True)
        return np.array(list(map(self._rows_by_label.__getitem__, entries)), np.int32)

    def _label_row(self, entry: tuple[str, str | None]) -> tuple[int, ...]:
        (label, trace), name, ids = entry, label_name(*entry), self._ids["labels"]
        category, _, index, _ = split_label(label)
        index = index if trace is None else split_trace(trace)[1]
        types = head_tables.PHRASE_TYPES
        return (
            ids.get(name) or ids.get(category, UNKNOWN),
            types.index(category) if category in types else 0,
            _kind(category if trace is None else name, _KINDS_OF_LABELS)
            + Kind.OPEN * (category == "S" and self._scheme == "ud"),
            (index or 0) % 2**31,
            *head_tables.ranks(self._scheme, label),
        )
