"""Which `by` phrases of a passive name no agent, but a means, a place, a time or an amount.

The treebanks have few of these, so a parser takes most for agents. Word classes tell them apart.
"""

import re

from ..treebank.tree import Tree
from .head_words import head_word
from .sentence import object_of
from .words import spelling, word_set

# Without a determiner, these are a means or a manner after any verb.
_MEANS = word_set("""
    accident acclamation air airmail airplane ballot barge bicycle bike boat bus cable car card cash
    chance check cheque choice coach coincidence courier debit default definition delivery design
    e-mail email facsimile far fax ferry foot force freight hand heart helicopter land letter
    lorry lot lottery luck machine mail means messenger mistake name necessity phone plane post
    proxy radio rail reason reference road rote sea ship sms surprise taxi telecopier telecopy
    telefacsimile telegram telegraph telephone telex text train tram transfer transmission truck
    turns van virtue way wire
""")
# After these verbs so is any singular noun without a determiner, unless it names people.
_CONVEYING_OR_SORTING = word_set("""
    accessed alphabetised alphabetized arranged booked bought broken cancelled canceled catalogued
    categorised categorized charged chosen classified communicated confirmed contacted conveyed
    delivered disaggregated dispatched distributed divided elected filed filtered forwarded given
    grouped identified indexed informed listed made measured notified ordered organised organized
    paid priced purchased ranked reached received refunded remitted repaid reported returned
    searched selected sent served settled shipped sold sorted split submitted summarised summarized
    terminated transferred transmitted transported
""")
_AGENTS_WITHOUT_DETERMINER = word_set("""
    agent applicant bank borrower buyer client company congress consultant contractor counsel court
    crew customer defendant distributor employee employer executive faculty god government
    guarantor industry insurance landlord law legislation lender lessee lessor licensee licensor
    man management nature owner parliament party personnel plaintiff police purchaser recipient
    regulation security seller society software staff statute supplier tenant user vendor
    anybody anyone anything everybody everyone nobody none nothing somebody someone something
""")
_PLACING = word_set("""
    abandoned anchored arranged assembled berthed born built buried camped chained constructed
    discovered displayed docked dropped dumped eaten erected filmed found gathered grown held hidden
    hung installed kept laid leaned left lined located lost married met moored mounted parked
    perched photographed picked piled pitched placed planted positioned posted propped put raised
    seated seen served set sited situated spotted stacked stationed stood stored stranded taken
    tethered tied unloaded
""")
_LANDMARKS = word_set("""
    altar bar barn bay beach bed bedside bench bridge brook canal cliff coast corner counter creek
    curb desk ditch dock door doorway driveway elevator entrance exit fence fire fireplace fireside
    fountain garage gate harbor harbour hearth hedge highway jetty kerb lake lakeside lamp lamppost
    lift marina oak ocean oven path pavement pier pond pool porch quay radiator railway river
    riverbank riverside road roadside sea seashore seaside shed shore side sidewalk sink sofa
    staircase stair station step stove stream table track trail tree wall water waterfall
    waterfront wayside well wharf window
""")
_TIMES = word_set("""
    monday tuesday wednesday thursday friday saturday sunday january february march april may june
    july august september october november december christmas easter spring summer autumn
    afternoon bedtime breakfast dawn daybreak dinner dusk evening lunch lunchtime midday midnight
    morning night nightfall noon sunrise sunset tonight today tomorrow yesterday now then
    a.m. p.m. am pm o'clock beginning close date day deadline end middle month time week weekend
    year
""")
_AMOUNTS = word_set("% percent cent half third quarter factor margin point")
_UNITS = word_set("dozen gallon hour kilo kilogram litre liter metre meter minute pound slice ton")
# What follows these is their logical subject, whatever it is.
_RELATING = word_set("accompanied affected caused followed preceded replaced surrounded")
_YEAR_OR_HOUR = re.compile(r"(?:1\d|20)\d\d|\d\d?(?::\d\d)?(?:[ap]m)?|\d\d?(?:st|nd|rd|th)")


def adverbial_kind(verb: str, phrase: Tree) -> str | None:
    """`MNR`, `LOC`, `TMP` or `EXT` for a `by` phrase that is no agent of this participle."""
    inside = object_of(phrase)
    head = inside and head_word(inside)
    if inside is None or head is None or verb in _RELATING:
        return None
    if inside.category == "S":  # "is amended by adding a clause"
        return "MNR"
    leaves, noun = inside.leaves(), spelling(head)
    before = leaves[: next(i for i, leaf in enumerate(leaves) if leaf is head)]
    is_bare = not any(leaf.label in ("DT", "PRP$", "POS", "CD") for leaf in before)
    is_common = head.label in ("NN", "NNS")
    singular = noun.removesuffix("s") if head.label == "NNS" else noun
    if _is_time(head, before):
        return "TMP"
    if singular in _AMOUNTS or (verb in ("multiplied", "divided") and head.label == "CD"):
        return "EXT"
    if verb in _PLACING and singular in _LANDMARKS and is_common and not is_bare:
        return "LOC"
    if noun in _UNITS and list(map(spelling, before)) == ["the"]:
        return "MNR"
    if is_bare and noun in _MEANS and not (head.label == "NNP" and (head.word or "").istitle()):
        return "MNR"
    is_thing = head.label == "NN" and head.word == noun and noun not in _AGENTS_WITHOUT_DETERMINER
    return "MNR" if is_bare and is_thing and verb in _CONVEYING_OR_SORTING else None


def _is_time(head: Tree, before: list[Tree]) -> bool:
    noun = spelling(head)
    if _YEAR_OR_HOUR.fullmatch(noun):  # "by 2030", but not "by Section 5"
        return all(spelling(leaf) in _TIMES or leaf.label in ("DT", "CD", ",") for leaf in before)
    is_name = head.label == "NNP" and any(leaf.label == "NNP" for leaf in before)  # "Theresa May"
    return noun in _TIMES and not is_name
