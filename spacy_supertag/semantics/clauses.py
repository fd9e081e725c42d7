"""How each verb's clause is tied to the others: by coordination or subordination."""

import re
from itertools import dropwhile, pairwise
from typing import Literal, NamedTuple

from ..treebank.frames import complement_code
from ..treebank.tree import Tree
from .sentence import CLAUSES, JOINERS, Phrase, Sentence, is_trace
from .verb_groups import VerbGroup
from .words import is_verb_word, word_set

Relation = Literal["main", "conjunct", "complement", "adverbial", "relative", "participle"]

_WHOLE_CLAUSES = CLAUSES | {"SBARQ"}
_DEPENDENT_TAGS = word_set("ADV CLR LOC MNR NOM PRD PRP SBJ TMP TPC")
_NOMINALS = word_set("NP NML NX WHNP")
# Subordinators of several words, which a tree spreads over several phrases.
_COMPLEX_MARKER = re.compile(
    r"(?:(?:only|even|just|but|and|for) )*(?:"
    r"(?:provided|providing|assuming|supposing|given|granted|considering)"
    r"(?: (?:however|further|always|only|also))*(?: that)?"
    r"|(?:as|so) (?:long|soon|far) as|in (?:the )?(?:\S+ )?(?:event|case)(?: that| of)?"
    r"|(?:up)?on (?:the )?(?:condition|understanding|grounds?)(?: that)?|to the extent(?: that)?"
    r"|for (?:the )?purposes? of|as a result of|with a view to|in addition to|(?:prior|due) to"
    r"|(?:instead|because) of|rather than|by the time(?: that)?|(?:each|every) time(?: that)?)"
)
_ADVERBIAL_MARKERS = word_set(
    "after although as because before besides by despite except lest once since than though "
    "through till unless until upon whenever whereas while whilst without"
)


class Link(NamedTuple):
    relation: Relation
    parent: int | None = None  # its verb
    marker: Phrase | None = None


class Clauses:
    """A verb's *spine* is the nodes that it heads, from its word up. Conjuncts share their top."""

    def __init__(self, sentence: Sentence, groups: dict[int, VerbGroup]) -> None:
        self.sentence, self.groups = sentence, groups
        self.spines = {verb: self._spine(group) for verb, group in groups.items()}
        last_first = sorted(groups, key=lambda verb: (groups[verb].place, verb), reverse=True)
        self.owners = {id(node): verb for verb in last_first for node in self.spines[verb]}
        gaps = (node for node, first, past in sentence.spans if first == past and node.children)
        self._traces = {id(moved): gap for gap in gaps if (moved := self._moved_from(gap))}

    def coordination(self, verb: int) -> Link | None:
        """The link to the first conjunct, if this verb is a later one."""
        for below, node in pairwise(self.spines[verb]):
            joiners = [one for one in node.children if one.category in JOINERS]
            # Clauses that only stand side by side are each a statement of its own.
            if (first := self.owners[id(node)]) != verb and (joiners or node.category == "VP"):
                before = [one for one in joiners if self.sentence.first(one) < verb]
                marker = before[-1] if before and self._adjoins(before[-1], below) else None
                return Link("conjunct", first, self.sentence.phrase(marker))
        return None

    def subordination(self, verb: int) -> Link:
        """The link of the whole coordination, if the verb is in one."""
        top = self.spines[verb][-1]
        chain, parent = self.way_up(top)
        marker = self._marker(verb, chain)
        is_aside = len(chain) > 1 and chain[1].category == "PRN" and self._is_aside(verb)
        first = self.sentence.first(top)
        opening = self.sentence.text(max(0, first - 2), first + 2)
        if is_aside or (top.category == "SINV" and "not only" in opening):
            return Link("main")
        relation = self._relation(verb, chain, parent, marker)
        return Link(relation, parent, None if relation == "main" else marker)

    def way_up(self, node: Tree) -> tuple[list[Tree], int | None]:
        """The phrases from this one to the nearest that a verb heads, and that verb.

        A fronted or extraposed clause is where its trace is.
        """
        chain = [self._traces.get(id(node), node)]
        for above in self.sentence.ancestors(chain[0]):
            if id(above) in self.owners:
                return [node, *chain[1:]], self.owners[id(above)]
            chain.append(above)
        return [node, *chain[1:]], None

    def _moved_from(self, gap: Tree) -> Tree | None:
        """The phrase of a trace. That of "he said *?*" is the clause which it interrupts."""
        if is_trace(gap, "*T*") or is_trace(gap, "*ICH*"):
            return self.sentence.gaps.antecedent(gap.children[0])
        if gap.category != "S" or not is_trace(gap, "*?*"):
            return None
        around = dropwhile(lambda one: one.category != "PRN", self.sentence.ancestors(gap))
        return next((one for one in around if one.category in CLAUSES), None)

    def _spine(self, group: VerbGroup) -> list[Tree]:
        spine = list(group.path)
        for parent in self.sentence.ancestors(spine[-1]):
            if not self._heads(spine[-1], parent):
                break
            spine.append(parent)
        return spine

    def _heads(self, node: Tree, parent: Tree) -> bool:
        """Whether a clause is the body or a conjunct of its parent, and no dependent in it."""
        if parent.category == "SBAR":
            return node.category in (*_WHOLE_CLAUSES, "SBAR", "VP")
        if parent.category not in _WHOLE_CLAUSES or node.category not in _WHOLE_CLAUSES:
            return False
        if any(one.category == "VP" or is_verb_word(one) for one in parent.children):
            return False
        if is_inverted_condition(self.sentence, node):
            return False
        tags = _DEPENDENT_TAGS.intersection(node.function_tags)
        return not tags or tags <= set(parent.function_tags)

    def _adjoins(self, joiner: Tree, conjunct: Tree) -> bool:
        """Whether no other conjunct stands between the two."""
        start = self.sentence.first(joiner)
        others = self.sentence.sisters(conjunct)[0]
        return not any(
            id(one) in self.owners and self.sentence.first(one) > start for one in others
        )

    def _is_aside(self, verb: int) -> bool:
        """As "he said" is, in the middle of what he said."""
        return self.groups[verb].is_finite and self.spines[verb][-1].category != "SBAR"

    def _marker(self, verb: int, chain: list[Tree]) -> Phrase | None:
        """The words between the start of the dependent phrase and that of the clause in it."""
        sentence, spine = self.sentence, self.spines[verb]
        clause, outer = next(
            (pair for pair in pairwise(spine) if pair[1].category == "SBAR"),
            (spine[-1], _with_preposition(chain)),
        )
        past, starts = sentence.first(clause), map(sentence.first, reversed(chain[:6]))
        first = next((i for i in starts if _is_complex(sentence, i, past)), sentence.first(outer))
        while past > first and sentence.words[past - 1] in (",", ":", "(", '"', "“"):
            past -= 1
        takes_to = first == past or sentence.word(past - 1) in ("order", "as")
        is_inverted = first == past and is_inverted_condition(sentence, spine[-1])
        past += is_inverted or (takes_to and sentence.word(past) == "to")
        return Phrase(first, past) if past > first else None

    def _relation(
        self, verb: int, chain: list[Tree], parent: int | None, marker: Phrase | None
    ) -> Relation:
        sentence, top = self.sentence, chain[0]
        words = sentence.words[marker.first : marker.past] if marker else []
        is_in_noun = sentence.gaps.modified(top) is not None
        if marker and _is_complex(sentence, marker.first, marker.past):
            return "adverbial"
        if top.category in ("VP", "UCP"):
            return "participle" if is_in_noun else "main" if parent is None else "adverbial"
        if self._is_relative(top, is_in_noun, words):
            return "relative"
        if is_inverted_condition(sentence, top) or _ADVERBIAL_MARKERS.intersection(words[-1:]):
            is_argument = parent is not None and words == ["as"] and top.category == "S"
            return "complement" if is_argument else "adverbial"
        if parent is None and not is_in_noun:
            return "adverbial" if top.category == "SBAR" and words[-1:] == ["if"] else "main"
        return "complement" if self._is_selected(chain, parent) else "adverbial"

    def _is_relative(self, top: Tree, is_in_noun: bool, words: list[str]) -> bool:
        inner = next((one for one in top.children if one.category == "SBAR"), top)  # if joined
        has_operator = any(one.category.startswith("WH") for one in top.children + inner.children)
        if top.category != "SBAR" or not has_operator:
            return False
        sentence = self.sentence
        is_cleft = any(one.label.startswith("NP-PRD") for one in sentence.sisters(top)[0])
        is_comment = words[-1:] == ["which"] and sentence.follows_punctuation(sentence.first(top))
        return is_in_noun or is_comment or (is_cleft and not top.function_tags)

    def _is_selected(self, chain: list[Tree], parent: int | None) -> bool:
        """Whether a verb, a noun or an adjective takes the clause as an argument."""
        phrase = _with_preposition(chain)
        if parent is not None and (role := self.sentence.role_of(parent, phrase)):
            return "ARGM" not in role
        if {"SBJ", "TPC", "NOM", "PRD", "CLR"}.intersection(phrase.function_tags):
            return True
        above = self.sentence.parent(phrase)
        if phrase.function_tags or above is None:
            return complement_code(phrase) is not None
        if phrase is not chain[-1]:
            return above.category not in ("ADVP", "PRN")
        is_after_verb = parent is not None and self.sentence.first(phrase) > parent
        return is_after_verb or id(phrase) in self._traces


def _with_preposition(chain: list[Tree]) -> Tree:
    return chain[1] if len(chain) > 1 and chain[1].category == "PP" else chain[0]


def _is_complex(sentence: Sentence, first: int, past: int) -> bool:
    return past - first < 10 and bool(_COMPLEX_MARKER.fullmatch(sentence.text(first, past)))


def is_inverted_condition(sentence: Sentence, node: Tree) -> bool:
    """As in "Should it fail, call us" and "Had I known, I would have left"."""
    first, past = sentence.extent(node)
    if first == past or sentence.words[first] not in ("should", "had", "were"):
        return False
    if node.category not in ("SBAR", "SINV", "SQ", "S") or is_verb_word(node):
        return False
    if node.category == "SBAR" or "ADV" in node.function_tags:
        return sentence.leaves[min(first + 1, past - 1)].label not in ("VB", "VBN", "VBG")
    has_result = any(one.category in ("S", "VP") for one in sentence.sisters(node)[1])
    is_joined = any(one.category == "CC" for part in sentence.sisters(node) for one in part)
    return node.category != "S" and has_result and not is_joined
