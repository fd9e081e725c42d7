"""Who did what: predicate-argument structure, read off function tags and empty categories.

This is the use for which the Penn Treebank has them (Marcus et al. 1994).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..treebank.frames import complement_code, frame_of
from ..treebank.gaps import Gaps, subject_of
from ..treebank.labels import EMPTY_TAG, split_label, split_trace
from ..treebank.tree import Tree, word_spans
from .verb_groups import BE, GET, VerbGroup, is_main_verb, spelling, verb_group

_NEGATIONS = frozenset({"not", "n't", "nt", "never", "no longer"})
_MODIFIER_TAGS = ("TMP", "LOC", "DIR", "MNR", "PRP", "EXT", "BNF", "ADV")
_EDGE_TAGS = frozenset({",", ":"})
_ADVERBIALS = frozenset({"PP", "ADVP", "RB", "RBR"})


class Phrase(NamedTuple):
    """Words of the sentence, by their numbers. `traced` if they stand elsewhere than their role."""

    first: int
    past: int
    label: str
    traced: bool = False


@dataclass
class Roles:
    """A main verb and its arguments. `doc.predicates.Predicate` says what each is."""

    verb: int
    voice: Literal["active", "passive"]
    frame: str
    subject: Phrase | None = None
    object: Phrase | None = None
    indirect_object: Phrase | None = None
    attribute: Phrase | None = None
    clauses: list[Phrase] = field(default_factory=list)
    prepositional: list[Phrase] = field(default_factory=list)
    particle: Phrase | None = None
    modal: Phrase | None = None
    negation: Phrase | None = None
    modifiers: dict[str, list[Phrase]] = field(default_factory=dict)


def roles_of(tree: Tree) -> list[Roles]:
    """One for each main verb, in the order of the words."""
    return list(_Sentence(tree).roles())


class _Sentence:
    def __init__(self, tree: Tree) -> None:
        self.gaps, self.leaves = Gaps(tree), tree.leaves()
        self.extents = {id(node): (first, past) for node, first, past in word_spans(tree)}

    def roles(self) -> Iterator[Roles]:
        for number, leaf in enumerate(self.leaves):
            if is_main_verb(leaf, self.gaps):
                yield self._roles(number, verb_group(leaf, self.gaps))

    def _roles(self, number: int, group: VerbGroup) -> Roles:
        is_passive = self._is_passive(group)
        parent = self.gaps.parent(group.verb) or group.verb
        position = next(i for i, child in enumerate(parent.children) if child is group.verb)
        roles = Roles(number, "passive" if is_passive else "active", frame_of(parent, position))
        surface = self._phrase(group.subject, group.is_shared)
        agent = self._agent(group) if is_passive else None
        extraposed = self._extraposed(group.subject)
        own = [node for node in group.after if node is not agent and node is not extraposed]
        objects = self._add_complements(roles, own, _traced(surface))
        if is_passive:
            roles.subject = self._phrase(agent and _object_of(agent))
            if not any(_is_trace(node, "*") or _raises(node) for node in own):
                objects.insert(0, _traced(surface))  # its trace is missing, or after a preposition
        else:
            roles.subject = self._phrase(extraposed, traced=True) or surface
        if objects:
            roles.object = objects[min(1, len(objects) - 1)]
            roles.indirect_object = objects[0] if len(objects) > 1 else None
        self._add_surroundings(roles, group, (group.subject, agent, extraposed))
        return roles

    def _add_complements(
        self, roles: Roles, nodes: list[Tree], surface: Phrase | None
    ) -> list[Phrase | None]:
        """Sort what follows a verb, and return the objects among it."""
        objects: list[Phrase | None] = []
        for node in (node for node in nodes if not self._is_displaced(node)):
            code, noun = complement_code(node), None
            if code == "n":
                noun = node
            elif code is None or code == "d":
                self._add_modifier(roles, node)
            elif code.endswith(".sc"):  # "painted the fence green" has an object and an attribute
                predicate = next(child for child in node.children if "PRD" in child.function_tags)
                roles.attribute = roles.attribute or self._phrase(predicate)
                noun = None if objects else subject_of(node)
                if noun and roles.voice == "active" and not noun.leaves():
                    noun = noun if _is_trace(noun, "*T*") else None  # not in "swung open"
            elif phrase := self._phrase(node):
                _add_complement(roles, code, phrase)
            if noun is not None:
                is_promoted = roles.voice == "passive" and _is_trace(noun, "*")
                objects.append(surface if is_promoted else self._phrase(noun))
        return objects

    def _add_surroundings(
        self, roles: Roles, group: VerbGroup, taken: tuple[Tree | None, ...]
    ) -> None:
        for node in group.around:
            if not any(node is one for one in taken) and not self._is_displaced(node):
                self._add_modifier(roles, node)
        for phrases in roles.modifiers.values():
            phrases.sort()
        roles.modal = self._phrase(next((a for a in group.auxiliaries if a.category == "MD"), None))

    def _add_modifier(self, roles: Roles, node: Tree) -> None:
        if self._is_negation(node):
            roles.negation = roles.negation or self._phrase(node)
            return
        tags = [tag for tag in node.function_tags if tag in _MODIFIER_TAGS]
        if not node.function_tags and node.category in _ADVERBIALS:
            tags = ["ADV"]
        if tags and (phrase := self._phrase(node)):
            for tag in tags:
                roles.modifiers.setdefault(tag, []).append(phrase)

    def _is_negation(self, node: Tree) -> bool:
        first, past = self.extents[id(node)]
        if past - first > 2 or node.category not in ("RB", "ADVP"):
            return False
        following = [spelling(leaf) for leaf in self.leaves[past : past + 1]]
        words = " ".join(map(spelling, self.leaves[first:past]))
        return words in _NEGATIONS and (words == "never" or following != ["only"])

    def _is_passive(self, group: VerbGroup) -> bool:
        nearest = spelling(group.auxiliaries[0]) if group.auxiliaries else None
        tag = group.verb.category
        if tag not in ("VBN", "VBD") or spelling(group.verb) in BE:
            return False
        if nearest in BE or nearest in GET:
            return spelling(group.verb) != "gone"
        has_trace = any(_is_trace(node, "*") or _strands(node) for node in group.after)
        if nearest is not None:  # "'s" is "is" or "has"
            is_unclear = nearest in ("'s", "s")
            return is_unclear and (has_trace or self._agent(group, tagged=True) is not None)
        if has_trace or tag == "VBD":
            return has_trace
        # A bare participle with a subject and an object of its own is a mistagged past tense.
        has_subject = group.clause is not None and group.subject and group.subject.leaves()
        return not has_subject or self._agent(group, tagged=True) is not None

    def _agent(self, group: VerbGroup, tagged: bool = False) -> Tree | None:
        """The `by` phrase of a passive, where it stands or where it has moved to."""
        phrases = [node for node in group.after + group.around if node.category == "PP"]
        phrases += self._shared_agents(group)
        phrases = [self.gaps.filler(node) or node for node in phrases]
        for phrase in phrases:
            if _has_agent(phrase):
                return phrase
        for phrase in () if tagged else phrases:
            inside = _object_of(phrase)
            is_by = spelling(phrase.children[0]) == "by" and not phrase.function_tags
            if is_by and inside is not None and inside.category in ("NP", "WHNP"):
                return phrase
        return None

    def _shared_agents(self, group: VerbGroup) -> list[Tree]:
        """The agent after the last verb of "was arrested and questioned by the police"."""
        own = self.gaps.parent(group.verb)
        whole = own and self.gaps.parent(own)
        if whole is None or whole.category != "VP" or any(node.leaves() for node in group.after):
            return []
        last = whole.children[-1]
        if last is own or last.category != "VP" or last.children[0].category != "VBN":
            return []
        spoken = [node for node in last.children[1:] if node.leaves()][:1]
        return [node for node in spoken if node.category == "PP" and _has_agent(node)]

    def _extraposed(self, subject: Tree | None) -> Tree | None:
        """The clause for which an empty "it" stands."""
        for child in subject.children if subject else ():
            if _is_trace(child, "*EXP*"):
                return self.gaps.antecedent(child.children[0])
        return None

    def _is_displaced(self, node: Tree) -> bool:
        """Whether a phrase plays its role somewhere else, where a trace marks the place."""
        return bool(node.children) and self.gaps.has_moved(node)

    def _phrase(self, node: Tree | None, traced: bool = False) -> Phrase | None:
        """The words of a phrase, or those that fill it if it is a gap."""
        if node is None:
            return None
        filler = node if self._has_words(node) else self.gaps.filler(node)
        if filler is None:
            return None
        parts = [filler] if id(filler) in self.extents else filler.children
        first, past = self.extents[id(parts[0])][0], self.extents[id(parts[-1])][1]
        while past - first > 1 and self.leaves[past - 1].label in _EDGE_TAGS:
            past -= 1
        return Phrase(first, past, split_label(node.label).unindexed, traced or filler is not node)

    def _has_words(self, node: Tree) -> bool:
        first, past = self.extents.get(id(node), (0, 0))
        return past > first or bool(node.leaves())


def _add_complement(roles: Roles, code: str, phrase: Phrase) -> None:
    if code == "r":
        roles.particle = roles.particle or phrase
    elif code == "t":
        roles.attribute = roles.attribute or phrase
    elif code in ("p", "a"):
        roles.prepositional.append(phrase)
    else:
        roles.clauses.append(phrase)


def _traced(phrase: Phrase | None) -> Phrase | None:
    return phrase and phrase._replace(traced=True)


def _is_trace(node: Tree, kind: str) -> bool:
    if len(node.children) != 1 or node.children[0].label != EMPTY_TAG:
        return False
    return split_trace(node.children[0].word or "")[0] == kind


def _strands(node: Tree) -> bool:
    """Whether a passive's trace is in this phrase: "was slept in *", "is said * to be"."""
    return node.category in ("PP", "S") and any(_is_trace(child, "*") for child in node.children)


def _raises(node: Tree) -> bool:
    """Whether a passive's surface subject is the subject of this clause."""
    return node.category == "S" and _strands(node)


def _has_agent(phrase: Tree) -> bool:
    return any("LGS" in node.function_tags for node in [phrase, *phrase.children])


def _object_of(phrase: Tree) -> Tree | None:
    inside = [child for child in phrase.children if child.children]
    tagged = [child for child in inside if "LGS" in child.function_tags]
    nouns = [child for child in inside if child.category in ("NP", "WHNP", "S", "SBAR")]
    return next(iter(tagged + nouns), None)
