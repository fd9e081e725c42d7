"""The rules, beside a network that is undecided after a stop and sees no other boundary."""

import re
import textwrap

import numpy as np
import pytest

from spacy_supertag.words.layout import PARAGRAPH, TOUCHING, Words, gap_of
from spacy_supertag.words.scanner import scan
from spacy_supertag.words.sentences import Thresholds, find_starts


def sentences(text, after_stop):
    texts, gaps, places = [], [], []
    for space, chunk in (found.groups() for found in re.finditer(r"(\s*)(\S+)", text)):
        start = (places[-1][1] if places else 0) + len(space)
        for i, (_, word) in enumerate(scan(chunk)):
            gaps.append(PARAGRAPH if not texts else TOUCHING if i else gap_of(space))
            texts.append(word)
            places.append((start, start := start + len(word)))

    def network(words, touching, lengths):
        assert sum(lengths) == len(words) == len(touching)
        return np.array([0, *(after_stop if w[-1] in ".?!。।" else 0.1 for w in words[:-1])])

    words = Words(texts, np.array(gaps, np.int8), np.array(places))
    starts = words.characters[find_starts(words, network, Thresholds()), 0].tolist()
    return [text[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]


# A bar is a boundary.
@pytest.mark.parametrize("after_stop", [0.1, 0.9])
@pytest.mark.parametrize(
    "marked",
    [
        "Notes\n\n|keep it shut\r\n \r\n|and dry",
        "Bring:\n|- a pen\n|- a very long list of things that is wrapped\nonto the next line",
        "• tea\n|• milk",
        "1. Cheap\n|2. Light\n|3. Strong",
        "1.) Peel them.\n|2.) Slice them.",
        "(a) the first of the two conditions is met, and\n|(b) the second of them is met as well",
        "iv. Sign it.\n|v. Post it.",
        "# Title\n|then some text",
        "Title\n=====\n|then some text",
        "Opening hours\n|Visitors are welcome on all days of the week but one.",
        "Ada\nLovelace\nwrote\nthe first program for a machine that was never built.",
        "We spoke to\nMary about the long and tiresome business of the will.",
        "The house was built by a family of brewers in\n1899. |It burned down soon after that.",
        "The house was built by a family of brewers\n- or so they say - and burned down later.",
        "We met Sgt. Brown and Prof. Green, e.g. Smith's friend.",
        "It opened in 2019.|It closed!|Then it burned.",
        "It has two schools.[1][2] |Both are small.[citation needed] |They are old.3 |We left.",
        'Look at the form. |"Surname" goes first.',
        'He said "go home." |Then he left.',
        '"Are you sure?" Aunt May said quietly.',
        '"Why?" she asked.',
        "where r u? |we are outside. |come down",
        "We won!|Paris went wild.",
        "To cook it: |1. Rinse the rice |2. Boil it |3. Serve it",
        "1) Open the lid. |2) Pour it in. |3) Wait.",
        "3. Multiply by 4. |Then see table 4. |It helps. |4. Stop",
        "(a) The Tenant pays. |(b) The Landlord repairs.",
        "You need: 1. milk, 2. eggs, and 3. bread.",
        "He must show: (1) that he paid (2) that he asked.",
        "1. The first item |2. Plug it in |3. The last step",
        "Agenda |1. Welcome |2. Budget |3. Close",
        "• tea |• milk |• bread",
        "It was . . . not what we ordered.",
        "We shall . . . I think . . . Mary knows.",
        "The cast of Mamma Mia! is on tour.",
        "The magazine Hello! ran them.",
        "Her copy of What Is to Be Done? fell apart.",
        "He left Yahoo! Finance in May.",
        "It is in 12 Colum. Transp. Rptr. 3 and Civ. Proc. Code § 4. |Ibid.",
        "It rained.\u200b |\u200bThe roof fell.",
        "They moved to the U.K. |Their son stayed.",
    ],
)
def test_what_the_rules_decide(marked, after_stop):
    assert sentences(marked.replace("|", ""), after_stop) == marked.split("|")


def test_the_network_decides_the_rest():
    assert sentences("Fine. see you", 0.9) == ["Fine. ", "see you"]
    assert sentences("Fine. see you", 0.1) == ["Fine. see you"]


@pytest.mark.parametrize(
    "marked",
    ["Is it in Paris? |call me", "Thanks John! |see you", "他来了。|我走了。", "वह आया। |मैं गया।"],
)
def test_what_no_rule_forbids(marked):
    assert sentences(marked.replace("|", ""), 0.9) == marked.split("|")


def test_wrapping_changes_nothing():
    text = (
        "The Royal Society met in London in 1999. Its members - all of them - thanked Dr. Green "
        "and Mary Ann Evans for item 2. They left at 5 - or so Peter Smith of New York says."
    )
    for width in range(24, 90):
        found = sentences(textwrap.fill(text, width), 0.9)
        assert [" ".join(one.split()) for one in found] == [s.strip() for s in sentences(text, 0.9)]
