"""Imperatives and questions, made from statements to train on.

Treebanks have few of either, so a parser takes the verb of "Report faults" or "Did the server
crash?" for a noun. The trees are made by rule, and the sentences need not make sense.
"""

from collections.abc import Iterator
from random import Random

from .labels import EMPTY_TAG, split_label, split_trace
from .tree import Tree, filtered

_LONGEST = 14  # words of a verb phrase. A long one gives its verb away
_AUXILIARIES = frozenset({"be", "have", "do", "get"})
_ADVERBS = {"why": "PRP", "when": "TMP", "where": "LOC", "how": "MNR"}
_FORMS_OF_BE = frozenset({"is", "are", "was", "were"})
_PLURALS = frozenset({"i", "you", "we", "they", "these", "those"})


def imperatives(tree: Tree, random: Random) -> Iterator[Tree]:
    """One for each infinitive. Some lose their articles, as instructions do."""
    for phrase in tree.find("VP"):
        verb = phrase.children[0]
        if verb.label != "VB" or (verb.word or "").lower() in _AUXILIARIES:
            continue
        copy = _detached(phrase, drop_articles=random.random() < 0.5)
        if copy is not None and len(copy.words()) > 1:
            subject = Tree("NP-SBJ", [Tree(EMPTY_TAG, (), "*PRO*")])
            yield _sentence(Tree("S-IMP", [subject, copy]), ".", random)


def questions(tree: Tree, random: Random) -> Iterator[Tree]:
    """One for each plain clause with a modal or a form of "be", inverted. Half get a wh-word."""
    for clause in tree.find("S"):
        parts = [child for child in clause.children if child.label != "."]
        if [part.category for part in parts] != ["NP", "VP"] or not parts[0].words():
            continue
        subject, phrase = map(_detached, parts)
        if subject is None or phrase is None or len(phrase.children) < 2:
            continue
        verb, *rest = phrase.children
        if verb.label == "MD" and rest[0].category == "VP" and len(rest) == 1:
            main = rest[0].children[0]
            if main.label == "VB" and main.word != "be" and random.random() < 0.75:
                verb = _form_of_do(subject, random)
            elif not (verb.word or "").isalpha():
                continue
        elif verb.word not in _FORMS_OF_BE or rest[0].word is not None:
            continue
        first = subject.leaves()[0]
        if not first.label.startswith("NNP") and first.word != "I":
            first.word = (first.word or "").lower()
        question = Tree("SQ", [verb, subject, *rest])
        if random.random() < 0.5:
            question = _with_wh_adverb(question, random)
        yield _sentence(question, "?", random)


def _form_of_do(subject: Tree, random: Random) -> Tree:
    if random.random() < 0.4:
        return Tree("VBD", (), "did")
    core = subject.children[0] if subject.children[0].category == "NP" else subject
    noun = (core.leaves() or subject.leaves())[-1]
    if noun.label in ("NNS", "NNPS") or (noun.word or "").lower() in _PLURALS:
        return Tree("VBP", (), "do")
    return Tree("VBZ", (), "does")


def _with_wh_adverb(question: Tree, random: Random) -> Tree:
    word, function = random.choice(list(_ADVERBS.items()))
    host = question
    while host.children[-1].category == "VP":
        host = host.children[-1]
    host.children.append(Tree(f"ADVP-{function}", [Tree(EMPTY_TAG, (), "*T*-99")]))
    return Tree("SBARQ", [Tree("WHADVP-99", [Tree("WRB", (), word)]), question])


def _detached(phrase: Tree, drop_articles: bool = False) -> Tree | None:
    """A copy that can stand alone. None if it is long, or something has moved out of it."""
    if len(phrase.words()) > _LONGEST:
        return None
    copy = filtered(
        phrase, lambda n: not (drop_articles and n.label == "DT" and n.word in ("the", "a", "an"))
    )
    if copy is None:
        return None
    inside = {split_label(node.label).identity for node in copy.subtrees()}
    for node in copy.subtrees():
        if node.label == EMPTY_TAG:
            kind, index = split_trace(node.word or "")
            if index is not None and index not in inside:
                if kind not in ("*PRO*", "*"):
                    return None
                node.word = kind
    return copy


def _sentence(tree: Tree, stop: str, random: Random) -> Tree:
    first = tree.leaves()[0]
    first.word = (first.word or "").capitalize()
    if random.random() < 0.85:
        tree.children.append(Tree(".", (), stop))
    return tree
