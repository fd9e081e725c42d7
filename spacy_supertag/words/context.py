"""The cuts that depend on the neighbouring words."""

import re
from collections.abc import Sequence

from .abbreviations import (
    BEFORE_NUMBERS,
    CITED_WORDS,
    WITHIN_SENTENCES,
    continues_citation,
    is_cited,
)
from .vocabulary import is_word, opens_sentences

# A letter after one of these names a thing, and is no initial.
LABELLED = frozenset(
    """annex appendix article attachment block building category chapter class column exhibit
    figure form gate grade group hepatitis item letter level model option panel part phase plan
    page platform point row schedule section series side size stage step table team terminal type
    unit variable version vitamin war wing zone""".split()
)
_SOMETIMES = BEFORE_NUMBERS | WITHIN_SENTENCES | CITED_WORDS | {"al"}
_LONGEST = 8  # of the abbreviations that are not listed
_MONTHS = frozenset("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split())
# These go on after a cited word, as in `Tr. of Oral Arg.`
_IN_TITLES = frozenset("at of to for on in v is was denied granted dismissed".split())
_LETTERS_BEFORE_NUMBERS = frozenset("bcdnprsv")  # born, circa, died, note, page...
_NO_POSSESSION = frozenset(
    """a an the not been because so too really my your his her our their gonna ok okay always
    never probably like about that this at for to""".split()
)
# Contractions typed without their apostrophe: where they part, and the words that give them away.
_MISTYPED = {
    "its": (2, _NO_POSSESSION),
    "your": (3, frozenset("a an the not gonna".split())),
}
_NEXT_WORD = re.compile(r"""\s*["“‘'(\[]*([^\W\d_]+|\d|)(\.?)""")
_BLANK_LINE = re.compile(r"[^\S\n]*\n\s*\n|\s*$")


def is_doubtful(words: Sequence[str]) -> bool:
    """Whether `settle` could change the words of this chunk."""
    if words[-1].lower() in _MISTYPED:
        return True
    if "." not in words:
        return False
    return any(_may_take_stop(words, i) for i in range(len(words) - 1))


def _may_take_stop(words: Sequence[str], i: int) -> bool:
    word = words[i]
    if i + 1 == len(words) or words[i + 1] != ".":
        return False
    if len(word) == 1:
        return word.isalpha() and not (i and (words[i - 1][-1].isalnum() or words[i - 1] in "°/"))
    return word in _SOMETIMES or (len(word) <= _LONGEST and word.istitle() and not is_word(word))


def settle(words: Sequence[str], before: str, after: str) -> list[str]:
    """The words of a chunk, given the word before it and some of the text after it."""
    settled: list[str] = []
    joined = False
    for i, word in enumerate(words):
        if joined:
            joined = False
        elif _may_take_stop(words, i):
            following = "".join(words[i + 2 : i + 6]) + (after if len(words) <= i + 6 else "")
            joined = _takes_stop(word, settled[-1] if settled else before, following)
            settled.append(word + "." * joined)
        else:
            settled.append(word)
    if mistyped := _MISTYPED.get(settled[-1].lower()):
        cut, signs = mistyped
        if settled[-1] != "ITS" and next(iter(after.lower().split()), "") in signs:
            settled[-1:] = settled[-1][:cut], settled[-1][cut:]
    return settled


def _takes_stop(word: str, before: str, after: str) -> bool:
    if word == "al":
        return before in ("et", "et.")
    if len(word) > 1 and word not in _SOMETIMES:
        return _is_inside_citation(before, after)
    if after[:1] in (",", ";", ":", "-"):
        return True
    if _BLANK_LINE.match(after):
        return False
    found = _NEXT_WORD.match(after)
    following, stop = found.groups() if found else ("", "")
    if word in CITED_WORDS and _is_cited_here(word, before, after, following):
        return True
    if len(word) > 1:
        if word in BEFORE_NUMBERS and (following.isdigit() or re.match(r" ?[A-Z]\d| ?#", after)):
            return word != "no" or before not in ("said", "say", "says", "or")
        goes_on = following.islower() or following.isdigit()
        goes_on |= word in ("Sat", "Sun", "Wed") and following[:3] in _MONTHS
        return word in WITHIN_SENTENCES and (goes_on or after.startswith(" ("))
    if not following:
        return after.lstrip()[:1] in ("&", ")") and before.lower() not in LABELLED
    if not before or "\n" in before:
        return True  # an initial or an item's letter
    if word.islower():
        is_number = following.isdigit() or (len(following) > 1 and not following.strip("ivx"))
        return word == "v" or (word in _LETTERS_BEFORE_NUMBERS and is_number)
    if stop and (len(following) == 1 or (following == "No" and is_cited(before))):
        return True
    return before.lower() not in LABELLED and not opens_sentences(following)


def _is_cited_here(word: str, before: str, after: str, following: str) -> bool:
    """Whether a word such as `Fed`, `Pub` or `amend` is an abbreviation in a citation."""
    if continues_citation(_first_chunk(after)):
        is_in_prose = before.isalpha() and before.islower()
        return not is_in_prose or (word[0].isupper() and not following.isdigit())
    if word.islower():
        return (
            before in ("ex", "sub", "et")
            or is_cited(before)
            or (before == "," and not opens_sentences(following))
        )
    return following in _IN_TITLES or (is_cited(before) and not opens_sentences(following))


def _is_inside_citation(before: str, after: str) -> bool:
    """Whether an unknown word stands as `Vand` does in `9 Vand. L. Rev.` or `Ann. Vand. 9`."""
    following = _first_chunk(after)
    if is_cited(before):
        return continues_citation(following)
    is_abbreviated = following in ("L.", "J.", "L.J.") or is_cited(following)
    return is_abbreviated and (before.isdigit() or before in ("J.", "U."))


def _first_chunk(text: str) -> str:
    return next(iter(text.split()), "").rstrip(",;)")
