"""Making a Doc's tree and dependencies agree with the resolver's answers."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

import numpy as np
from spacy.attrs import DEP, HEAD
from spacy.tokens import Token

from spacy_supertag.attachment.from_arcs import MODIFIERS
from spacy_supertag.attachment.repair import ArcMoves, TreeMoves
from spacy_supertag.attachment.resolver import Answer, Parses, shared_head
from spacy_supertag.doc import records, storage, tags
from spacy_supertag.doc.batch import Batch
from spacy_supertag.treebank.frames import supertags
from spacy_supertag.treebank.tree import Tree

_LEAST_LEAD = 0.15  # in probability, over the parser's own choice


def _leads(answer: Answer, own: int) -> bool:
    (best, head), rest = answer.heads[0], answer.heads[1:]
    return head != own and best - sum(p for p, word in rest if word == own) >= _LEAST_LEAD


def repair(batch: Batch, parses: Parses, answers: Sequence[Answer]) -> None:
    for_trees, for_arcs = [], []
    for answer in answers:
        _, in_tree, in_arcs = answer.question
        if in_tree and _leads(answer, shared_head(parses, in_tree.head)):
            for_trees.append((in_tree.last, answer.heads[0][1]))
        if in_arcs and _leads(answer, in_arcs.head):
            for_arcs.append((in_arcs.object, answer.heads[0][1]))
    _repair_trees(batch, parses, for_trees)
    if for_arcs:
        _repair_arcs(batch, parses, for_arcs)


def _make_moves(moves: list[tuple[int, int]], move: Callable[[int, int], bool]) -> None:
    """A PP that cannot rise may be held down by a later one, and be free once that has moved."""
    waiting: list[tuple[int, int]] = []
    for word, head in sorted(moves):
        if move(word, head):
            while waiting and waiting[-1][0] > head and move(*waiting[-1]):
                waiting.pop()
        else:
            waiting.append((word, head))


def _token(batch: Batch, word: int) -> Token:
    owner = batch.owners[word]
    return batch.docs[owner][int(batch.rows[word] - batch.doc_offsets[owner])]


def _repair_trees(batch: Batch, parses: Parses, moves: list[tuple[int, int]]) -> None:
    firsts = list(parses.trees.leaves)
    for first, own in groupby(
        sorted(moves), lambda move: firsts[bisect_right(firsts, move[0]) - 1]
    ):
        start = _token(batch, first)
        if record := storage.around(start.doc, records.TREE, start.idx):
            moving = TreeMoves(Tree.from_string(record.value))
            _make_moves(
                list(own), partial(_move_in_tree, batch, moving, parses.trees.leaves[first])
            )
            if (text := str(moving.tree)) != record.value:
                batch.change(first, records.TREE, record._replace(value=text))
                found = record._replace(value=tuple(supertags(moving.tree)))
                batch.change(first, records.SUPERTAG, found)


def _move_in_tree(
    batch: Batch, moving: TreeMoves, places: Sequence[int], word: int, head: int
) -> bool:
    if not places[0] <= head <= places[-1]:
        return False
    leaves = bisect_left(places, word), bisect_right(places, head) - 1
    return moving.move(*leaves, dict(tags.supertags(_token(batch, head))))


def _repair_arcs(batch: Batch, parses: Parses, moves: list[tuple[int, int]]) -> None:
    """The heads are written once, since setting one token's takes as long as its sentence."""
    columns = batch.read([HEAD, DEP])
    rows, arcs = np.arange(len(columns)), parses.arcs
    moving = ArcMoves((rows + columns[:, 0].astype(np.int64)).tolist())

    def move(word: int, head: int) -> bool:
        if arcs.relations[word] not in MODIFIERS or word in arcs.copulas:
            return False
        is_universal = word not in arcs.tops
        row = int(batch.rows[arcs.tops.get(word, word)])
        if not moving.move(row, int(batch.rows[arcs.governor(head) if is_universal else head])):
            return False
        names = ("obl", "nmod") if arcs.relations[word] in ("obl", "nmod") else ("advcl", "acl")
        name = names[not parses.words.tags[head].startswith(("VB", "JJ", "RB", "MD"))]
        columns[row, 1] = _token(batch, word).vocab.strings.add(name if is_universal else "prep")
        return True

    _make_moves(moves, move)
    columns[:, 0] = (np.array(moving.heads) - rows).astype(np.uint64)
    batch.write([HEAD, DEP], columns)
