"""Linking a verb's learned PropBank roles to its subject, object, modal and negation.

Where the two differ, one gives way. The labeller knows better where the parser left a trace out or
tied it wrongly. The rules know better about what is spoken in the verb's own clause, and about what
PropBank's annotation hardly has: joined modals, subjects after a preposition, and "by cheque".
"""

from .agents import adverbial_kind
from .sentence import Phrase, Sentence, function_tag, object_of
from .statement import Statement
from .words import BE

_NO_ADVERBIALS = ("ARGM-PRR", "ARGM-LVB", "ARGM-CXN")  # parts of a predicate, as in "take care"


def link_roles(sentence: Sentence, statement: Statement, is_sure: bool) -> None:
    """Set `statement.roles`, and correct either side. `is_sure` is said of its subject."""
    roles = []
    for role in sentence.roles.get(statement.verb, ()):
        if role.label == "ARG0" and statement.voice == "passive":
            own = _passive_agent(sentence, statement, role)
        elif role.label == "ARG0":
            own = _active_agent(sentence, statement, role, is_sure)
        else:
            own = _other_role(sentence, statement, role)
        if own is role or (own and _has_room(sentence, statement.verb, own, role)):
            roles.append(own)
    statement.roles = sorted(filter(None, roles))
    _find_object(sentence, statement)


def _has_room(sentence: Sentence, verb: int, moved: Phrase, role: Phrase) -> bool:
    others = (one for one in sentence.roles[verb] if one is not role)
    return not any(map(moved.overlaps, (*others, Phrase(verb, verb + 1))))


def _in_place_of(role: Phrase, phrase: Phrase | None) -> Phrase | None:
    return phrase and role._replace(first=phrase.first, past=phrase.past)


def _is_oblique(sentence: Sentence, role: Phrase) -> bool:
    """As the `ARG0` is in "benefits from it" and "is contained herein"."""
    return sentence.covering(role.first, role.past).category in ("PP", "WHPP", "ADVP", "RB")


def _passive_agent(sentence: Sentence, statement: Statement, role: Phrase) -> Phrase | None:
    if sentence.words[role.first] == "by":
        node = sentence.covering(role.first, role.past)
        if kind := adverbial_kind(sentence.words[statement.verb], node):
            return role._replace(label=f"ARGM-{kind}")
        if node.category == "PP" and not role.overlaps(statement.subject):
            statement.subject = sentence.phrase(object_of(node))
            for tag, own in list(statement.modifiers.items()):
                statement.modifiers[tag] = [one for one in own if not role.overlaps(one)]
            statement.modifiers = {tag: own for tag, own in statement.modifiers.items() if own}
        return role
    if role.overlaps(statement.subject) or _is_oblique(sentence, role):
        return role
    return _in_place_of(role, statement.subject)


def _active_agent(
    sentence: Sentence, statement: Statement, role: Phrase, is_sure: bool
) -> Phrase | None:
    subject = statement.subject
    if subject and role.overlaps(subject):
        if role.overlaps(statement.object):  # a trace that the parser tied to the subject
            statement.object = None
        return role if role[:2] == subject[:2] else _in_place_of(role, subject)
    if _is_oblique(sentence, role):
        return role
    is_taken = any(map(role.overlaps, (statement.object, statement.indirect_object)))
    has_role = subject and any(map(subject.overlaps, sentence.roles[statement.verb]))
    if is_sure or is_taken or has_role or sentence.text(*role[:2]) in ("it", "there"):
        return _in_place_of(role, subject)
    statement.subject = Phrase(role.first, role.past, "NP-SBJ", traced=True)
    return role


def _other_role(sentence: Sentence, statement: Statement, role: Phrase) -> Phrase | None:
    is_modal = sentence.leaves[role.first].label == "MD"
    if role.label == "ARGM-MOD" and is_modal and not role.overlaps(statement.modal):
        return _in_place_of(role, statement.modal)
    if role.label == "ARGM-NEG" and statement.negation is None:
        if role.past != statement.verb:
            return None
        statement.negation = role._replace(label="")
    if role.label.startswith("ARGM") and role.label not in _NO_ADVERBIALS:
        if role.overlaps(statement.subject):
            return None
        if statement.object and role[:2] == statement.object[:2]:  # as "today" may be taken for
            statement.modifiers.setdefault(function_tag(role.label), []).append(statement.object)
            statement.object, statement.indirect_object = statement.indirect_object, None
    return role


def _find_object(sentence: Sentence, statement: Statement) -> None:
    """A noun phrase that is `ARG1` beside an `ARG0`, if the rules have found no use for it."""
    by_label, verb = {role.label: role for role in statement.roles}, statement.verb
    patient = by_label.get("ARG1")
    if patient is None or "ARG0" not in by_label or statement.voice == "passive":
        return
    others = statement.subject, statement.attribute, *statement.clauses, *statement.prepositional
    if statement.object or any(map(patient.overlaps, others)) or sentence.words[verb] in BE:
        return
    is_stranding = any(leaf.label in ("IN", "TO") for leaf in sentence.leaves[verb + 1 : verb + 2])
    category = sentence.covering(patient.first, patient.past).category
    if category in ("NP", "WHNP") and not is_stranding:  # not in "What did you vote for?"
        statement.object = Phrase(patient.first, patient.past, "NP", traced=True)
