"""PropBank's sentences as instances. Their candidates come from a parser's trees, not gold ones.

PropBank's own trees are not open, and the head will meet a parser's mistakes anyway.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from spacy.tokens import Doc

from ...doc.records import stored_trees
from ...semantics.roles.inventory import Gold, RoleInventory
from ...semantics.roles.lexicon import hashed
from ...semantics.roles.syntax import Syntax
from ...treebank.propbank import Annotation
from ...treebank.propbank_frames import read_examples
from .instances import SPAN, WORD, Instance

_SHARED_WORDS, _LONGEST_EXAMPLE = 6, 60


def syntax_of(docs: Iterable[Doc]) -> Syntax:
    """The Docs are parsed one by one, and need not be kept."""
    trees, lemmas = list[str](), list[str]()
    for doc in docs:
        trees += (stored.text for stored in stored_trees(doc))
        lemmas += (word.lemma_ or word.lower_ for word in doc)
    return Syntax(trees, hashed(lemmas))


def examples(frames: Path, held_out: Iterable[Annotation]) -> list[Annotation]:
    """The frame files' examples, but for those that share some words in a row with `held_out`."""

    def runs(sentence: Annotation) -> set[tuple[str, ...]]:
        words = tuple(word.lower() for word in sentence.words if word.isalnum())
        return {words[i : i + _SHARED_WORDS] for i in range(max(len(words) - _SHARED_WORDS, 0) + 1)}

    taken = {run for sentence in held_out for run in runs(sentence)}
    short = (one for one in read_examples(frames) if len(one.words) <= _LONGEST_EXAMPLE)
    return [one for one in short if taken.isdisjoint(runs(one))]


def role_instances(
    inventory: RoleInventory, sentences: Sequence[Annotation], gold: Gold
) -> list[Instance]:
    lengths = np.array([len(one.words) for one in sentences], np.int32)
    problems = inventory.problems(gold).split(lengths)
    return [
        Instance(words, np.zeros(len(words), WORD), np.zeros(0, SPAN), own)
        for (words, _), own in zip(sentences, problems, strict=True)
    ]


def merged(instances: Iterable[Instance], with_roles: Sequence[Instance]) -> list[Instance]:
    """A sentence that is in both becomes one instance, so that it is encoded once."""
    roles = {tuple(one.words): one for one in with_roles}
    found = [one._replace(roles=roles.get(tuple(one.words), one).roles) for one in instances]
    known = {tuple(one.words) for one in found}
    return found + [one for words, one in roles.items() if words not in known]
