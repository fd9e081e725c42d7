"""Making a Doc's tree and dependencies agree with the resolver's answers."""

from bisect import bisect_right
from collections.abc import Sequence

from spacy.tokens import Token

from ..attachment.from_arcs import MODIFIERS
from ..attachment.repair import can_move_arc, moved_in_tree
from ..attachment.resolver import Answer, Parses, shared_head
from ..treebank.frames import supertags
from . import records
from .batch import Batch
from .parses import stored_trees

_LEAST_LEAD = 0.2  # in probability, over the parser's own choice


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
    trees = list(stored_trees(batch)) if for_trees else []
    firsts = [first for first, _, _ in trees]
    # One move may have to wait for another.
    for _ in range(2):
        for_trees = [
            (word, head)
            for word, head in for_trees
            if not _move_in_tree(batch, trees[bisect_right(firsts, word) - 1], word, head)
        ]
        for_arcs = [move for move in for_arcs if not _move_arc(batch, parses, *move)]


def _token(batch: Batch, word: int) -> Token:
    owner = batch.owners[word]
    return batch.docs[owner][int(batch.rows[word] - batch.doc_offsets[owner])]


def _move_in_tree(
    batch: Batch, tree: tuple[int, str, list[int] | None], word: int, head: int
) -> bool:
    first, _, places = tree
    start = _token(batch, first)
    data, key = start.doc.user_data, records.key(records.TREE, start.idx)
    text, offsets = data[key]
    places = places or list(range(first, first + len(offsets) // 2))
    if head not in places:
        return False
    _, names, shares = data.get(
        records.key(records.CANDIDATES, _token(batch, head).idx), (0, (), ())
    )
    leaves = places.index(word), bisect_right(places, head) - 1
    moved = moved_in_tree(text, *leaves, dict(zip(names, shares, strict=True)))
    if moved is not None:
        data[key] = str(moved), offsets
        characters = (start.idx + offset for offset in offsets[::2])
        data.update(zip(records.keys(records.SUPERTAG, characters), supertags(moved), strict=True))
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
