"""Control: whose action an infinitive or an -ing clause is, where no trace says so.

The treebanks leave `*PRO*` without an index in prepositional, noun and adjective phrases.
"""

from typing import NamedTuple

from ..treebank.tree import Tree
from .clauses import Clauses, Link
from .head_words import head_word
from .sentence import Phrase, Sentence, as_traced, is_trace, object_of
from .verb_groups import VerbGroup
from .words import BE, HAVE, is_form_of, spelling, word_set

# "He is hard to please" and "I recommend booking" do not say who does it.
_IMPERSONAL_ADJECTIVES = word_set("""
    appropriate available bad best better cheap convenient dangerous difficult easier easy essential
    expensive fun good great hard harder helpful ideal important impossible interesting necessary
    nice perfect possible safe suitable too tough useful worth
""")
_IMPERSONAL_VERBS = word_set("""
    advise allow arise consist depend encourage entail forbid include involve mean permit prohibit
    recommend refer relate require result suggest take
""")
_ADJECTIVES_OF_IT = word_set("""
    able about bound capable certain due eligible free liable likely ready responsible sure unable
    unlikely willing
""")
_SUBJECT_CONTROL = word_set("promise")  # also past an object: "promised her to go"
# "thanked him for coming", "helped him in packing"
_OBJECT_CONTROL = {
    "for": word_set("""
        admire arrest blame charge compensate condemn criticise criticize excuse fine fire forgive
        jail pay praise punish reimburse reward sack scold sue suspend thank
    """),
    "in": word_set("aid assist engage guide help involve join support"),
    "on": word_set("advise compliment congratulate"),
    "at": word_set(""),
}
# Whoever has one of these is the one to act: "has the right to sell", "her plan to leave".
_NOUNS_OF_ACTING = word_set("""
    ability agreement attempt authority capacity chance choice commitment decision desire difficulty
    duty effort election experience failure freedom habit intent intention interest job liberty
    licence license luck mistake need obligation offer opportunity option permission plan pleasure
    power privilege problem promise proposal reason refusal responsibility right time trouble way
    willingness
""")
_HAVING = HAVE | word_set("""
    acquire announce assume do exercise express find gain get got lose lost made make obtain receive
    reserve retain take took waive
""")
_TAKING_PART = word_set("assisted engaged experienced interested involved justified trained")
_CIRCUMSTANCES = word_set("after before despite for once since until upon when while without")
_PEOPLE = word_set("i you he she we they who")
_DONE_TO_PEOPLE = word_set("""
    acquitted arrested banned caught charged convicted detained dismissed elected executed expelled
    fined fired hospitalised hospitalized hurt injured jailed killed praised promoted punished
    released rescued sacked sentenced shot stopped sued suspended wounded
""")


class Governor(NamedTuple):
    """The verb above the clause, and what it has for a controller."""

    word: str
    subject: Phrase | None  # on the surface
    agent: Phrase | None
    object: Phrase | None  # on the surface, and the first of two
    is_passive: bool


def surface_subject(
    clauses: Clauses, governors: dict[int, Governor], group: VerbGroup, link: Link, is_passive: bool
) -> tuple[Phrase | None, bool]:
    """A verb's subject, spoken or understood, and whether it is surer than a labeller's guess."""
    sentence, subject = clauses.sentence, group.subject
    written = sentence.phrase(subject, group.is_shared)
    if not _is_understood(sentence, group, link):
        return written, group.has_clause and written is not None and not group.is_shared
    if link.parent is None or (governor := governors.get(link.parent)) is None:
        return written, False
    marker = sentence.text(*link.marker[:2]) if link.marker else ""
    above, antecedent = clauses.groups[link.parent], subject and sentence.gaps.link(subject)
    has_preposition = marker not in ("", "to")
    is_promise = is_form_of(governor.word, _SUBJECT_CONTROL) and not governor.is_passive
    if is_promise and link.relation == "complement" and marker == "to" and governor.object:
        return as_traced(governor.subject), True
    # After a preposition, a parser's trace is wrong more often than the rule. Elsewhere it holds,
    # unless it leads past a participle that has a subject of its own.
    if antecedent is not None and not (link.relation == "adverbial" and has_preposition):
        if antecedent is above.subject:
            return as_traced(governor.subject), False
        is_inside = any(node is above.path[-1] for node in sentence.ancestors(antecedent))
        if is_inside or (above.has_clause and not above.is_shared):
            return written, False
    chain = clauses.way_up(clauses.spines[group.number][-1])[0]
    if link.relation == "complement":
        found = _complement_controller(sentence, chain, marker, governor)
    else:
        noun = sentence.gaps.modified(chain[0]) if is_passive else None  # "the deed, as amended,"
        found = sentence.phrase(noun) or _adverbial_controller(
            sentence, marker, is_passive, governor
        )
    is_sure = above.is_shared if found else is_form_of(governor.word, _IMPERSONAL_VERBS)
    return as_traced(found), is_sure or has_preposition


def _is_understood(sentence: Sentence, group: VerbGroup, link: Link) -> bool:
    """Whether a verb's subject is left to control, as that of an imperative is not."""
    is_order = group.verb.category in ("VB", "VBP") and sentence.follows_punctuation(group.number)
    if link.relation == "relative" or (is_order and link.marker is None):
        return False
    if group.subject is None:
        return not group.is_finite
    return is_trace(group.subject, "*PRO*") or is_trace(group.subject, "*")


def _adverbial_controller(
    sentence: Sentence, marker: str, is_passive: bool, governor: Governor
) -> Phrase | None:
    """The understood subject of an adverbial clause, which `is_passive` or not."""
    if governor.object and is_form_of(governor.word, _OBJECT_CONTROL.get(marker, word_set(""))):
        return governor.object
    if is_passive or not governor.is_passive or governor.subject is None:
        return governor.subject
    is_person = sentence.text(*governor.subject[:2]) in _PEOPLE or governor.word in _DONE_TO_PEOPLE
    # "He was arrested after stealing a car", but "It was mended by adding a screw"
    is_circumstance = marker in _CIRCUMSTANCES or not marker
    return governor.subject if is_person and is_circumstance else governor.agent


def _complement_controller(
    sentence: Sentence, chain: list[Tree], marker: str, governor: Governor
) -> Phrase | None:
    """The understood subject of `chain[0]`. The chain leads up to the governor's phrase."""
    host = next((node for node in chain[1:3] if node.category in ("NP", "ADJP")), None)
    if host is not None:
        find = _in_adjective_phrase if host.category == "ADJP" else _in_noun_phrase
        return find(sentence, host, chain, governor)
    if {"SBJ", "PRD"}.intersection(chain[-1].function_tags):
        return None
    if governor.object and not sentence.words[governor.object.first].endswith(("self", "selves")):
        verbs = _OBJECT_CONTROL.get(marker)
        if verbs is None or is_form_of(governor.word, verbs):
            return governor.object  # "accused him of lying"
    if governor.is_passive and marker == "in" and governor.word not in _TAKING_PART:
        return governor.agent  # "is counted in computing the fee"
    is_impersonal = governor.word in BE or is_form_of(governor.word, _IMPERSONAL_VERBS)
    return None if is_impersonal and not governor.is_passive else governor.subject


def _head(phrase: Tree) -> str:
    return spelling(head_word(phrase) or phrase)


def _in_adjective_phrase(
    sentence: Sentence, host: Tree, chain: list[Tree], governor: Governor
) -> Phrase | None:
    if _IMPERSONAL_ADJECTIVES.intersection((_head(host), sentence.opening(host, 1))):
        return None
    if noun := sentence.gaps.modified(host):
        return sentence.phrase(noun)
    small_clause = chain[-1] if chain[-1].label == "S" else None  # "holds him liable for paying"
    found = governor.object if small_clause and governor.object else governor.subject
    is_it = found is not None and sentence.text(*found[:2]) == "it"  # "It is wise to leave"
    return None if is_it and _head(host) not in _ADJECTIVES_OF_IT else found


def _in_noun_phrase(
    sentence: Sentence, host: Tree, chain: list[Tree], governor: Governor
) -> Phrase | None:
    if _head(host).replace("ties", "ty").removesuffix("s") not in _NOUNS_OF_ACTING:
        return None
    if possessor := _possessor(sentence, host, chain[0]):
        return possessor
    if host is not chain[-1] or host.function_tags:
        return None
    if governor.object is not None and governor.object.past <= sentence.first(host):
        return governor.object  # "gives him the right to sell"
    return governor.subject if governor.is_passive or is_form_of(governor.word, _HAVING) else None


def _possessor(sentence: Sentence, phrase: Tree, clause: Tree) -> Phrase | None:
    """Of "the bank's duty", "its duty" and "the duty of the bank"."""
    for node in phrase.children:
        is_before = sentence.extent(node)[1] <= sentence.first(clause)
        if is_before and node.category == "PP" and sentence.opening(node, 1) in ("of", "by"):
            return sentence.phrase(object_of(node))
    node = phrase
    while node.children:
        node = node.children[0]
        if len(node.children) > 1 and node.children[-1].label == "POS":
            first, past = sentence.extent(node)
            return Phrase(first, past - 1, "NP")
    return sentence.phrase(node) if node.label == "PRP$" else None
