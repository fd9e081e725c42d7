"""The PP resolver's reading of a first analysis, and its votes on the final one."""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

from ..attachment._layout import Layout
from ..attachment.from_arcs import ArcReading, read_arcs
from ..attachment.from_trees import TreeReading, add_trees
from ..attachment.problems import Words
from ..attachment.readings import MODIFIERS, Phrase, no_rivals
from ..attachment.resolver import Answer, Parses, Resolver, shared_head
from ..attachment.terms import entity_classes
from ..neural.span_scorer import SpanScores
from ..treebank.flat import Trees
from ..util.arrays import Ints, numbered
from ._agreement import ArcScores
from .arcs import ArcVote
from .batch import TokenBatch
from .trees import SpanVote

# A vote makes up what a parser's own scores hold against a head, and adds this for each unit of the
# resolver's log-odds over the parser's choice, and for an arc a margin. Chosen on the dev sets.
_TREE_WEIGHT = 0.5
_ARC_WEIGHT, _ARC_MARGIN = 1.0, 3.0
_LEAST_SHARE, _LEAST_ARC = 0.005, -7.0


class Reading(NamedTuple):
    parses: Parses
    layout: Layout | None


class Votes(NamedTuple):
    spans: list[SpanVote]
    arcs: list[ArcVote]

    def within(self, words: Ints) -> "Votes":
        """The same votes for a batch of just these words."""
        new = numbered(words.tolist())
        return Votes(
            [SpanVote(new[first], new[last], score) for first, last, score in self.spans],
            [ArcVote(new[head], new[word], score) for head, word, score in self.arcs],
        )


def _lead(answer: Answer, own: int) -> float:
    share = next((share for share, head in answer.heads if head == own), _LEAST_SHARE)
    return log(max(answer.heads[0][0], share, _LEAST_SHARE) / max(share, _LEAST_SHARE))


class AttachmentModel(NamedTuple):
    """Without `votes`, the resolver gives its opinion and leaves the parses as they are."""

    resolver: Resolver
    votes: bool = False

    def read(
        self,
        batch: TokenBatch,
        tags: Sequence[str],
        trees: tuple[Trees, SpanScores | None] | None,
        arcs: tuple[list[int], list[str], ArcScores | None] | None,
    ) -> Reading:
        """`arcs` has the heads, their `plain_relation`s and the scores."""
        in_trees, layout = TreeReading(), None
        if trees is not None:
            lefts = (trees[1].left_lengths, trees[1].left_odds) if trees[1] else ()
            layout = add_trees(in_trees, trees[0], 0, *lefts)
            in_trees.phrases.sort(key=lambda phrase: phrase.first)
        if arcs is None:
            in_arcs = ArcReading(heads=list(range(len(tags))), relations=[""] * len(tags))
        else:
            heads, relations, scores = arcs
            in_arcs = read_arcs(heads, relations, tags, scores.rivals if scores else no_rivals)
        classes = entity_classes(batch.entities or {}, self.resolver.classes)
        return Reading(Parses(Words(batch.texts, tags, classes), in_trees, in_arcs), layout)


def votes_of(reading: Reading, answers: Sequence[Answer]) -> Votes:
    """For each answer that is not a parser's choice, the scores that would bring it round."""
    votes, parses = Votes([], []), reading.parses
    for answer in answers:
        (_, in_tree, in_arcs), best = answer.question, answer.heads[0][1]
        if in_tree and in_tree.head != best and (own := shared_head(parses, in_tree.head)) != best:
            votes.spans.extend(_span_votes(reading, in_tree, best, _lead(answer, own)))
        if in_arcs and in_arcs.head != best:
            votes.arcs.extend(_arc_votes(parses.arcs, in_arcs, best, _lead(answer, in_arcs.head)))
    return votes


def _span_votes(reading: Reading, phrase: Phrase, head: int, lead: float) -> list[SpanVote]:
    """For the phrase of `head` that the PP would join, with and without the PP."""
    parses, layout = reading
    if layout is None or not phrase.rivals:
        return []
    for edge, odds in layout.edges(phrase.first).items():
        if shared_head(parses, layout.head_from(edge, phrase.first)) == head:
            _, end = layout.bounds(layout.outermost(layout.parent(layout.leaf(phrase.last))))
            score = _TREE_WEIGHT * lead - odds
            return [SpanVote(edge, phrase.first - 1, score), SpanVote(edge, end - 1, score)]
    return []


def _arc_votes(arcs: ArcReading, phrase: Phrase, head: int, lead: float) -> list[ArcVote]:
    word = phrase.object
    if arcs.relations[word] not in MODIFIERS or word in arcs.copulas:
        return []
    if word in arcs.tops:
        word = arcs.tops[word]
    elif (head := arcs.governor(head)) in (word, arcs.heads[word]):
        return []
    score = _ARC_WEIGHT * lead + _ARC_MARGIN - phrase.rivals.get(head, _LEAST_ARC)
    return [ArcVote(head, word, score)]
