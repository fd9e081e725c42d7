"""Lemmas for a tree that has none, from each word's form and tag."""

from collections.abc import Sequence
from functools import cache, lru_cache

from ..files import model_files
from ..semantics.passives import voices_of
from ..treebank.labels import is_verb
from ..treebank.spelling import plain
from ..treebank.tree import Tree
from ..words.lemmas import Lemmatizer

AMBIGUOUS = ("'s", "’s")  # a form of *be* or of *have*
_UNKNOWN = frozenset({"", "_", None})


def completed(own: Sequence[str] | None, tree: Tree) -> Sequence[str]:
    """A sentence's own lemmas, one for each word. Those that it lacks come from `lemmas_of`."""
    if own is None:
        return lemmas_of(tree)
    if _UNKNOWN.isdisjoint(own):
        return own
    return [new if old in _UNKNOWN else old for old, new in zip(own, lemmas_of(tree), strict=True)]


def lemmas_of(tree: Tree) -> list[str]:
    """By the rules of the bundled English model, which need no network."""
    leaves = tree.leaves()
    lemmas = [lemma_of(leaf.word or "", leaf.category) for leaf in leaves]
    for number, leaf in enumerate(leaves):
        if lemmas[number] == "be" and leaf.word in AMBIGUOUS and _is_perfect(tree, number):
            lemmas[number] = "have"
    return lemmas


@cache
def _lemmatizer() -> Lemmatizer:
    state = model_files.read(model_files.BUNDLED / "morph_lemmatizer" / "model")
    return Lemmatizer(**state["analyser"]["lemmas"])


@lru_cache(maxsize=1 << 16)
def lemma_of(word: str, tag: str) -> str:
    return _lemmatizer()(plain(word), tag)


def _is_perfect(tree: Tree, auxiliary: int) -> bool:
    """Whether its verb phrase goes on with a past participle that is not passive."""
    leaves = tree.leaves()
    verb = next((i for i in range(auxiliary + 1, len(leaves)) if is_verb(leaves[i].label)), None)
    if verb is None or leaves[verb].category != "VBN":
        return False
    voices = voices_of(tree)
    return auxiliary not in voices and voices.get(verb) != "passive"
