"""Making a Doc's tree and dependencies agree with the resolver's answers."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import partial

from spacy.tokens import Token

from ..attachment.from_arcs import MODIFIERS
from ..attachment.repair import can_move_arc, moved_in_tree
from ..attachment.resolver import Answer, Parses, shared_head
from ..treebank.frames import supertags
from . import records, storage, tags
from .batch import Batch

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
    _make_moves(for_trees, partial(_move_in_tree, batch, parses, list(parses.trees.leaves)))
    _make_moves(for_arcs, partial(_move_arc, batch, parses))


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


def _move_in_tree(batch: Batch, parses: Parses, firsts: list[int], word: int, head: int) -> bool:
    first = firsts[bisect_right(firsts, word) - 1]
    start = _token(batch, first)
    record, places = storage.around(start.doc, records.TREE, start.idx), parses.trees.leaves[first]
    if record is None or head not in places:
        return False
    leaves = places.index(word), bisect_right(places, head) - 1
    moved = moved_in_tree(record.value, *leaves, dict(tags.supertags(_token(batch, head))))
    if moved is not None:
        storage.put(start.doc, records.TREE, record._replace(value=str(moved)))
        records.set_values(start.doc, records.SUPERTAG, record._replace(value=supertags(moved)))
    return moved is not None


def _move_arc(batch: Batch, parses: Parses, word: int, head: int) -> bool:
    arcs, tag = parses.arcs, parses.words.tags[head]
    if arcs.relations[word] not in MODIFIERS or word in arcs.copulas:
        return False
    is_universal = word not in arcs.tops
    token = _token(batch, arcs.tops.get(word, word))
    governor = _token(batch, arcs.governor(head) if is_universal else head)
    if not can_move_arc({t.i: t.head.i for t in token.sent}, token.i, governor.i):
        return False
    token.head = governor
    if is_universal:
        names = ("obl", "nmod") if arcs.relations[word] in ("obl", "nmod") else ("advcl", "acl")
        token.dep_ = names[not tag.startswith(("VB", "JJ", "RB", "MD"))]
    else:
        token.dep_ = "prep"
    return True
