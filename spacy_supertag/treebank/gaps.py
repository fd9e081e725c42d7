"""Following empty categories to the words that they stand for."""

from .frames import FRAMED_PHRASES, complement_code
from .labels import EMPTY_TAG, split_label, split_trace
from .tree import Tree


class Gaps:
    def __init__(self, tree: Tree) -> None:
        nodes = list(tree.subtrees())
        self._parents = {id(child): node for node in nodes for child in node.children}
        self._indexed = {split_label(node.label).identity: node for node in reversed(nodes)}

    def antecedent(self, empty: Tree) -> Tree | None:
        """The phrase with the index of an empty category."""
        index = split_trace(empty.word or "")[1] if empty.label == EMPTY_TAG else None
        return None if index is None else self._indexed.get(index)

    def filler(self, phrase: Tree) -> Tree | None:
        """`phrase` if it has words, or else the phrase that supplies them, if any does."""
        seen: set[int] = set()
        found: Tree | None = phrase
        while found is not None and not found.leaves() and id(found) not in seen:
            seen.add(id(found))
            linked = next(filter(None, map(self.antecedent, found.subtrees())), None)
            found = self._modified(linked or found) or linked
        return found if found is not None and found.leaves() else None

    def _modified(self, phrase: Tree) -> Tree | None:
        """The noun phrase for which a relative pronoun stands, or the object of a participle."""
        is_pronoun = phrase.category == "WHNP" and len(phrase.leaves()) <= 1
        is_object = phrase.category == "NP" and [one.word for one in phrase.children] == ["*"]
        clause = self._parents.get(id(phrase)) if is_pronoun or is_object else None
        if clause is None or clause.category != ("SBAR" if is_pronoun else "VP"):
            return None
        above = self._parents.get(id(clause))
        while above is not None and above.category == clause.category:  # coordination
            above = self._parents.get(id(above))
        if above is None or above.category != "NP" or above.children[0].category != "NP":
            return None
        return above.children[0]

    def complements(self, verb: Tree) -> list[Tree]:
        """The phrases that make up the frame of a tagged verb, as they stand in the tree."""
        parent = self._parents.get(id(verb))
        if parent is None or parent.category not in FRAMED_PHRASES:
            return []
        position = next(i for i, child in enumerate(parent.children) if child is verb)
        return list(filter(complement_code, parent.children[position + 1 :]))
