"""Sentences to train on, each with a tree, dependencies, or both, and the copies made of them."""

from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from ...treebank.conllu import Sentence
from ...treebank.constructions import Builder, Verbs
from ...treebank.harmonising import harmonise, marks_clr
from ...treebank.kernel_clauses import kernel_clauses
from ...treebank.parts import Part
from ...treebank.rewriting import imperatives, questions
from ...treebank.tree import Tree, filtered

_MARKS = frozenset(".?!"), frozenset(","), frozenset(".?!,")
_LOWER_CASED, _UPPER_CASED = 0.07, 0.01  # shares of the sentences


class Annotated(NamedTuple):
    tree: Tree | None
    dependencies: Sentence | None
    knows_clr: bool = True  # whether a PP without -CLR is known not to be closely related

    @property
    def words(self) -> list[str]:
        return self.tree.words() if self.tree else [word.text for word in self.dependencies or ()]


def from_treebank(treebank: Iterable[Tree | Sentence]) -> list[Annotated]:
    """The sentences of one treebank, harmonised."""
    found = [harmonise(one) if isinstance(one, Tree) else one for one in treebank]
    knows_clr = marks_clr(one for one in found if isinstance(one, Tree))
    return [
        Annotated(one, None, knows_clr) if isinstance(one, Tree) else Annotated(None, one)
        for one in found
        if one
    ]


def copies(sentences: Iterable[Annotated], share: float, seed: int = 0) -> Iterator[Annotated]:
    """Unpunctuated copies, imperatives and questions, each from `share` of the sentences."""
    random = Random(seed)
    for one in sentences:
        if random.random() < share:
            yield from filter(None, [unpunctuated(one, random.choice(_MARKS))])
        for rewrite in (imperatives, questions):
            if one.tree and random.random() < share:
                yield from (
                    Annotated(new, None, one.knows_clr) for new in rewrite(one.tree, random)
                )


def constructions(sentences: Sequence[Annotated], count: int, seed: int = 0) -> Iterator[Annotated]:
    """Up to `count` of each rare kind from the dependency treebanks, and as many from the others.

    The verbs' forms come from the lemmas of the first. Trees that lack `-CLR` are not used.
    """
    verbs, random = (
        Verbs(word for one in sentences for word in one.dependencies or ()),
        Random(seed),
    )
    with_arcs = [Part(None, one.dependencies) for one in sentences if one.dependencies]
    with_trees = [Part(one.tree, None) for one in sentences if one.tree and one.knows_clr]
    for own in with_arcs, with_trees:
        builder = Builder((clause for one in own for clause in kernel_clauses(one)), verbs, random)
        yield from (Annotated(new.tree, new.arcs) for new in builder.sentences(count))


def unpunctuated(one: Annotated, marks: frozenset[str]) -> Annotated | None:
    """A copy without these marks. None if it has none of them, or one is a head."""
    is_kept = [word not in marks for word in one.words]
    if all(is_kept) or not any(is_kept):
        return None
    tree = one.tree and filtered(one.tree, lambda node: node.word not in marks)
    if one.dependencies is None:
        return one._replace(tree=tree)
    places = {old: new for new, old in enumerate(i for i, kept in enumerate(is_kept) if kept)}
    kept = [one.dependencies[old] for old in places]
    if any(word.head not in places for word in kept):
        return None
    return Annotated(tree, [word._replace(head=places[word.head]) for word in kept], one.knows_clr)


def with_marks_left_out(words: list[str], share: float, random: Random) -> list[str]:
    """Raw sentences lose their stops or commas this often, as they do in chat."""
    marks = random.choice(_MARKS) if random.random() < share else ()
    return [word for word in words if word not in marks] or words


def recased(words: Sequence[str], random: Random) -> Sequence[str]:
    """Now and then in lower case, as people type, or in capitals, as contracts shout."""
    chance = random.random()
    if chance < _LOWER_CASED:
        return [word.lower() for word in words]
    return [word.upper() for word in words] if chance > 1 - _UPPER_CASED else words
