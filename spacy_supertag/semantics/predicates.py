"""Who did what: predicate-argument structure, read off function tags and empty categories.

This is the use for which the Penn Treebank has them (Marcus et al. 1994).
"""

from ..treebank.frames import complement_code, frame_of
from ..treebank.gaps import subject_of
from ..treebank.tree import Tree
from . import passives
from .clauses import Clauses
from .conditions import conditions
from .control import Governor, surface_subject
from .linking import link_roles
from .negation import negation
from .sentence import MODIFIER_TAGS, Phrase, Sentence, as_traced, is_trace, object_of
from .statement import Statement
from .verb_groups import VerbGroup, verb_groups
from .words import spelling, word_set

_ADVERBIALS = word_set("PP ADVP RB RBR")
_IMPERSONAL_PASSIVES = word_set("agreed decided hoped proposed recommended resolved suggested")


def statements_of(sentence: Sentence) -> list[Statement]:
    """One for each main verb, in the order of the words."""
    return _Reader(sentence).statements()


class _Reader:
    def __init__(self, sentence: Sentence) -> None:
        self.sentence, self.gaps, self.phrase = sentence, sentence.gaps, sentence.phrase
        self.groups = verb_groups(sentence)
        self.clauses = Clauses(sentence, self.groups)
        self.conditions = conditions(self.clauses)
        self.governors: dict[int, Governor] = {}

    def statements(self) -> list[Statement]:
        # From the top down, since a verb may take its subject from the one above.
        places = {id(node): place for place, (node, _, _) in enumerate(self.sentence.spans)}
        verbs = sorted(self.groups, key=lambda verb: places[id(self.clauses.spines[verb][-1])])
        found = {verb: self._statement(self.groups[verb]) for verb in verbs}
        return [found[verb] for verb in self.groups]

    def _statement(self, group: VerbGroup) -> Statement:
        sentence, verb = self.sentence, group.number
        is_passive, above = passives.is_passive(sentence, group), self.clauses.subordination(verb)
        statement = Statement(
            verb,
            "passive" if is_passive else "active",
            frame_of(group.path[1], len(sentence.sisters(group.verb)[0])),
            self.clauses.coordination(verb) or above,
            self.conditions.get(verb, []),
            negation(sentence, group, above.marker),
            self.phrase(next((one for one in group.auxiliaries if one.category == "MD"), None)),
        )
        extraposed = self._extraposed(group, is_passive)
        surface, is_sure = surface_subject(self.clauses, self.governors, group, above, is_passive)
        surface = None if extraposed else surface
        agent = passives.agent_of(sentence, group) if is_passive else None
        taken = (group.subject, agent, None if is_passive else extraposed)
        own = self._without(group.after, taken)
        objects = self._add_complements(statement, own, as_traced(surface))
        if is_passive:
            statement.subject = self._noun_in(agent)
            if not any(is_trace(node, "*") or _raises(node) for node in own):
                # Its trace is missing, or stands after a preposition.
                objects.insert(0, as_traced(surface))
            if (clause := self.phrase(extraposed)) and clause not in statement.clauses:
                statement.clauses.append(clause)
        else:
            statement.subject = self.phrase(extraposed, traced=True) or surface
        if objects:
            statement.object = objects[min(1, len(objects) - 1)]
            statement.indirect_object = objects[0] if len(objects) > 1 else None
        self._add_surroundings(statement, group, taken)
        link_roles(sentence, statement, is_sure)
        surface = surface if is_passive or extraposed else statement.subject
        first_object = None if is_passive else statement.indirect_object or statement.object
        self.governors[verb] = Governor(
            sentence.words[verb], surface, statement.subject, first_object, is_passive
        )
        return statement

    def _without(self, nodes: list[Tree], taken: tuple[Tree | None, ...]) -> list[Tree]:
        """The trace of a prepositional phrase goes with that phrase."""
        spoken = ((node.category == "PP" and self.gaps.filler(node)) or node for node in nodes)
        pairs = zip(nodes, spoken, strict=True)
        return [node for node, own in pairs if not any(own is one for one in taken)]

    def _add_complements(
        self, statement: Statement, nodes: list[Tree], surface: Phrase | None
    ) -> list[Phrase | None]:
        """Sort what follows a verb, and return the objects among it."""
        objects: list[Phrase | None] = []
        is_passive = statement.voice == "passive"
        for node in (node for node in nodes if not self._is_displaced(node)):
            code, noun = complement_code(node), None
            if code is None or code == "d" or self.phrase(node) in statement.conditions:
                self._add_modifier(statement, node)
            elif code == "n":
                noun = node
            elif code.endswith(".sc"):  # "painted the fence green" has an object and an attribute
                predicate = next(child for child in node.children if "PRD" in child.function_tags)
                statement.attribute = statement.attribute or self.phrase(predicate)
                noun = None if objects else subject_of(node)
                if noun and not is_passive and not noun.leaves():
                    noun = noun if is_trace(noun, "*T*") else None  # not in "swung open"
            elif phrase := self._relative_noun(node) or self.phrase(node):
                _add_complement(statement, code, phrase)
            if noun is not None:
                objects.append(surface if is_passive and is_trace(noun, "*") else self.phrase(noun))
        return objects

    def _add_surroundings(
        self, statement: Statement, group: VerbGroup, taken: tuple[Tree | None, ...]
    ) -> None:
        for node in self._without(group.around, taken):
            if not self._is_displaced(node):
                self._add_modifier(statement, node)
        for node in self._without(group.untraced, taken):
            if phrase := self._relative_noun(node) or self.phrase(node):
                statement.prepositional.append(phrase)
        for phrases in statement.modifiers.values():
            phrases.sort()

    def _add_modifier(self, statement: Statement, node: Tree) -> None:
        noun = self._relative_noun(node)
        phrase = noun or self.phrase(node)
        if phrase is None or phrase == statement.negation:
            return
        tags = [tag for tag in node.function_tags if tag in MODIFIER_TAGS]
        is_passive = statement.voice == "passive"
        is_adverbial = not node.function_tags and node.category in _ADVERBIALS
        if not tags and noun:
            statement.prepositional.append(noun)
        elif not tags and is_passive and passives.is_by_phrase(self.sentence, node):
            tags = [passives.by_kind(self.sentence, statement.verb, node) or "ADV"]
        elif not tags and (is_adverbial or phrase in statement.conditions):
            tags = ["ADV"]
        for tag in tags:
            statement.modifiers.setdefault(tag, []).append(phrase)

    def _noun_in(self, phrase: Tree | None) -> Phrase | None:
        """A preposition's object. For "to whom" it is the noun phrase that `whom` stands for."""
        inside = phrase and object_of(phrase)
        if phrase is None or inside is None:
            return None
        clause = self.sentence.parent(phrase)
        is_pronoun = phrase.category == "WHPP" and len(inside.leaves()) == 1
        noun = self.gaps.modified(clause) if is_pronoun and clause else None
        return self.phrase(noun or inside, traced=noun is not None)

    def _relative_noun(self, gap: Tree) -> Phrase | None:
        filler = self.gaps.filler(gap) if gap.category in ("PP", "WHPP", "ADVP") else None
        noun = self._noun_in(filler) if filler and filler.category == "WHPP" else None
        return noun if noun and noun.traced else None

    def _extraposed(self, group: VerbGroup, is_passive: bool) -> Tree | None:
        """The clause for which an empty "it" stands."""
        subject = group.subject
        for child in subject.children if subject else ():
            if is_trace(child, "*EXP*") and (clause := self.gaps.antecedent(child.children[0])):
                return clause
        if not is_passive or subject is None or self.sentence.opening(subject) != "it":
            return None
        # A parser may leave the trace out.
        for node in group.after + passives.shared_phrase(self.sentence, group):
            word, tags = self.sentence.opening(node, 1), [one.label for one in node.leaves()[:1]]
            is_marked = tags in (["IN"], ["WRB"]) and word not in ("that", "whether")
            is_statement = node.category == "SBAR" and not is_marked
            is_plan = node.category == "S" and spelling(group.verb) in _IMPERSONAL_PASSIVES
            if complement_code(node) and (is_statement or is_plan):
                return node
        return None

    def _is_displaced(self, node: Tree) -> bool:
        """Whether a phrase plays its role somewhere else, where a trace marks the place."""
        return bool(node.children) and self.gaps.has_moved(node)


def _add_complement(statement: Statement, code: str, phrase: Phrase) -> None:
    if code == "r":
        statement.particle = statement.particle or phrase
    elif code == "t":
        statement.attribute = statement.attribute or phrase
    elif code in ("p", "a"):
        statement.prepositional.append(phrase)
    else:
        statement.clauses.append(phrase)


def _raises(node: Tree) -> bool:
    """Whether a passive's surface subject is the subject of this clause."""
    return node.category == "S" and passives.strands(node)
