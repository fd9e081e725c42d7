"""Kernel clauses: a treebank's active clauses, cut down to a verb and a few base phrases.

"The old mill, which we saw, has been grinding corn for years" gives "the old mill", "grinding",
"corn" and "for years".
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .conllu import Sentence
from .labels import EMPTY_TAG, is_verb, split_label
from .parts import Part, excerpt, phrase
from .tree import Tree

NOUNS = frozenset({"NN", "NNS", "NNP", "NNPS"})
PRONOUNS = {"I": 1, "we": 1, "you": 2, "he": 3, "she": 3, "it": 3, "they": 3}  # with their persons
DEMONSTRATIVES = frozenset({"this", "that"})

_LONGEST = 5  # words of a phrase
_MODIFIERS = NOUNS | {"CD", "DT", "IN", "JJ", "JJR", "JJS", "PRP$", "VBG", "VBN"}
_ADJUNCTS = frozenset({"obl", "advmod"})
_COMPLEMENTS = frozenset({"obj", "iobj", "compound:prt", "ccomp", "xcomp", "expl"})
_WITHOUT_GAPS = frozenset({"ROOT", "advcl", "ccomp", "conj"})
_RELATIONS = {"ADVP": "advmod", "NP": "obj", "PP": "obl", "PRT": "compound:prt"}

_Dependent = tuple[str, Part | None]  # its relation, and the phrase if it is simple


class Clause(NamedTuple):
    subject: Part | None
    verb: str
    rest: tuple[Part, ...]

    @property
    def relations(self) -> list[str]:
        return [part.relation for part in self.rest]


def _clause(subject: Part | None, verb: str, after: Sequence[_Dependent]) -> Iterator[Clause]:
    """It keeps all complements and the first adjunct, or there is none."""
    adjuncts = [i for i, (relation, _) in enumerate(after) if relation in _ADJUNCTS]
    kept = [one for i, one in enumerate(after) if one[0] in _COMPLEMENTS or i in adjuncts[:1]]
    if len(kept) > 1 and kept[-1][0] in _ADJUNCTS and kept[-1][1] is None:
        kept.pop()
    rest = tuple(part._replace(relation=relation) for relation, part in kept if part)
    if subject and subject.tags == ["PRP"] and subject.words[0] not in PRONOUNS:
        subject = None
    if len(rest) == len(kept):
        yield Clause(subject, verb.lower(), rest)


def _simple(part: Part) -> Part | None:
    """The phrase, if it is short and has only plain words."""
    *modifiers, head = part.tags
    if len(modifiers) >= _LONGEST or not _MODIFIERS.issuperset(modifiers):
        return None
    last = part.words[-1]
    is_pronoun = last in DEMONSTRATIVES if head == "DT" else head == "PRP" and "sel" not in last
    is_alone = not modifiers and head in ("RB", "RP") and last != "not"
    is_noun = head in NOUNS and len(last) > 1
    is_plain = all(
        text.isalpha() and (text.islower() or tag == "JJ" or _keeps_capital(text, tag))
        for text, tag in zip(part.words, part.tags, strict=True)
    )
    return part if is_plain and (is_noun or is_pronoun or is_alone) else None


def _keeps_capital(text: str, tag: str) -> bool:
    return tag.startswith("NNP") or text == "I"


def _inside_sentence(place: int, text: str, tag: str) -> str:
    return text if place or _keeps_capital(text, tag) else text.lower()


def kernel_clauses(sentence: Part) -> Iterator[Clause]:
    """Those of a sentence's arcs, or else of its tree."""
    tree, arcs, _ = sentence.respelled(_inside_sentence)
    if arcs:
        yield from _of_arcs(arcs)
    elif tree:
        yield from _of_tree(tree)


def _of_tree(tree: Tree) -> Iterator[Clause]:
    for clause in tree.find("S"):
        subjects = [child for child in clause.children if "SBJ" in child.function_tags]
        lowest = clause
        while lower := [child for child in lowest.children if child.category == "VP"]:
            lowest = lower[0]
        verb, *after = lowest.children
        if subjects and lowest is not clause and is_verb(verb.label):
            dependents = [(_relation(child), _base_phrase(child)) for child in after]
            if [relation for relation, _ in dependents[:2]] == ["obj", "obj"]:
                dependents[0] = "iobj", dependents[0][1]
            subject = _base_phrase(subjects[0]) if subjects[0].category == "NP" else None
            yield from _clause(subject, verb.word or "", dependents)


def _relation(node: Tree) -> str:
    """To the verb before it. "" for what can be left out."""
    functions = set(node.function_tags)
    if "PRD" in functions or (node.category in ("S", "SBAR", "SQ") and functions <= {"CLR"}):
        return "xcomp"
    return "" if node.category == "NP" and functions else _RELATIONS.get(node.category, "")


def _base_phrase(node: Tree) -> Part | None:
    label = split_label(node.label).unindexed
    if node.category == "PP":
        is_plain = [child.category for child in node.children] == ["IN", "NP"]
        noun = _base_phrase(node.children[1]) if is_plain else None
        return noun and _simple(phrase(label, Part(node.children[0], None), noun))
    while len(node.children) > 1 and node.children[0].category == "NP":
        node, *after = node.children
        if any(child.label == "CC" or child.words()[:1] == ["of"] for child in after):
            return None
        if node.children and node.children[-1].label == "POS":
            return None
    if not node.children or any(one.label == EMPTY_TAG for one in node.subtrees()):
        return None
    return _simple(Part(Tree(label, node.children), None))


def _of_arcs(sentence: Sentence) -> Iterator[Clause]:
    children = defaultdict(list)
    for i, word in enumerate(sentence):
        children[word.head].append(i)
    for i, verb in enumerate(sentence):
        if verb.pos != "VERB" or "Voice=Pass" in verb.morph or "Typo" in verb.morph:
            continue
        before = {sentence[child].relation: child for child in children[i] if child < i}
        after = [
            (sentence[child].relation, _base_subtree(sentence, children, child))
            for child in children[i]
            if child > i
        ]
        # Without an object, the verb may have lost one to a relative clause.
        is_whole = "obj" in dict(after) or ("nsubj" in before and verb.relation in _WITHOUT_GAPS)
        if is_whole and _COMPLEMENTS.isdisjoint(before):
            subject = before.get("nsubj")
            own = None if subject is None else _base_subtree(sentence, children, subject)
            yield from _clause(own, verb.text, after)


def _base_subtree(sentence: Sentence, children: dict[int, list[int]], head: int) -> Part | None:
    """A noun with the words before it. With no preposition, its tree is known too."""
    own = [child for child in children[head] if child < head] + [head]
    for child in children[head]:
        is_of = any(sentence[i].text == "of" for i in children[child])
        if child > head and (is_of or sentence[child].relation in ("conj", "fixed", "flat")):
            return None
    if own != list(range(own[0], head + 1)) or any(children[child] for child in own[:-1]):
        return None
    words = excerpt(sentence, own)
    has_case = words[0].relation == "case"
    if has_case != (words[-1].relation == "obl") or any("Typo" in word.morph for word in words):
        return None
    is_noun_phrase = words[-1].relation in ("nsubj", "obj", "iobj")
    tree = Tree("NP", [Tree(word.tag, (), word.text) for word in words]) if is_noun_phrase else None
    return _simple(Part(tree, words))
