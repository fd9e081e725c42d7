"""How the rules spell a word, and which words are auxiliaries."""

from ..treebank.labels import is_verb
from ..treebank.spelling import plain
from ..treebank.tree import Tree


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


BE = word_set("be am is are was were been being 'm 're ai im")
GET = word_set("get gets got gotten getting")
HAVE = word_set("have has had having 've 'd ve of")
_DO = word_set("do does did")
_AUXILIARIES = BE | GET | HAVE | _DO | word_set("'s s m re r")


def spelling(leaf: Tree) -> str:
    return plain(leaf.word or "").lower()


def is_form_of(word: str, verbs: frozenset[str]) -> bool:
    """Whether it is one of these verbs, or a regular inflection of one."""
    stems = (word.removesuffix(end) + tail for end in ("s", "ed", "ing") for tail in ("", "e"))
    return not verbs.isdisjoint(stems)


def is_verb_word(node: Tree) -> bool:
    return node.word is not None and is_verb(node.label)


def is_auxiliary(node: Tree) -> bool:
    """Whether it is a modal, or a form of a verb that can be an auxiliary."""
    return node.label == "MD" or (is_verb_word(node) and spelling(node) in _AUXILIARIES)
