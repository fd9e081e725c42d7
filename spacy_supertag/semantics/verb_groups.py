"""A main verb's place in its clause: its auxiliaries, its sisters and its surface subject."""

from dataclasses import dataclass, field

from ..treebank.frames import FRAMED_PHRASES, complement_code
from ..treebank.gaps import subject_of
from ..treebank.labels import is_verb
from ..treebank.tree import Tree
from .sentence import CLAUSES, JOINERS, Sentence, is_trace
from .words import BE, is_auxiliary, is_verb_word, word_set

_FINITE = word_set("VBD VBP VBZ MD")

# Participles that have become prepositions or conjunctions (Quirk et al. 1985).
_PREPOSITIONS = word_set(
    "according barring concerning depending excepting excluding including notwithstanding owing "
    "regarding"
)
_PREPOSITIONS_IN_ADVERBIALS = word_set("based compared considering given judging pending")
_CONJUNCTIONS = word_set("assuming given granted provided providing supposing")


@dataclass
class VerbGroup:
    """What stands on the way from a verb up to its clause."""

    number: int
    place: int  # among conjuncts. In "may, but need not, pay", that of `pay` is at `may`
    verb: Tree
    path: list[Tree]  # the verb, its verb phrases, and its clause if it has one
    after: list[Tree] = field(default_factory=list)  # the phrases that may be its complements
    around: list[Tree] = field(default_factory=list)  # the others, the nearest first
    auxiliaries: list[Tree] = field(default_factory=list)  # with modals, the nearest first
    untraced: list[Tree] = field(default_factory=list)  # a "to whom" whose trace is left out
    subject: Tree | None = None  # as it stands in the tree, so perhaps a gap
    is_shared: bool = False  # the subject is that of an earlier clause, or a modified noun

    @property
    def has_clause(self) -> bool:
        return self.path[-1].category in CLAUSES

    @property
    def is_finite(self) -> bool:
        return any(one.category in _FINITE for one in (self.verb, *self.auxiliaries))

    @property
    def has_own_subject(self) -> bool:
        """One that is spoken, in its own clause."""
        return self.has_clause and self.subject is not None and bool(self.subject.leaves())


def verb_groups(sentence: Sentence) -> dict[int, VerbGroup]:
    """Each main verb's, by the number of its word."""
    shared = _shared_phrases(sentence)
    stranded = {id(phrase) for phrase in shared.values()}
    groups = (
        _group(sentence, number, shared)
        for number, leaf in enumerate(sentence.leaves)
        if is_verb(leaf.label)
        and _is_main_verb(sentence, leaf)
        and id(sentence.parent(leaf)) not in stranded
    )
    return {group.number: group for group in groups if not _is_function_word(sentence, group)}


def _is_main_verb(sentence: Sentence, leaf: Tree) -> bool:
    """Not an auxiliary, nor a participle that is used as an adjective."""
    parent = sentence.parent(leaf)
    if parent is None or (parent.category not in FRAMED_PHRASES and parent.category != "S"):
        return False
    for sister in sentence.sisters(leaf)[1] if is_auxiliary(leaf) else ():
        if "PRD" in sister.function_tags or (parent.category == "VP" and _is_object(sister)):
            return True
        if _is_verb_phrase(sister):
            return sentence.gaps.filler(sister) is None  # after an ellipsis, no other verb is left
    return True


def _is_object(node: Tree) -> bool:
    return node.label == "NP" and len(node.leaves()) > 1  # "all" and "both" may float there


def _is_verb_phrase(node: Tree) -> bool:
    if node.category == "UCP":
        return any(child.category == "VP" for child in node.children)
    return node.category == "VP"


def _is_function_word(sentence: Sentence, group: VerbGroup) -> bool:
    """As in "including tax", "provided that he pays" and "but not limited to"."""
    number, word = group.number, sentence.words[group.number]
    if word == "limited":
        return sentence.word(number - 1) == "not" and "including" in sentence.words[:number][-5:]
    is_set_off = sentence.follows_punctuation(number) or sentence.word(number - 1) in ("and", "but")
    is_bare = not group.auxiliaries and not group.has_own_subject
    tags = group.path[-1].function_tags
    if word in _CONJUNCTIONS and _takes_clause(sentence, group):
        if word == "provided" and sentence.word(number - 1) in (";", "("):
            return True
        is_adjunct = is_bare and group.has_clause and "NOM" not in tags
        is_first_verb = group.has_own_subject and group.is_finite and len(group.path) == 3
        return is_adjunct or (sentence.follows_punctuation(number) and not is_first_verb)
    if word in _PREPOSITIONS:
        is_gerund = "NOM" in tags or (group.has_clause and not tags)
        return is_set_off or (is_bare and not is_gerund)
    return word in _PREPOSITIONS_IN_ADVERBIALS and is_bare and "ADV" in tags


def _takes_clause(sentence: Sentence, group: VerbGroup) -> bool:
    following = sentence.words[group.number + 1 : group.number + 6]
    words = [word for word in following if word not in (",", "however", "further", "always")]
    spoken = [node for node in group.after if node.children and sentence.is_spoken(node)]
    is_clause = any(complement_code(node) in ("b", "s") for node in spoken[:1])
    return is_clause or words[:1] == ["that"] or "however" in following[:2]


def _shared_phrases(sentence: Sentence) -> dict[int, Tree]:
    """Right node raising: in "cannot and will not [resell it]", the first phrase that it ends.

    The keys are the shared phrases' `id`. A parser often leaves out the trace.
    """
    phrases = [node for node, _, _ in sentence.spans if node.category == "VP"]
    shared: dict[int, Tree] = {}
    for place, phrase in enumerate(phrases):
        raised = (one for one in phrase.children if one.category == "VP" and is_trace(one, "*RNR*"))
        found = next(map(sentence.gaps.filler, raised), None)
        if found is None and _is_stranded(sentence, phrase):
            later = phrases[place + 1 :]
            found = next((one for one in later if _resumes(sentence, one, phrase)), None)
        if found is not None and sentence.first(found) >= sentence.extent(phrase)[1]:
            shared.setdefault(id(found), phrase)
    return shared


def _is_stranded(sentence: Sentence, phrase: Tree) -> bool:
    """Whether it is an auxiliary without a verb, before a conjunction."""
    first, past = sentence.extent(phrase)
    if not 0 < past - first <= 3 or not is_auxiliary(sentence.leaves[first]):
        return False
    own = [leaf.label for leaf in sentence.leaves[first + 1 : past]]
    following = [leaf.label for leaf in sentence.leaves[past : past + 2] if leaf.label != ","]
    return sentence.words[first] not in BE and {*own} <= {"RB", ","} and following[:1] == ["CC"]


def _resumes(sentence: Sentence, phrase: Tree, stranded: Tree) -> bool:
    """Whether it stands apart from the last conjunct, or follows nothing but auxiliaries."""
    first, end = sentence.first(phrase), sentence.extent(stranded)[1]
    if not sentence.is_spoken(phrase) or first < end + 2:
        return False
    verb, before = sentence.leaves[first], sentence.sisters(phrase)[0]
    if verb.label not in ("VB", "VBP"):
        return False
    if sentence.words[first - 1] == "," or (before and before[-1].category == "VP"):
        return True
    between = (leaf for leaf in sentence.leaves[end:first] if leaf.label not in ("CC", "RB"))
    return {is_auxiliary(leaf) for leaf in between} == {True}


def _group(sentence: Sentence, number: int, shared: dict[int, Tree]) -> VerbGroup:
    node = verb = sentence.leaves[number]
    group = VerbGroup(number, number, verb, [verb])
    while (parent := shared.get(id(node)) or sentence.parent(node)) is not None:
        if parent.category not in CLAUSES and parent.category not in ("VP", "UCP"):
            group.subject, group.is_shared = sentence.gaps.modified(node), True
            break
        after: list[Tree] = []
        if id(node) in shared:
            before = list(filter(sentence.is_spoken, parent.children))
            group.place = sentence.first(parent)
        elif node is verb:
            before, group.after = _own_conjunct(*sentence.sisters(node))
        else:
            before, after = _outside_conjuncts(*sentence.sisters(node))
        if node.category == parent.category == "VP" and any(map(_is_object, before)):
            break  # a participle after another verb's object
        before = _first_of_joined_auxiliaries(before)
        group.around += after + before
        group.auxiliaries += filter(is_auxiliary, reversed(before))
        group.path.append(parent)
        if parent.category in CLAUSES:
            _find_subject(sentence, group, parent, node)
            fronted = (one for one in sentence.sisters(parent)[0] if one.category == "WHPP")
            group.untraced = [one for one in fronted if not sentence.gaps.has_moved(one)]
            break
        node = parent
    return group


def _own_conjunct(before: list[Tree], after: list[Tree]) -> tuple[list[Tree], list[Tree]]:
    """In "washed and fried the fish" the verbs share what follows the last of them."""
    verbs = [i for i, one in enumerate(before) if is_verb_word(one)]
    if verbs and any(one.category in (*JOINERS, ",") for one in before[verbs[-1] :]):
        before = before[: verbs[0]] + before[verbs[-1] + 1 :]
    for i, one in enumerate(after):
        if is_verb_word(one) and any(part.children for part in after[:i]):
            return before, after[:i]
    return before, [one for one in after if not is_verb_word(one)]


def _outside_conjuncts(before: list[Tree], after: list[Tree]) -> tuple[list[Tree], list[Tree]]:
    """Leave out other verb phrases, and the words between them that belong to those."""
    earlier = [i for i, one in enumerate(before) if one.category == "VP"]
    later = [i for i, one in enumerate(after) if one.category == "VP"]
    if earlier:
        before = before[: earlier[0]] + before[earlier[-1] + 1 :]
    return before, after[later[-1] + 1 :] if later else after


def _first_of_joined_auxiliaries(before: list[Tree]) -> list[Tree]:
    """Of a flat "may or may not", "may"."""
    for i, one in enumerate(before):
        is_between = any(map(is_auxiliary, before[:i])) and any(map(is_auxiliary, before[i:]))
        if one.category == "CC" and is_between:
            return before[:i]
    return before


def _find_subject(sentence: Sentence, group: VerbGroup, clause: Tree, predicate: Tree) -> None:
    before, after = sentence.sisters(predicate)
    tagged = [one for one in [*reversed(before), *after] if "SBJ" in one.function_tags]
    if not tagged:  # as in a treebank without function tags
        nearby = [*reversed(before), *(after if clause.category != "S" else ())]
        tagged = [one for one in nearby if one.category == "NP" and not one.function_tags]
    if tagged:
        group.subject = tagged[0]
        group.after = [one for one in group.after if one is not group.subject]
    elif (above := sentence.parent(clause)) is not None and above.category in CLAUSES:
        group.subject, group.is_shared = subject_of(above), True
        if group.subject is None and group.verb.category in ("VBD", "VBZ"):
            conjuncts = reversed(sentence.sisters(clause)[0])
            group.subject = next(filter(None, map(subject_of, conjuncts)), None)
