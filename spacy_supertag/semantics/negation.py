"""Clausal negation (Klima 1964): the words that deny a statement, wherever in it they stand.

A negation in a higher clause is that clause's own, so in "He is not allowed to go" it is `allowed`
that is negated.
"""

import re

from ..treebank.frames import complement_code
from ..treebank.gaps import subject_of
from ..treebank.tree import Tree
from .sentence import JOINERS, Phrase, Sentence, is_trace, object_of
from .verb_groups import VerbGroup
from .words import is_auxiliary, word_set

_NEGATIVE_WORDS = word_set("""
    instead n't neither never no no-one nobody none noone nor not nothing nowhere nt rather without
""")
_ADVERB = re.compile(
    r"(?:(?:almost|absolutely|certainly|definitely|really|still|also) )?"
    r"(not|n't|nt|never|no longer|no more|no way|nowhere|neither)"
    r"(?: (?:yet|even|ever|again|always|once|before|at all|really|quite|necessarily|else))?"
)
_ADVERBIAL = re.compile(
    r"(?:in|under|at|by|on) no (?:other )?(?:event|case|way|wise|manner|sense|respect|instance"
    r"|circumstance|condition|situation|time|point|stage|moment|means|account|occasion)s?\b"
    r"|under no (?:\S+ )?(?:obligation|duty)"
)
_QUANTIFIER = re.compile(
    r"(?:(?:almost|absolutely|virtually|practically) )?"
    r"(no (?:- )?one|no-one|noone|nobody|nothing|nowhere|none|neither|no|not)(?: |$)"
)
# These say how much, or that there is more to come, and deny nothing.
_NO_DENIAL = re.compile(
    r"not? (?:only\b|(?:more|less|fewer|later|earlier|sooner|greater|longer|\S+er) than|sooner)"
    r"|no (?:\.|avail|doubt$|matter|wonder)|nothing (?:but|short of|less than|more than|other than)"
    r"|none (?:but|other than|the less)|not (?:a few|a little|long|until|surprisingly)"
)
_FOCUS_ADVERBS = ("just", "merely", "simply", "solely")
_IN_PLACE_OF = re.compile(r"(?:^| )(without|instead of|rather than)$")


def negation(sentence: Sentence, group: VerbGroup, marker: Phrase | None) -> Phrase | None:
    """The negative words nearest to the verb. `marker` introduces its clause."""
    if _NEGATIVE_WORDS.isdisjoint(sentence.words):
        return None
    for node in group.path:
        joiners = [one for one in sentence.sisters(node)[0] if one.category in JOINERS]
        if joiners and sentence.opening(joiners[-1]) in ("nor", "neither"):
            return sentence.phrase(joiners[-1])
    for node in group.after + group.around:
        found = _negative_adverbial(sentence, group, node)
        if found and _is_in_scope(sentence, group, node):
            return found
    arguments = [group.subject] if group.has_own_subject else []
    arguments += [_argument_in(sentence, node) for node in group.after]
    for argument in arguments:
        if argument is not None and (found := _negative_quantifier(sentence, argument)):
            return found
    if marker and (match := _IN_PLACE_OF.search(sentence.text(marker.first, marker.past))):
        return Phrase(marker.past - len(match[1].split()), marker.past)
    return None


def _is_in_scope(sentence: Sentence, group: VerbGroup, node: Tree) -> bool:
    """In "did not sing but dance", `not` ends at `but`."""
    start = sentence.first(node)
    for step in group.path[:-1]:
        for sister in sentence.sisters(step)[0]:
            if sentence.opening(sister, 2) == "but" and sentence.first(sister) > start:
                return False
    return True


def _negative_adverbial(sentence: Sentence, group: VerbGroup, node: Tree) -> Phrase | None:
    first, past = sentence.extent(node)
    if node.category in ("PP", "ADVP") and _ADVERBIAL.match(sentence.opening(node)):
        return sentence.phrase(node)
    if node.category == "PP" and group.path[-1].category in ("SINV", "SQ") and first < group.number:
        inside = object_of(node)  # "For no reason may you leave" is inverted because it denies
        return sentence.phrase(node) if inside and _negative_quantifier(sentence, inside) else None
    if node.category not in ("RB", "ADVP", "DT") or past - first > 4:
        return None
    if not _ADVERB.fullmatch(sentence.text(first, past)):
        return None
    words = sentence.text(first, past + 2).replace("n't", "not")
    if _NO_DENIAL.match(words):
        return None
    if _is_focusing(sentence, past):
        return None
    # In "He came not to praise but to bury", it is the phrase after `not` that is denied.
    is_late = first > group.number and not is_auxiliary(group.verb) and words.startswith("not ")
    return None if is_late and "but" in sentence.words[past:] else sentence.phrase(node)


def _is_focusing(sentence: Sentence, after_not: int) -> bool:
    """As in "not just cheap but fast"."""
    return sentence.word(after_not) in _FOCUS_ADVERBS and "but" in sentence.words[after_not:]


def _argument_in(sentence: Sentence, node: Tree) -> Tree | None:
    """An object, an attribute, or the noun phrase in an agent or a closely related phrase."""
    code = complement_code(node) or ""
    if code.endswith(".sc"):
        return subject_of(node)
    if node.category == "PP":
        is_close = code in ("p", "d") or sentence.opening(node, 1) in ("by", "to")
        inside = object_of(node) if is_close else None
        return inside if inside and inside.category == "NP" else None
    return node if code in ("n", "t") and not is_trace(node, "*") else None


def _negative_quantifier(sentence: Sentence, node: Tree) -> Phrase | None:
    words, first = sentence.opening(node), sentence.first(node)
    match = _QUANTIFIER.match(words)
    if match is None or node.category in ("S", "SBAR") or _NO_DENIAL.match(words, match.start(1)):
        return None
    is_word = words == "no" or (match[1] == "no" and words.startswith("no - "))  # "no-fly zones"
    if is_word or _is_focusing(sentence, first + 1):
        return None
    start = first + words.count(" ", 0, match.start(1))
    return Phrase(start, start + len(match[1].split()))
