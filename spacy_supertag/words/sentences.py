"""Where sentences begin: by rule where a rule is plainly right, and else by a network's odds."""

import re
from collections.abc import Callable, Sequence
from itertools import chain, pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Floats, Ints
from .abbreviations import continues_citation, expects_more, is_cited, may_end_sentence
from .layout import LINE, PARAGRAPH, TOUCHING, UNFINISHED, Words, paragraph_lengths, read_layout
from .typography import visible
from .vocabulary import is_word, opens_sentences

# The probability that each word begins a sentence, from the words, whether each touches the one
# before, and the lengths of their paragraphs.
Network = Callable[[Sequence[str], NDArray[np.bool_], Ints], Floats]

_UNSPACED_STOPS = frozenset("。！？")
_STOPS = frozenset(".?!…।॥؟۔።։") | _UNSPACED_STOPS
_CLOSING = frozenset(")]}”»›」』）") | {"''", "-RRB-", "-RSB-"}
_STRAIGHT = frozenset("\"'’*_") | {"**"}
_OPENING = frozenset("\"'“‘«([*_") | {"``", "**"}
_NEVER_FIRST = _CLOSING | frozenset(",;")
_FOOTNOTE = re.compile(
    r"\[ (?:\d{1,3}(?: [-–,] \d{1,3}|,\d{1,3})*|[a-z]|(?:note|nb|n) \d+"
    r"|[a-z ]+ (?:needed|\?)|sic|update|edit) \]"
)
_LONGEST_FOOTNOTE, _LONGEST_CHAT, _LONGEST_QUOTATION, _LONGEST_TITLE = 8, 40, 300, 14
_SAYING = frozenset(
    """said says asked asks cried cries shouted shouts yelled yells screamed screams replied replies
    answered answers whispered whispers exclaimed exclaims called calls demanded muttered murmured
    added snapped roared barked gasped sighed laughed groaned growled hissed begged pleaded
    inquired enquired wondered warned ordered insisted protested shrieked squealed sobbed wailed
    bellowed repeated echoed continued interrupted declared announced urged cheered moaned grumbled
    mumbled stammered retorted responded suggested teased boomed hollered whined thought agreed
    commanded breathed chuckled scolded snarled queried remarked observed offered""".split()
)
# Unlike `Army` or `Open`, these continue no name that an abbreviation has begun.
_OPENERS = frozenset(
    """He She They We You It The An His Her My Our Their Its This That These Those Then There But
    However When What Nobody Everyone See And In If As""".split()
)
_SIGNALS = frozenset("Id. Ibid. Cf. Pp.".split())  # a citation that is a sentence begins with these
_NAMES_WITH_MARKS = frozenset("Yahoo! Jeopardy! Yum! Wham! Panic! E!".split())
_QUESTION_WORDS = frozenset(
    "Who Whose What Which Where When Why How Is Are Am Was Were Do Does Did Can Shall Will".split()
)
_MINOR = frozenset("a an the of to in on at for with and or , 's ’s n't n’t".split())
# A writer who leaves out capitals begins a sentence with these, and ends one with those.
_CHAT_OPENERS = frozenset(
    """i you u he she it we they my your our the this there what how why thanks thank please pls
    see let lol im hope call just good great""".split()
)
_CRIES = frozenset("Hi Hello Hey Thanks Yes No Wow Oh Great Good Help Please Sorry".split())
_OBJECTS = frozenset("that nothing no not a an it so this his their for to yes".split())


class Thresholds(NamedTuple):
    """The probability that a boundary needs, by what stands before it."""

    stop: float = 0.4
    # Treebanks have headings and speech without a stop, but in prose such a cut is rarely right.
    no_stop: float = 0.8
    short_line: float = 0.3
    short_line_and_capital: float = 0.06


def find_starts(
    words: Words, network: Network, thresholds: Thresholds, is_english: bool = True
) -> NDArray[np.bool_]:
    """Whether each word begins a sentence. Paragraphs are judged apart from each other."""
    if visible(joined := "".join(words.texts)) != joined:
        words = words._replace(texts=list(map(visible, words.texts)))
    texts, gaps = words.texts, words.gaps
    is_first = gaps == PARAGRAPH
    paragraphs = list(pairwise([*is_first.nonzero()[0].tolist(), len(texts)]))
    plain = [(a, b) for a, b in paragraphs if _is_one_sentence(words, a, b)]
    if len(plain) == len(paragraphs):
        return is_first
    layout = read_layout(words)
    stops = [i for i, text in enumerate(texts) if text[-1] in _STOPS]
    notes = _footnotes(words, stops)
    odds = _odds(words, [*notes, *chain(*starmap(range, plain))], network)
    starts = (odds > thresholds.no_stop) & (gaps != TOUCHING)
    for place, is_capital in layout.short_lines.items():
        capital = is_capital and texts[place - 1].lower() not in UNFINISHED
        least = thresholds.short_line_and_capital if capital else thresholds.short_line
        starts[place] |= odds[place] > least
    for place in np.flatnonzero(starts).tolist():
        starts[place] = texts[place] not in _NEVER_FIRST
    judged = 0
    for stop in stops:
        if stop < judged:
            continue
        judged = place = _past_closing_marks(words, stop, odds, notes)
        starts[stop + 1 : place] = False
        if place < len(texts) and gaps[place] != PARAGRAPH:
            verdict = _by_rule(words, stop, place, is_english)
            if verdict is None:
                least = thresholds.short_line if place in layout.short_lines else thresholds.stop
                verdict = sum(odds[stop + 1 : place + 1].tolist()) > least
            starts[place] = verdict
    for marker, past in layout.enumerations:
        starts[marker + (texts[marker - 1] in _STOPS) : past + 1] = False
    for marker, past in layout.items:
        starts[marker], starts[marker + 1 : past + 1] = True, False
    starts[layout.breaks] = True
    for first, past in plain:
        starts[first:past] = False
    return starts | is_first


def _is_one_sentence(words: Words, first: int, past: int) -> bool:
    """Whether a paragraph has a capital and a stop around it, and no sign of another sentence."""
    texts = words.texts
    if texts[past - 1] not in _STOPS or not texts[first][0].isupper():
        return False
    for text in texts[first + 1 : past - 1]:
        if not text.islower():
            if text == ":" or text[-1] in _STOPS or (text != "I" and opens_sentences(text)):
                return False
        elif text[-1] == "." and not expects_more(text):
            return False
    return LINE not in words.gaps[first:past].tolist() or not any(
        read_layout(Words(texts[first:past], words.gaps[first:past], words.characters[first:past]))
    )


def _footnotes(words: Words, stops: list[int]) -> set[int]:
    """The words of marks such as `[12]` that follow a stop, and of digits that stand for one."""
    texts, gaps, found = words.texts, words.gaps, set[int]()
    for stop in stops:
        place = stop + 1
        if place < len(texts) and texts[place] in ('"', "”", ")") and gaps[place] == TOUCHING:
            place += 1
        while place < len(texts) and texts[place] == "[" and gaps[place] <= (place - 1 in found):
            mark = _FOOTNOTE.match(" ".join(texts[place : place + _LONGEST_FOOTNOTE]))
            past = place + (mark[0].count(" ") + 1 if mark else 0)
            if not mark or (gaps[place:past] == PARAGRAPH).any():
                break
            found.update(range(place, past))
            place = past
        if place + 1 < len(texts) and _is_raised_number(words, stop, place):
            found.add(place)
    return found


def _is_raised_number(words: Words, stop: int, place: int) -> bool:
    texts, gaps = words.texts, words.gaps
    if not texts[place][0].isdigit() or gaps[place] != TOUCHING or texts[stop] != ".":
        return False
    return len(texts[place]) < 4 and gaps[place + 1] != TOUCHING and texts[place + 1][0].isupper()


def _odds(words: Words, hidden: list[int], network: Network) -> Floats:
    """The network does not see line breaks, so that it does not matter how a text is wrapped."""
    texts, gaps, shown = words.texts, words.gaps, slice(None)
    odds = np.zeros(len(texts), np.float32)
    if hidden:
        rows: Any = np.delete(np.arange(len(texts)), hidden)
        texts, gaps, shown = [texts[i] for i in rows.tolist()], gaps[rows], rows
    odds[shown] = network(texts, gaps == TOUCHING, paragraph_lengths(gaps))
    return odds


def _past_closing_marks(words: Words, stop: int, odds: Floats, notes: set[int]) -> int:
    """The word after a stop and whatever belongs to the same sentence's end."""
    texts, gaps, place = words.texts, words.gaps, stop + 1
    while place < len(texts) and gaps[place] != PARAGRAPH:
        text, is_last = texts[place], place + 1 == len(texts)
        if text in _STRAIGHT and not is_last:
            # Its spacing shows whose a straight quote is. Without that, the quotes before it do.
            before, after = gaps[place] == TOUCHING, gaps[place + 1] == TOUCHING
            if before == after and not (before and not texts[place + 1][0].isalnum()):
                before = _is_open(words, place) or odds[place + 1] >= odds[place]
            if not before and texts[place + 1] not in _CLOSING:
                break
        elif not (text in _CLOSING or text in _STRAIGHT or text in _STOPS or place in notes):
            break
        place += 1
    return place


def _is_open(words: Words, place: int) -> bool:
    """Whether the quote at `place` has an odd number of its like before it in the paragraph."""
    count = 0
    for earlier in range(place - 1, max(place - _LONGEST_QUOTATION, -1), -1):
        count += words.texts[earlier] == words.texts[place]
        if words.gaps[earlier] == PARAGRAPH:
            return count % 2 == 1
    return False


def _by_rule(words: Words, stop: int, place: int, is_english: bool) -> bool | None:
    """Whether the stop ends a sentence before `place`, or None if no rule is sure."""
    texts, gaps = words.texts, words.gaps
    mark, first = texts[stop], place
    if texts[place] in _NEVER_FIRST or (place == stop + 1 and expects_more(mark)):
        return False
    while first + 1 < len(texts) and first < place + 2 and texts[first] in _OPENING:
        first += 1
    word, before = texts[first], texts[stop - 1] if gaps[stop] != PARAGRAPH else ""
    is_plain = mark[0] in ".?!" and ".." not in mark
    if mark in _UNSPACED_STOPS:
        return None
    if gaps[place] == TOUCHING:
        is_cry = mark[-1] in "?!" and before.islower() and word.istitle() and first == stop + 1
        if is_plain and (is_cry or opens_sentences(word)):
            return True
        return None if word[0].isalpha() and (is_plain or word[0].isupper()) else False
    closed = texts[place - 1] if place > stop + 1 else ""
    if mark[-1] in "?!" and closed and closed not in _STOPS:
        if word.islower() or (closed != ")" and _is_speech_tag(texts, place)):
            return False
        return None
    if mark[0].isalpha():
        return None if closed else _after_abbreviation(mark, texts[place], word, is_english)
    if mark == "." and texts[place] in _SIGNALS:
        return True
    if _is_omission(words, stop, place):
        return None if word != "I" and opens_sentences(word) else False
    if mark in "?!" and not closed and _ends_name(words, stop):
        return False
    if is_plain and not closed and word.isalpha() and _is_chat(words, stop):
        return True
    # After a capital, the mark may be part of a name such as `Yahoo!`. After a number that
    # follows no word, it may belong to an item's marker.
    is_counted = (
        before.isdigit() and stop > 1 and (texts[stop - 2].islower() or is_cited(texts[stop - 2]))
    )
    if is_plain and ((before.islower() and len(before) > 1) or is_counted):
        is_quoted = first > place and texts[place] not in "([" and word[0].isupper()
        if (is_quoted or opens_sentences(word)) and closed != ")":
            return True
    return None


def _after_abbreviation(mark: str, following: str, word: str, is_english: bool) -> bool | None:
    """`word` is the `following` token, or the one after its opening quotes and brackets."""
    if word in _OPENERS:
        return True
    if continues_citation(following):
        return False
    # Any other is part of a citation, or one that the user has added.
    return None if may_end_sentence(mark) or opens_sentences(word) or not is_english else False


def _is_omission(words: Words, stop: int, place: int) -> bool:
    """Whether three spaced dots stand for words that were left out. A fourth is a full stop."""
    marks = "".join(words.texts[stop:place])
    if place - stop > 3:
        return marks.startswith("....") and words.texts[place].islower()
    width = words.characters[place - 1, 1] - words.characters[stop, 0]
    return marks == "..." and width > len(marks)


def _ends_name(words: Words, stop: int) -> bool:
    """Whether a `!` or `?` belongs to a name or title, as in `The cast of Oliver! is on tour.`"""
    texts, gaps = words.texts, words.gaps
    if gaps[stop] != TOUCHING:
        return False
    name, following = texts[stop - 1], texts[stop + 1]
    if name + texts[stop] in _NAMES_WITH_MARKS:
        return not opens_sentences(following)
    is_year = following == "(" and "".join(texts[stop + 2 : stop + 3]).isdigit()
    is_cry = name in _CRIES and (gaps[stop - 1] == PARAGRAPH or not texts[stop - 2].islower())
    if not name.istitle() or name == "I" or is_cry or following in _CHAT_OPENERS:
        return False
    if not (is_year or (following.islower() and following.isalpha())):
        return False
    if texts[stop] == "!":
        return True
    # A question is a title if its first word has a capital too, as in `Who Goes There?`
    for place in range(stop - 2, max(stop - _LONGEST_TITLE, -1), -1):
        if texts[place] in _QUESTION_WORDS:
            return True
        if gaps[place] == PARAGRAPH or not (texts[place][0].isupper() or texts[place] in _MINOR):
            break
    return is_year or (
        name in _QUESTION_WORDS and gaps[stop - 1] != PARAGRAPH and texts[stop - 2].istitle()
    )


def _is_chat(words: Words, stop: int) -> bool:
    """Whether a paragraph begins without capitals, and a whole word stands before this stop."""
    texts, gaps = words.texts, words.gaps
    if gaps[stop] == PARAGRAPH or not texts[stop - 1].isalpha():
        return False
    for place in range(stop - 1, max(stop - _LONGEST_CHAT, -1), -1):
        if texts[place][0].isupper() and texts[place] != "I":
            return False
        if gaps[place] == PARAGRAPH:
            is_whole = texts[stop] != "." or (len(texts[stop - 1]) > 1 and is_word(texts[stop - 1]))
            return is_whole and texts[place].islower()
    return False


def _is_speech_tag(texts: Sequence[str], place: int) -> bool:
    """Whether a name and a verb of saying follow, as in `"Stop!" Aunt May cried.`"""
    following = texts[place : place + 6]
    if following[0] in _OPENERS:
        return False
    for length, word in enumerate(following):
        if not word[0].isupper():
            after = following[length + 1] if length + 1 < len(following) else ""
            return length > 0 and word in _SAYING and after not in _OBJECTS
    return False
