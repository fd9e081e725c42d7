"""What typesetting and copying do to words: ligatures, hyphens, invisible marks and stray spaces.

The tokenizer cuts the text that `tidy` returns, and `as_typed` finds those words in the original.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..treebank.spelling import APOSTROPHES, INVISIBLE, LIGATURES, plain
from .scanner import PREFIXES
from .vocabulary import is_word, opens_sentences

_Edit = tuple[int, int, str]  # a start, an end, and what replaces the text between them

_LONGEST_WORD = 40
_APOSTROPHE = f"[{APOSTROPHES}]"
_LINE_END_HYPHEN = r"[-‐\u00ad][ \t]*\r?\n[ \t]*"
_HYPHEN = re.compile(_LINE_END_HYPHEN)
_LETTERS = re.compile(rf"(?:[^\W_]|[{INVISIBLE}])*")
_LIGATURE = re.compile(f"[{LIGATURES}]")
_UNSEEN = re.compile(f"[{INVISIBLE}]+")
_LOOSE_APOSTROPHE = re.compile(rf"{_APOSTROPHE}(?: |(?<= .))")
_SPACED_CONTRACTION = re.compile(
    rf"""(?ix) \b(?:
        (?:ai|are|ca|could|did|do|does|had|has|have|is|might|must|need|ought|sha|should|was|were
            |wo|would)n (?P<negation>[ ]?{_APOSTROPHE}[ ]?) t
      | (?:i|you|he|she|it|we|they|who|what|that|there|here|let|where|how)
            [ ]?{_APOSTROPHE} (?P<verb>[ ]) (?:s|d|m|ll|re|ve)
    ) (?![\w-]|[ ]?{_APOSTROPHE}(?!\w))"""
)
_SPACED_ELLIPSIS = re.compile(r"\.(?<=[^.]\s\.)(?:[ \xa0]\.){2}(?=\s?(?P<next>\w+|[^\s.]))")
_INSIDE_WORD = re.compile(
    rf"(?<=\w){_LINE_END_HYPHEN}(?=\w)|(?<=[nN]) (?={_APOSTROPHE})|(?<=\.)[ \xa0](?=\.)"
    rf"|(?<=[{APOSTROPHES}{LIGATURES}{INVISIBLE}]) | (?=[{INVISIBLE}])"
)


def unbroken(word: str) -> str:
    """A token's text without the line break or the stray spaces that were put into it."""
    return word if " " not in word and word.isprintable() else _INSIDE_WORD.sub("", word)


def visible(word: str) -> str:
    return _UNSEEN.sub("", word) or word


def tidy(text: str) -> tuple[str, list[int]]:
    """The text as it was meant, and where each character came from: `[]` if nothing changed."""
    edits = [*_broken_words(text), *_stray_spaces(text)]
    if not text.isascii():
        edits += [*_ligatures(text), *_invisible_marks(text)]
    if not edits:
        return text, []
    pieces, origins, done = list[str](), list[int](), 0
    for start, end, replacement in sorted(edits, key=lambda edit: (edit[0], -edit[1])):
        if start >= done:
            pieces += text[done:start], replacement
            origins += [*range(done, start), *[start] * len(replacement)]
            done = end
    return "".join(pieces) + text[done:], [*origins, *range(done, len(text))]


def as_typed(
    text: str, origins: list[int], words: Sequence[str], spaces: Sequence[bool]
) -> tuple[list[str], list[bool]]:
    """The tokens of `tidy(text)` as `text` spells them, and whether a space follows each."""
    cuts, place = [0], 0
    for (word, following), space in zip(pairwise(words), spaces, strict=False):
        end = origins[place + len(word) - 1] + 1
        place += len(word) + space
        cuts.append(end + _cut_in(text[end : origins[place]], word, following))
    pieces = [text[start:end] for start, end in pairwise([*cuts, len(text)])]
    typed = [piece if piece.isspace() else piece.removesuffix(" ") for piece in pieces]
    return typed, [word != piece for word, piece in zip(typed, pieces, strict=True)]


def _cut_in(gap: str, word: str, following: str) -> int:
    """How much of the spaces and invisible marks between two tokens goes to the first."""
    if word.isspace():
        return 0
    if following.isspace() or gap.endswith(" "):
        return len(gap)
    if " " in gap:
        return gap.index(" ") + 1
    # The shorter word takes the mark, since the longer is likelier to be searched for.
    return len(gap) if len(word) < len(following) else 0


def _parts(text: str, start: int, end: int) -> tuple[str, str]:
    """The letters and digits that touch `text[start:end]`, on its left and on its right."""
    sides = text[max(start - _LONGEST_WORD, 0) : start][::-1], text[end : end + _LONGEST_WORD]
    left, right = (_UNSEEN.sub("", _LETTERS.findall(side)[0]) for side in sides)
    return plain(left[::-1]), plain(right)


def _broken_words(text: str) -> Iterator[_Edit]:
    for found in _HYPHEN.finditer(text) if "\n" in text else ():
        if _is_one_word(*_parts(text, *found.span()), is_soft=found[0][0] == "\u00ad"):
            yield *found.span(), ""


def _is_one_word(first: str, second: str, is_soft: bool) -> bool:
    """Whether these parts are plainly one word that was hyphenated at a line's end."""
    whole = first + second
    if min(len(first), len(second)) < 2 or not whole.isalpha():
        return False
    if is_soft:
        return True
    if not (second.islower() or whole.isupper()) or is_word(f"{first}-{second}"):
        return False
    # Two words stay two. So do a name or a prefix and a word, as in `Texas-based`.
    return is_word(whole) or not (is_word(first) or is_word(second) or first.lower() in PREFIXES)


def _stray_spaces(text: str) -> Iterator[_Edit]:
    """Those of `didn 't`, `it' s`, and a `. . .` that the sentence goes on after."""
    for found in _SPACED_CONTRACTION.finditer(text) if _LOOSE_APOSTROPHE.search(text) else ():
        yield from (
            (i, i + 1, "") for i in range(*found.span(found.lastgroup or 0)) if text[i] == " "
        )
    for found in _SPACED_ELLIPSIS.finditer(text):
        if found["next"] == "I" or not opens_sentences(found["next"]):
            yield from ((i, i + 1, "") for i in (found.start() + 1, found.start() + 3))


def _ligatures(text: str) -> Iterator[_Edit]:
    """Text from a PDF may also have a space after one, as in `identiﬁ ed`."""
    for found in _LIGATURE.finditer(text):
        start, end = found.span()
        if text[end : end + 1] == " ":
            first, second = _parts(text, end, end + 1)
            if second and is_word(first + second) and not (is_word(first) and is_word(second)):
                end += 1
        yield start, end, plain(found[0])


def _invisible_marks(text: str) -> Iterator[_Edit]:
    """A zero-width space parts two words. One that is alone on its line stays a token."""
    for found in _UNSEEN.finditer(text):
        start, end = found.span()
        before, after = text[max(start - 2, 0) : start].rjust(2), text[end : end + 2].ljust(2)
        if not (before[1].isspace() and after[0].isspace()):
            first, second = _parts(text, start, end)
            parts = "\u200b" in found[0] and first and second and not is_word(first + second)
            yield start, end, " " if parts else ""
        elif before[1] == " " and not before.isspace():
            yield start - 1, end, ""
        elif after[0] == " " and not after.isspace():
            yield start, end + 1, ""
