"""A main verb's place in its clause: its auxiliaries, its sisters and its surface subject."""

from dataclasses import dataclass, field

from ..treebank.frames import FRAMED_PHRASES
from ..treebank.gaps import Gaps, subject_of
from ..treebank.labels import is_verb
from ..treebank.tree import Tree

BE = frozenset({"be", "am", "is", "are", "was", "were", "been", "being", "'m", "'re", "ai", "im"})
GET = frozenset({"get", "gets", "got", "gotten", "getting"})
HAVE = frozenset({"have", "has", "had", "having", "'ve", "'d", "ve", "of"})
_DO = frozenset({"do", "does", "did"})
_AUXILIARIES = BE | GET | HAVE | _DO | {"'s", "s", "m", "re", "r"}
_CLAUSES = frozenset({"S", "SQ", "SINV"})
_JOINERS = frozenset({"CC", "CONJP"})


def spelling(leaf: Tree) -> str:
    return (leaf.word or "").lower().replace("’", "'")


def is_verb_word(node: Tree) -> bool:
    return node.word is not None and is_verb(node.label)


def is_auxiliary(node: Tree) -> bool:
    """Whether it is a form of a verb that can be one."""
    return is_verb_word(node) and spelling(node) in _AUXILIARIES


@dataclass
class VerbGroup:
    """What stands on the way from a verb up to its clause."""

    verb: Tree
    after: list[Tree] = field(default_factory=list)  # the phrases that may be its complements
    around: list[Tree] = field(default_factory=list)  # the others, which may modify it
    auxiliaries: list[Tree] = field(default_factory=list)  # with modals, the nearest first
    clause: Tree | None = None
    subject: Tree | None = None  # as it stands in the tree, so perhaps a gap
    is_shared: bool = False  # the subject is that of an earlier clause, or a modified noun


def is_main_verb(leaf: Tree, gaps: Gaps) -> bool:
    """Not an auxiliary, nor a participle that is used as an adjective or a preposition."""
    parent = gaps.parent(leaf)
    if not is_verb_word(leaf) or parent is None:
        return False
    if parent.category not in FRAMED_PHRASES and parent.category != "S":
        return False
    if not is_auxiliary(leaf):
        return True
    for sister in _split(parent, leaf)[1]:
        if "PRD" in sister.function_tags:
            return True
        if _is_verb_phrase(sister):
            return gaps.filler(sister) is None  # after an ellipsis, no other verb is left
    return True


def verb_group(verb: Tree, gaps: Gaps) -> VerbGroup:
    group, node = VerbGroup(verb), verb
    while (parent := gaps.parent(node)) is not None:
        if parent.category not in _CLAUSES and parent.category not in ("VP", "UCP"):
            group.subject, group.is_shared = gaps.modified(node), True
            break
        before, after = _split(parent, node)
        if node is verb:
            before, after = _own_conjunct(before, after)
            group.after = after
        else:
            before, after = _outside_conjuncts(node, before, after)
            group.around += after
        group.around += before
        group.auxiliaries += [
            one for one in reversed(before) if one.category == "MD" or is_auxiliary(one)
        ]
        if parent.category in _CLAUSES:
            group.clause = parent
            _find_subject(group, parent, node, gaps)
            break
        node = parent
    return group


def _is_verb_phrase(node: Tree) -> bool:
    if node.category == "UCP":
        return any(child.category == "VP" for child in node.children)
    return node.category == "VP"


def _split(parent: Tree, child: Tree) -> tuple[list[Tree], list[Tree]]:
    position = next(i for i, one in enumerate(parent.children) if one is child)
    return parent.children[:position], parent.children[position + 1 :]


def _own_conjunct(before: list[Tree], after: list[Tree]) -> tuple[list[Tree], list[Tree]]:
    """In "washed and fried the fish" the verbs share what follows the last of them."""
    verbs = [i for i, one in enumerate(before) if is_verb_word(one)]
    if verbs and any(one.category in (*_JOINERS, ",") for one in before[verbs[-1] :]):
        before = before[: verbs[0]] + before[verbs[-1] + 1 :]
    for i, one in enumerate(after):
        if is_verb_word(one) and any(part.children for part in after[:i]):
            return before, after[:i]
    return before, [one for one in after if not is_verb_word(one)]


def _outside_conjuncts(
    node: Tree, before: list[Tree], after: list[Tree]
) -> tuple[list[Tree], list[Tree]]:
    """Leave out other verb phrases, and the words between them that belong to those."""
    earlier = [i for i, one in enumerate(before) if one.category == "VP"]
    later = [i for i, one in enumerate(after) if one.category == "VP"]
    if earlier:
        before = before[: earlier[0]] + before[earlier[-1] + 1 :]
    return before, after[later[-1] + 1 :] if later else after


def _find_subject(group: VerbGroup, clause: Tree, predicate: Tree, gaps: Gaps) -> None:
    before, after = _split(clause, predicate)
    tagged = [one for one in [*reversed(before), *after] if "SBJ" in one.function_tags]
    if not tagged:  # as in a treebank without function tags
        nearby = [*reversed(before), *(after if clause.category != "S" else ())]
        tagged = [one for one in nearby if one.category == "NP" and not one.function_tags]
    if tagged:
        group.subject = tagged[0]
        group.after = [one for one in group.after if one is not group.subject]
    elif (above := gaps.parent(clause)) is not None and above.category in _CLAUSES:
        group.subject, group.is_shared = subject_of(above), True
        if group.subject is None and group.verb.category in ("VBD", "VBZ"):
            conjuncts = reversed(_split(above, clause)[0])
            group.subject = next(filter(None, map(subject_of, conjuncts)), None)
