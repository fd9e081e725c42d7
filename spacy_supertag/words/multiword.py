"""The words of a multiword token, such as French *du* for *de le*.

A Doc keeps its text, so such a token is cut into one piece for each word: `d` and `u`. An edit then
turns each piece into its word. A decision list (Yarowsky 1994) chooses the edit.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

_REACH = 2  # the letters that a word may share with a neighbour's piece


class Edit(NamedTuple):
    """A word is `before`, the token's letters between the piece's moved ends, and `after`."""

    before: str = ""
    moves: tuple[int, int] | None = (0, 0)  # None for no letters
    after: str = ""


Rules: TypeAlias = dict[str, tuple[float, Edit]]  # by context: how reliable it is, and its edit


def _shared(text: str, word: str) -> tuple[int, int, int]:
    return SequenceMatcher(None, text.lower(), word.lower(), autojunk=False).find_longest_match()


@lru_cache(maxsize=2**16)
def cut(token: str, words: tuple[str, ...]) -> tuple[str, ...]:
    """The pieces that are most like the words. A token with too few letters stays whole."""
    if "".join(words) == token:
        return words
    if len(words) == 1 or len(token) < len(words):
        return (token,)

    def likeness(pieces: tuple[str, ...]) -> int:
        return sum(_shared(*pair)[2] for pair in zip(pieces, words, strict=True))

    ends = range(len(token) - len(words) + 1, 0, -1)
    return max(((token[:end], *cut(token[end:], words[1:])) for end in ends), key=likeness)


def _bounds(pieces: Sequence[str]) -> Iterator[tuple[int, int]]:
    return pairwise(accumulate(map(len, pieces), initial=0))


def _edit(token: str, start: int, end: int, word: str) -> Edit:
    if token[start:end].lower() == word.lower():
        return Edit()
    first = max(start - _REACH, 0)
    i, j, size = _shared(token[first : end + _REACH], word)
    if size < 2:
        return Edit(word.lower(), None)
    return Edit(word[:j].lower(), (first + i - start, first + i + size - end), word[j + size :])


def _contexts(pieces: Sequence[str], i: int) -> list[str]:
    """The first is the whole token. The last ones also fit a stem that was never seen."""
    own = ["", *(piece.lower() for piece in pieces), ""]
    before, piece, after = own[i : i + 3]
    return [
        f"{'|'.join(own)} {i}",
        f"{before}<{piece}",
        f"{piece}>{after}",
        f"{piece} {bool(before):d}{bool(after):d}",
        f"-{piece[-1]}>{after}",
        f"{own[1]}+ {i} {len(pieces)}",
        f"+{own[-2]} {i} {len(pieces)}",
    ]


def learn_rules(tokens: Iterable[tuple[Sequence[str], Sequence[str]]]) -> Rules:
    """From the pieces and the words of each multiword token in a treebank."""
    votes: dict[str, Counter[Edit]] = defaultdict(Counter)
    wholes: dict[tuple[str, ...], Counter[tuple[str, ...]]] = defaultdict(Counter)
    for pieces, words in tokens:
        wholes[tuple(pieces)][tuple(words)] += 1
    rules: Rules = {}
    for pieces, readings in wholes.items():
        for i, (bounds, word) in enumerate(
            zip(_bounds(pieces), readings.most_common(1)[0][0], strict=True)
        ):
            whole, *others = _contexts(pieces, i)
            rules[whole] = 1.0, (edit := _edit("".join(pieces), *bounds, word))
            for context in others:
                votes[context][edit] += 1
    for context, own in votes.items():
        [(edit, count)] = own.most_common(1)
        rules[context] = count / (own.total() + 1), edit
    return rules


def words_of(pieces: Sequence[str], rules: Rules) -> list[str]:
    token, words = "".join(pieces), []
    for i, (start, end) in enumerate(_bounds(pieces)):
        fitting = (rules[context] for context in _contexts(pieces, i) if context in rules)
        reliability, (before, moves, after) = max(
            fitting, key=lambda rule: rule[0], default=(0.0, Edit())
        )
        if reliability < 0.5:
            before, moves, after = Edit()
        letters = token[max(start + moves[0], 0) : end + moves[1]] if moves else ""
        word = before + letters + after or pieces[i]
        words.append(word.capitalize() if before and pieces[i][0].isupper() else word)
    return words
