"""Following empty categories to the words that they stand for."""

from .frames import FRAMED_PHRASES, complement_code
from .labels import EMPTY_TAG, split_label, split_trace
from .tree import Tree

_NOMINALS = frozenset({"NP", "NML", "NX"})
_MOVEMENTS = ("*T*", "*ICH*", "*RNR*", "*EXP*")
_OPERATORS = frozenset({"WHNP", "WHADVP"})


def subject_of(clause: Tree) -> Tree | None:
    """The child that is tagged as the subject."""
    return next((child for child in clause.children if "SBJ" in child.function_tags), None)


class Gaps:
    def __init__(self, tree: Tree) -> None:
        nodes = list(tree.subtrees())
        self._traces = {split_trace(n.word): n for n in nodes if n.word and n.label == EMPTY_TAG}
        self._parents = {id(child): node for node in nodes for child in node.children}
        self._indexed = {split_label(node.label).identity: node for node in reversed(nodes)}

    def parent(self, node: Tree) -> Tree | None:
        return self._parents.get(id(node))

    def antecedent(self, empty: Tree) -> Tree | None:
        """The phrase with the index of an empty category."""
        index = split_trace(empty.word or "")[1] if empty.label == EMPTY_TAG else None
        return None if index is None else self._indexed.get(index)

    def has_moved(self, phrase: Tree) -> bool:
        """Whether it is fronted or extraposed, so that a trace marks the place of its role."""
        index = split_label(phrase.label).identity
        return index is not None and any((kind, index) in self._traces for kind in _MOVEMENTS)

    def filler(self, phrase: Tree) -> Tree | None:
        """`phrase` if it has words, or else the phrase that supplies them, if any does."""
        seen: set[int] = set()
        found: Tree | None = phrase
        while found is not None and not found.leaves() and id(found) not in seen:
            seen.add(id(found))
            found = self.link(found)
        return found if found is not None and found.leaves() else None

    def link(self, gap: Tree) -> Tree | None:
        """The next phrase in the chain from a phrase without words. It may have none either."""
        linked = next(filter(None, map(self.antecedent, gap.subtrees())), None)
        if linked is None or not (linked.category.startswith("WH") or linked.leaves()):
            linked = self._operator(gap) or linked
        if linked is not None:
            return self._relativised(linked) or linked
        is_object = gap.category == "NP" and [one.word for one in gap.children] == ["*"]
        above = self.parent(gap) if is_object else None
        while above is not None and above.category in ("PP", "S"):
            above = self.parent(above)
        return self.modified(above) if above is not None and above.category == "VP" else None

    def _operator(self, gap: Tree) -> Tree | None:
        """For a `*T*` that a parser has not tied to any, the question or relative word above it."""
        if not any(split_trace(one.word or "")[0] == "*T*" for one in gap.children):
            return None
        above = self.parent(gap)
        while above is not None:
            for child in above.children if above.category in ("SBAR", "SBARQ") else ():
                if child.category == f"WH{gap.category}" and not self.has_moved(child):
                    return child
            above = self.parent(above)
        return None

    def modified(self, modifier: Tree) -> Tree | None:
        """The noun phrase that a relative clause or a participle follows.

        In a flat noun phrase that is a new `NP` over the words before it.
        """
        modifier, above = self._outermost(modifier)
        if above is not None and above.category not in _NOMINALS and (trace := self._at(modifier)):
            modifier, above = self._outermost(trace)  # it was extraposed
        if above is None or above.category not in _NOMINALS:
            return None
        before = above.children[: _position(above, modifier)]
        nouns = [child for child in before if child.category == "NP"]
        if nouns and before[0].category == "NP" and before[0].children[-1].label != "POS":
            return nouns[-1] if any(child.category == "CC" for child in before) else nouns[0]
        return Tree("NP", before) if before else None

    def _outermost(self, phrase: Tree) -> tuple[Tree, Tree | None]:
        """The coordination or parenthetical that a phrase is part of, and its parent."""
        category, above = phrase.category, self.parent(phrase)
        while above is not None and above.category in (category, "UCP", "RRC", "PRN"):
            phrase, above = above, self.parent(above)
        return phrase, above

    def _at(self, moved: Tree) -> Tree | None:
        """The empty phrase that marks where an extraposed one belongs."""
        index = split_label(moved.label).identity
        trace = None if index is None else self._traces.get(("*ICH*", index))
        return trace and self.parent(trace)

    def _relativised(self, operator: Tree) -> Tree | None:
        """What a relative pronoun stands for, spoken or not."""
        words, clause = operator.words(), self.parent(operator)
        if operator.category not in _OPERATORS or len(words) > 1:
            return None
        if clause is None or clause.category != "SBAR":
            return None
        if (noun := self.modified(clause)) is not None:
            return noun
        clause, above = self._outermost(clause)
        if above is None or operator.category != "WHNP":
            return None
        if above.category == "ADJP" and not words:  # "The book is easy to read"
            while above is not None and above.category in ("ADJP", "VP", "UCP"):
                above = self.parent(above)
            return above and subject_of(above)
        before = above.children[: _position(above, clause)]  # a cleft: "It was Tom who left"
        is_relative = not words or words[0].lower() in ("that", "who", "whom", "which")
        return next((child for child in before if is_relative and _is_focus(child)), None)

    def complements(self, verb: Tree) -> list[Tree]:
        """The phrases that make up the frame of a tagged verb, as they stand in the tree."""
        parent = self.parent(verb)
        if parent is None or parent.category not in FRAMED_PHRASES:
            return []
        return list(filter(complement_code, parent.children[_position(parent, verb) + 1 :]))


def _is_focus(phrase: Tree) -> bool:
    return phrase.category == "NP" and "PRD" in phrase.function_tags


def _position(parent: Tree, child: Tree) -> int:
    return next(i for i, one in enumerate(parent.children) if one is child)
