"""Which verbs are passive, and which of their phrases names the agent."""

from ..treebank.tree import Tree
from .agents import adverbial_kind
from .sentence import Sentence, function_tag, is_trace, object_of
from .verb_groups import VerbGroup, verb_groups
from .words import BE, GET, spelling


def voices_of(tree: Tree) -> dict[int, str]:
    """Each main verb's, by the number of its word."""
    groups = verb_groups(sentence := Sentence(tree))
    return {i: "passive" if is_passive(sentence, one) else "active" for i, one in groups.items()}


def is_passive(sentence: Sentence, group: VerbGroup) -> bool:
    nearest = spelling(group.auxiliaries[0]) if group.auxiliaries else None
    tag = group.verb.category
    if tag not in ("VBN", "VBD") or spelling(group.verb) in BE:
        return False
    if nearest in BE or nearest in GET:
        return spelling(group.verb) != "gone"
    has_trace = any(is_trace(node, "*") or strands(node) for node in group.after)
    has_agent = any(map(_is_tagged_as_agent, _prepositional_phrases(sentence, group)))
    if nearest is not None:
        return nearest in ("'s", "s") and (has_trace or has_agent)  # "'s" is "is" or "has"
    if tag == "VBD" and group.has_own_subject:  # "seemed * to go" has a trace too
        return any(is_trace(node, "*") for node in group.after)
    if has_trace or tag == "VBD":
        return has_trace
    # A bare participle with a subject and an object of its own is a mistagged past tense.
    return not group.has_own_subject or has_agent


def strands(node: Tree) -> bool:
    """Whether a passive's trace is in this phrase: "was slept in *", "is said * to be"."""
    return node.category in ("PP", "S") and any(is_trace(child, "*") for child in node.children)


def agent_of(sentence: Sentence, group: VerbGroup) -> Tree | None:
    """The `by` phrase of a passive that names who did it."""
    phrases = _prepositional_phrases(sentence, group)
    for phrase in sorted(phrases, key=_is_tagged_as_agent, reverse=True):
        is_plain = is_by_phrase(sentence, phrase) and not phrase.function_tags
        if (is_plain or _is_tagged_as_agent(phrase)) and not by_kind(
            sentence, group.number, phrase
        ):
            return phrase
    return None


def is_by_phrase(sentence: Sentence, node: Tree) -> bool:
    is_phrase = node.category in ("PP", "WHPP") and object_of(node) is not None
    return is_phrase and sentence.opening(node, 1) == "by"


def by_kind(sentence: Sentence, verb: int, phrase: Tree) -> str | None:
    """The function tag of a `by` phrase that names no agent."""
    role = sentence.role_of(verb, phrase)
    learned = function_tag(role) if role.startswith("ARGM") else None
    return adverbial_kind(sentence.words[verb], phrase) or learned


def _is_tagged_as_agent(phrase: Tree) -> bool:
    return any("LGS" in node.function_tags for node in [phrase, *phrase.children])


def _prepositional_phrases(sentence: Sentence, group: VerbGroup) -> list[Tree]:
    """Where they stand or where they have moved to."""
    phrases = [node for node in group.after + group.around if node.category == "PP"]
    phrases += [*filter(_is_tagged_as_agent, shared_phrase(sentence, group)), *group.untraced]
    return [sentence.gaps.filler(node) or node for node in phrases]


def shared_phrase(sentence: Sentence, group: VerbGroup) -> list[Tree]:
    """The one after the last verb of "was arrested and questioned by the police", or none."""
    own = sentence.parent(group.verb)
    whole = own and sentence.parent(own)
    if whole is None or whole.category != "VP" or any(map(sentence.is_spoken, group.after)):
        return []
    last = whole.children[-1]
    if last is own or last.category != "VP" or last.children[0].label not in ("VBN", "VBD"):
        return []
    return list(filter(sentence.is_spoken, last.children[1:]))[:1]
