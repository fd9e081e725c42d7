"""What a predicted tree gets right. docs/results.md defines each measure."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from ..treebank.frames import supertags
from ..treebank.labels import EMPTY_TAG, PUNCTUATION_TAGS, ROOT, is_verb, split_label, split_trace
from ..treebank.tree import Tree, word_spans

FUNCTION_GROUPS = {
    "grammatical": {"DTV", "LGS", "PRD", "PUT", "SBJ", "VOC"},
    "semantic": {"ADV", "BNF", "DIR", "EXT", "LOC", "MNR", "NOM", "PRP", "TMP"},
    "topicalisation": {"TPC"},
    "miscellaneous": {"CLF", "CLR", "HLN", "TTL"},
}


class Matches(NamedTuple):
    right: int = 0
    predicted: int = 0
    gold: int = 0

    @classmethod
    def between(cls, predicted: Iterable[Hashable], gold: Iterable[Hashable]) -> "Matches":
        ours, theirs = Counter(predicted), Counter(gold)
        return cls((ours & theirs).total(), ours.total(), theirs.total())


class Verb(NamedTuple):
    word: str
    gold: str
    predicted: str | None


@dataclass
class Comparison:
    matches: dict[str, Matches] = field(default_factory=dict)
    verbs: list[Verb] = field(default_factory=list)


class _Passage:
    """The items of some trees, located by character so that words may be split another way."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        self.leaves = [leaf for tree in trees for leaf in tree.leaves()]
        self.edges = [0, *accumulate(len(leaf.word or "") for leaf in self.leaves)]
        extents = list(zip(self.edges, self.edges[1:], strict=False))
        tags = (supertag for tree in trees for supertag in supertags(tree))
        self.supertags = dict(zip(extents, tags, strict=True))
        self.tags = [(at, leaf.category) for at, leaf in zip(extents, self.leaves, strict=True)]
        self.phrases: list[tuple[Tree, int, int]] = []
        self.empties: list[tuple[Hashable, Hashable]] = []
        words = 0
        for tree in trees:
            spans = word_spans(tree)
            located = [(n, self.edges[words + a], self.edges[words + b]) for n, a, b in spans]
            self.phrases += [span for span in located if span[0].children and span[0].label != ROOT]
            self.empties += _empty_categories(located)
            words += spans[0][2]

    def brackets(self, kept_before: Sequence[int]) -> dict[Hashable, list[tuple[str, ...]]]:
        """The function tags of each bracket. `kept_before` counts the scored characters."""
        found: defaultdict[Hashable, list[tuple[str, ...]]] = defaultdict(list)
        for phrase, *edges in self.phrases:
            start, end = (kept_before[min(edge, len(kept_before) - 1)] for edge in edges)
            if end > start:
                category = "ADVP" if phrase.category == "PRT" else phrase.category
                found[category, start, end].append(phrase.function_tags)
        return found


def _empty_categories(spans: list[tuple[Tree, int, int]]) -> list[tuple[Hashable, Hashable]]:
    """Each empty category, and its antecedent."""
    indexed = {split_label(span[0].label).identity: span for span in reversed(spans)}
    found: list[tuple[Hashable, Hashable]] = []
    for node, start, end in spans:
        if node.label == EMPTY_TAG or not node.children:
            continue
        for child in node.children:
            if child.label == EMPTY_TAG:
                position = next(at for other, at, _ in spans if other is child)
                kind, index = split_trace(child.word or "")
                antecedent = None
                for _ in indexed:  # follow a chain of traces to its end, but not round a cycle
                    if index is None or index not in indexed:
                        break
                    target, *extent = indexed[index]
                    antecedent, index = (target.category, *extent), _trace_index(target)
                category = node.category if start == end else EMPTY_TAG
                found.append(((category, kind, position), antecedent))
    return found


def _trace_index(phrase: Tree) -> int | None:
    if [child.label for child in phrase.children] != [EMPTY_TAG]:
        return None
    return split_trace(phrase.children[0].word or "")[1]


def compare(predicted: Sequence[Tree], gold: Sequence[Tree]) -> Comparison:
    """Compare clean trees of one passage. With no `predicted` trees, everything is missed."""
    ours, theirs = _Passage(predicted), _Passage(gold)
    scored = (leaf.label not in PUNCTUATION_TAGS for leaf in theirs.leaves for _ in leaf.word or "")
    kept_before = [0, *accumulate(map(int, scored))]
    our_brackets, their_brackets = ours.brackets(kept_before), theirs.brackets(kept_before)
    pairs = [
        pair
        for bracket, functions in our_brackets.items()
        for pair in zip(functions, their_brackets.get(bracket, ()), strict=False)
    ]
    totals = (sum(map(len, side.values())) for side in (our_brackets, their_brackets))
    matches = {
        "brackets": Matches(len(pairs), *totals),
        "tags": Matches.between(ours.tags, theirs.tags),
        "empty": Matches.between(*([item for item, _ in p.empties] for p in (ours, theirs))),
        "empty_with_antecedents": Matches.between(ours.empties, theirs.empties),
    }
    for name, group in FUNCTION_GROUPS.items():
        sides = (
            {(i, tag) for i, pair in enumerate(pairs) for tag in pair[side] if tag in group}
            for side in (0, 1)
        )
        matches[name] = Matches.between(*sides)
    verbs = [
        Verb(leaf.word or "", supertag, ours.supertags.get(extent))
        for leaf, (extent, supertag) in zip(theirs.leaves, theirs.supertags.items(), strict=True)
        if is_verb(leaf.label)
    ]
    return Comparison(matches, verbs)
