"""The conditions on which a statement holds: *if*, *unless*, *provided that* and their like."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, takewhile

from ..treebank.tree import Tree
from .clauses import Clauses, is_inverted_condition
from .sentence import CLAUSES, JOINERS, Phrase, Sentence
from .words import BE, is_form_of, word_set

_MARKER = re.compile(
    r"(?:if(?! any\b(?! \w))|unless|provided|providing|assuming|supposing|(?:as|so) long as"
    r"|subject (?:(?:only|always|however) )?to|in (?:the )?(?:\S+ )?event (?:that|of|\w)"
    r"|in case|(?:up)?on (?:the )?condition|(?:conditional|conditioned|contingent) (?:up)?on)"
)
_FIRST_WORDS = word_set(
    "if unless provided providing assuming supposing as so subject in on upon conditional "
    "conditioned contingent"
)
_LEAD_TAGS = word_set("CC IN RB WRB , :")
_ASKING = word_set("ask check decide determine doubt inquire know knew see tell test wonder")
_PROVISOS = word_set("""
    agreement approval availability clause conditions confirmation consent contract payment
    permission provisions section terms
""")
_COPULAS = BE | word_set("'s became become remain")
_PARTICIPLES = ("provided", "providing", "assuming", "supposing")


def conditions(clauses: Clauses) -> dict[int, list[Phrase]]:
    """Each verb's, in the order of the words."""
    sentence = clauses.sentence
    heads = defaultdict(list)  # each node's verbs, with their own child of it
    for verb, spine in clauses.spines.items():
        for below, node in pairwise(spine):
            heads[id(node)].append((verb, below))
    found = defaultdict(list)
    for node in _conditional_phrases(clauses):
        joined = takewhile(lambda one: one.category == "SBAR", sentence.ancestors(node))
        chain, parent = clauses.way_up([node, *(one for one in joined if _is_joined(one))][-1])
        phrase = sentence.phrase(node)
        if parent is None or phrase is None or not _modifies_verb(clauses, chain, parent):
            continue
        for verb, conjunct in heads[id(sentence.parent(chain[-1]))]:
            if _reaches(clauses, chain[-1], conjunct):
                found[verb].append(phrase)
    for verb in [verb for verb in clauses.groups if verb not in found]:
        found[verb] = _of_first_conjunct(clauses, verb, found)
    return found


def _of_first_conjunct(clauses: Clauses, verb: int, found: dict[int, list[Phrase]]) -> list[Phrase]:
    """In "If it rains, we stay and they go" both depend on the rain, whatever the tree says."""
    link, sentence = clauses.coordination(verb), clauses.sentence
    if link is None or link.parent is None or link.marker is None:
        return []
    joiner = link.marker.first
    if sentence.words[joiner] not in ("and", "or") or sentence.follows_punctuation(joiner):
        return []
    return [one for one in found.get(link.parent, ()) if one.past <= link.parent]


def _is_joined(node: Tree) -> bool:
    return not any(child.category in CLAUSES for child in node.children)


def _conditional_phrases(clauses: Clauses) -> Iterator[Tree]:
    sentence, seen = clauses.sentence, set()
    for number, word in enumerate(sentence.words):
        if word in ("should", "had", "were"):
            phrases = _starting_at(sentence, sentence.leaves[number])
            node = next((one for one in phrases if is_inverted_condition(sentence, one)), None)
        elif word in _FIRST_WORDS and number not in clauses.groups:
            node = _marked_phrase(sentence, number)
        else:
            continue
        if node is not None and id(node := _outermost(sentence, node)) not in seen:
            seen.add(id(node))
            yield node


def _starting_at(sentence: Sentence, leaf: Tree) -> Iterator[Tree]:
    for node in sentence.ancestors(leaf):
        if sentence.first(node) != sentence.first(leaf):
            return
        yield node


def _marked_phrase(sentence: Sentence, number: int) -> Tree | None:
    match = _MARKER.match(sentence.text(number, number + 6))
    if match is None or sentence.word(number - 1) in ("as", "even", "like"):
        return None
    if sentence.words[number] in _PARTICIPLES and sentence.leaves[number].label in ("JJ", "NN"):
        return None
    words, past = match[0].split(), number + match[0].count(" ") + 1
    if words[0] == "in" and words[1] in ("no", "any", "either", "which", "such", "that", "each"):
        return None
    above = sentence.ancestors(sentence.leaves[number])
    node = next((one for one in above if sentence.extent(one)[1] > past), None)
    if node is None or not _only_leads(sentence, sentence.first(node), number):
        return None
    is_clausal = words[0] in _PARTICIPLES or words[-1] == "as"
    return node if not is_clausal or node.find("S") else None


def _only_leads(sentence: Sentence, first: int, past: int) -> bool:
    """Whether these words may stand before a marker, as in "but only if"."""
    leaves = sentence.leaves[first:past]
    return len(leaves) < 4 and all(one.label in _LEAD_TAGS or one.word == "if" for one in leaves)


def _outermost(sentence: Sentence, node: Tree) -> Tree:
    """The highest phrase with the same words, and "only" before them."""
    first, past = sentence.extent(node)
    for above in sentence.ancestors(node):
        start, end = sentence.extent(above)
        if end != past or not _only_leads(sentence, start, first):
            break
        node = above
    return node


def _modifies_verb(clauses: Clauses, chain: list[Tree], verb: int) -> bool:
    """Not so in "asked if he left", "is subject to tax" and "goods subject to tax"."""
    sentence, node = clauses.sentence, chain[0]
    first = sentence.first(node)
    opening, is_set_off = sentence.word(first), sentence.follows_punctuation(first)
    is_question = opening == "if" or sentence.leaves[first].label.startswith("W")
    if is_question and len(chain) == 1 and first > verb and not is_set_off:
        role = sentence.role_of(verb, node)
        is_asked = opening != "if" or is_form_of(sentence.words[verb], _ASKING)
        return "ARGM" in role if role else bool(node.function_tags) or not is_asked
    if opening in ("subject", "conditional", "conditioned", "contingent"):
        if is_set_off or "ADV" in node.function_tags:
            return True
        # A parser takes "deliver the goods subject to availability" for "goods subject to tax".
        is_proviso = not _PROVISOS.isdisjoint(sentence.opening(node).split())
        return is_proviso and len(chain) < 3 and not is_form_of(sentence.words[verb], _COPULAS)
    if opening == "in" and sentence.word(first + 1) == "case" and first > verb:
        return sentence.word(first + 2) == "of"  # "Take a coat in case it rains" is a precaution
    is_in_noun = any(one.category == "NP" for one in chain[1:])
    return not is_in_noun or bool(node.find("VP"))


def _reaches(clauses: Clauses, condition: Tree, conjunct: Tree) -> bool:
    """In "shall pay and, if asked, leave", the condition is that of `leave` alone."""
    sentence = clauses.sentence
    before, after = sentence.sisters(condition)
    if not all(any(id(one) in clauses.owners for one in side) for side in (before, after)):
        return True
    start, end = sorted(map(sentence.first, (condition, conjunct)))
    joiners = (one for one in before + after if one.category in JOINERS)
    return not any(start < sentence.first(one) < end for one in joiners)
