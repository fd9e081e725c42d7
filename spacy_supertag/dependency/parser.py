"""The parser of Koo, Carreras and Collins (2008): pruning, decoding, and the perceptron's step."""

from typing import Any, NamedTuple

import numpy as np

from ..util.arrays import Floats, Ints
from . import _first_order
from ._second_order import Candidates
from .arcs import Squares, tree_parts
from .attributes import Words
from .crossings import learn_crossings, projectivise, restore_crossings
from .perceptron import Perceptron
from .relations import learn_relations, relation_scores, set_openers
from .templates import templates_of

_KINDS = ("arc", "sibling", "inner", "outer")
_PRUNER_RATE, _PRUNER_FLOOR, _MOST_HEADS = 0.03, np.log(1e-3), 10
_MARGIN = 200.0
_SMALL_TABLE = 20
# With a guide: its heads that are kept, and the worth of a perceptron's point in its log-odds.
_GUIDE_FLOOR, _MOST_GUIDED_HEADS = np.log(1e-2), 4
_RELATION_WEIGHT = 0.03


class Design(NamedTuple):
    order: int = 2
    projective: bool = True
    labelled: bool = True
    use_tags: bool = True
    table_bits: int = 22
    # Beside a network, the worth in its log-odds of one point of the parser, and of the tagger.
    arc_weight: float = 0.006
    tag_weight: float = 0.0


class LinearParser:
    """`models` has a perceptron for each job that the design has."""

    def __init__(self, design: Design, models: dict[str, Perceptron]) -> None:
        self.design, self.models = design, models

    @classmethod
    def untrained(cls, design: Design, relations: int, use_clusters: bool) -> "LinearParser":
        sizes = {"pruner": (1, _SMALL_TABLE), "parts": (1, design.table_bits)}
        if design.labelled:
            sizes |= dict.fromkeys(["labels", "relations"], (relations, design.table_bits - 1))
        if design.order == 2 and not design.projective:
            sizes["crossings"] = 1, _SMALL_TABLE
        models = {
            name: Perceptron(templates_of(name, design.use_tags, use_clusters), *size)
            for name, size in sizes.items()
        }
        return cls(design, models)

    def _head_scores(self, words: Words, squares: Squares, is_train: bool) -> Floats:
        scores = self.models["pruner"].scores("arc", words, squares.all_arcs, is_train)[:, 0]
        _first_order.normalise(scores, squares.lengths)
        return scores

    def first_order_tree(self, scores: Floats, lengths: Ints) -> Ints:
        decode = _first_order.eisner if self.design.projective else _first_order.chu_liu_edmonds
        return decode(scores, lengths)

    def _decode(
        self, words: Words, squares: Squares, places: Ints, scores: Floats, is_train: bool
    ) -> Ints:
        """The best tree of the arcs at `places`, whose own scores are given."""
        if self.design.order == 1:
            dense = np.full(squares.size, -np.inf, np.float32)
            dense[places] = scores
            return self.first_order_tree(dense, squares.lengths)
        candidates = Candidates(squares.arcs(places), squares.lengths)
        part_scores = []
        for number, kind in enumerate(_KINDS[1:]):
            parts = candidates.parts(number)
            # A word's only part of a kind is in every tree, so its score changes nothing.
            contested = np.bincount(parts[:, 1])[parts[:, 1]] > 1
            own = self.models["parts"].scores(kind, words, parts[contested], is_train)
            part_scores.append(np.zeros(len(parts), np.float32))
            part_scores[-1][contested] = own[:, 0]
        return candidates.decode(scores, part_scores)

    def _label_scores(self, words: Words, arcs: Ints, is_train: bool) -> Floats:
        if not self.design.labelled:
            return np.zeros((len(arcs), 1), np.float32)
        scores = self.models["labels"].scores("arc", words, arcs, is_train)
        scores[arcs[:, 0] == arcs[:, 1]] = 0
        return scores

    def heads(self, words: Words, squares: Squares, guide: Floats | None = None) -> Ints:
        """The head of each word, (words,). A root is its own.

        words: (words, attributes). guide: a network's log score of each arc of `squares`, in
        the place of the pruner's.
        """
        if guide is None:
            rough = self._head_scores(words, squares, False)
            places = squares.likely(rough, _PRUNER_FLOOR, _MOST_HEADS)
        else:
            _first_order.normalise(guide := guide.copy(), squares.lengths)
            places = squares.likely(guide, _GUIDE_FLOOR, _MOST_GUIDED_HEADS)
        arcs = squares.arcs(places)
        scores = np.zeros(len(arcs), np.float32) if guide is None else guide[places]
        scores /= self.design.arc_weight
        contested = np.bincount(arcs[:, 1])[arcs[:, 1]] > 1
        scores[contested] += self.models["parts"].scores("arc", words, arcs[contested])[:, 0]
        scores[contested] += self._label_scores(words, arcs[contested], False).max(axis=1)
        heads = self._decode(words, squares, places, scores, False)
        if "crossings" in self.models:
            set_openers(words, heads)
            heads = restore_crossings(self.models["crossings"], words, heads, squares)
        return heads

    def relation_scores(self, words: Words, heads: Ints, guide: Floats | None = None) -> Floats:
        """Log scores of each word's relations. `guide` has a network's probabilities of them."""
        if not self.design.labelled:
            return np.zeros((len(heads), 1), np.float32)
        if guide is None:
            guide = np.full((len(heads), self.models["relations"].labels), 0.5, np.float32)
        scores, unsure = np.log(guide), np.flatnonzero(guide.max(axis=1) < 0.98).astype(np.int32)
        set_openers(words, heads)
        own = relation_scores(self.models["relations"], words, heads, unsure)
        scores[unsure] += _RELATION_WEIGHT * own
        return scores

    def learn(self, words: Words, squares: Squares, heads: Ints, relations: Ints) -> int:
        """Take one step, and return the number of wrong heads. `relations` is -1 for none."""
        can_cross = self.design.order == 1 and not self.design.projective
        gold = heads if can_cross else projectivise(heads, squares)
        wrong = self._learn_tree(words, squares, gold, relations)
        if "crossings" in self.models:
            set_openers(words, gold)
            learn_crossings(self.models["crossings"], words, gold, heads, squares)
        if self.design.labelled:
            set_openers(words, heads)
            learn_relations(self.models["relations"], words, heads, relations)
        for model in self.models.values():
            model.finish_step()
        return wrong

    def _learn_pruner(self, words: Words, squares: Squares, gold: Ints) -> Ints:
        """The pruner is a softmax over each word's heads. Return the places that it keeps."""
        scores = self._head_scores(words, squares, True)
        errors = -np.exp(scores)
        errors[squares.places(gold)] += 1
        large = abs(errors) > 0.01
        amounts = _PRUNER_RATE * errors[large]
        self.models["pruner"].add("arc", words, squares.all_arcs[large], amounts)
        return squares.likely(scores, _PRUNER_FLOOR, _MOST_HEADS, gold)

    def _learn_tree(self, words: Words, squares: Squares, gold: Ints, relations: Ints) -> int:
        places = self._learn_pruner(words, squares, gold)
        arcs, gold_arcs = squares.arcs(places), np.searchsorted(places, squares.places(gold))
        # The gold tree has to win by half a margin for each wrong head, and for each wrong label.
        label_scores = self._label_scores(words, arcs, True)
        labelled = (relations >= 0) & self.design.labelled
        label_scores[gold_arcs] -= _MARGIN / 2
        label_scores[gold_arcs[labelled], relations[labelled]] -= _MARGIN / 2
        label_scores[gold_arcs[~labelled]] -= _MARGIN / 2
        scores = self.models["parts"].scores("arc", words, arcs, True)[:, 0]
        guess = self._decode(words, squares, places, scores + label_scores.max(axis=1), True)

        kinds = _KINDS[:1] if self.design.order == 1 else _KINDS
        gold_parts, guessed_parts = tree_parts(gold), tree_parts(guess)
        for kind, right, wrong in zip(kinds, gold_parts, guessed_parts, strict=False):
            differ = (right != wrong).any(axis=1)
            self.models["parts"].add(kind, words, right[differ], 1)
            self.models["parts"].add(kind, words, wrong[differ], -1)
        if self.design.labelled:
            labels = label_scores[np.searchsorted(places, squares.places(guess))].argmax(axis=1)
            differ = (guess != gold) | (labels != relations) & labelled
            right, wrong = differ & labelled, differ & (guess != squares.words)
            self.models["labels"].add("arc", words, gold_parts[0][right], 1, relations[right])
            self.models["labels"].add("arc", words, guessed_parts[0][wrong], -1, labels[wrong])
        return int((guess != gold).sum())

    def to_state(self) -> dict[str, Any]:
        models = {name: model.to_state() for name, model in self.models.items()}
        return {"design": self.design._asdict(), "models": models}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "LinearParser":
        models = {name: Perceptron.from_state(own) for name, own in state["models"].items()}
        return cls(Design(**state["design"]), models)
