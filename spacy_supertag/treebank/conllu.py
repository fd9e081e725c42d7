"""Dependency treebanks in CoNLL-U, and in CoNLL-X, which has the same columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError
from ..files.decoding import NO_TEXT, NO_TEXT_CAUSE
from ..files.reading import OnError, Source, report, source_name

ROOT_RELATION = "ROOT"  # as spaCy spells it
NO_RELATION = "dep"

_COLUMNS = 10
_NOT_A_WORD = re.compile(r"\d+[-.]\d+")  # a multiword range, or an empty node
_FIRST_ROW = re.compile(r"[\d.-]+(\t[^\t]*){6}|1(-\d+)?( +\S+){5} +(\d+|_)( +\S+){1,3}$")
_CLITIC = re.compile(r"n['’]t|['’](s|m|re|ve|d|ll|em)", re.IGNORECASE)
_BARE_CLITIC = re.compile(r"nt|not|na|ta|s|m|re|ve|d|ll|me|n|no|a|of|is|was|all", re.IGNORECASE)
_NAME = re.compile(r"\.conll[ux]?(\.\w+)?$", re.IGNORECASE)


class Word(NamedTuple):
    """`head` counts from 0, and a root is its own head. What is not given is ""."""

    text: str
    head: int
    relation: str
    tag: str = ""
    pos: str = ""
    morph: str = ""
    lemma: str = ""


Sentence = list[Word]
_Row = tuple[int, list[str]]


def is_conllu(lines: Iterable[str], source: Source) -> bool:
    """By its first row, or by its name if that is broken."""
    first = next((line for line in map(str.strip, lines) if line and line[0] != "#"), "")
    return bool(_FIRST_ROW.match(first) or _NAME.search(str(source)))


def read_conllu(
    lines: Iterable[str], source: Source, on_error: OnError = None
) -> Iterator[Sentence | None]:
    """Each sentence, or None for a broken one if `on_error` lets reading go on."""
    for rows in _blocks(lines):
        try:
            yield _sentence(rows, source_name(source))
        except InputError as error:
            report(error, on_error)
            yield None


def _blocks(lines: Iterable[str]) -> Iterator[list[_Row]]:
    rows: list[_Row] = []
    for number, line in enumerate(lines, 1):
        line = line.strip(" \t\n")
        fields = line.split("\t") if "\t" in line else re.split(" +", line)
        # Files that were joined without a blank line start again at 1.
        if rows and (not line or fields[0] == "1"):
            yield rows
            rows = []
        if line and not line.startswith("#") and not _NOT_A_WORD.fullmatch(fields[0]):
            rows.append((number, fields))
    if rows:
        yield rows


def _sentence(rows: list[_Row], name: str) -> Sentence:
    words = []
    for i, (line, fields) in enumerate(rows):
        if NO_TEXT in "".join(fields[:8]):
            raise InputError(name, line, NO_TEXT_CAUSE)
        if not _COLUMNS - 2 <= len(fields) <= _COLUMNS:
            raise InputError(name, line, f"the row has {len(fields)} columns, and needs {_COLUMNS}")
        number, text = fields[:2]
        lemma, pos, tag, morph, head, relation = ("" if f == "_" else f for f in fields[2:8])
        if number != str(i + 1):
            raise InputError(name, line, f"the word's number is {number[:20]!r}, and not {i + 1}")
        if not text.strip():
            raise InputError(name, line, "the word is empty")
        if not head.isdecimal() or len(head) > 9 or int(head) > len(rows):
            raise InputError(name, line, f"the head {fields[6][:20]!r} is no word of the sentence")
        if int(head) == i + 1:
            raise InputError(name, line, "there is a cycle: the word is its own head")
        place = int(head) - 1 if int(head) else i
        relation = ROOT_RELATION if place == i else relation or NO_RELATION
        words.append(Word(text, place, relation, tag, pos, morph, lemma))
    if (word := _on_a_cycle([word.head for word in words])) is not None:
        raise InputError(name, rows[word][0], "there is a cycle of heads through this word")
    roots = [i for i, word in enumerate(words) if word.head == i]
    if len(roots) > 1:
        raise InputError(name, rows[roots[1]][0], "the sentence has a second root")
    return words


def _on_a_cycle(heads: list[int]) -> int | None:
    visitors: dict[int, int] = {}
    for start, word in enumerate(range(len(heads))):
        while word not in visitors:
            visitors[word], word = start, heads[word]
        if visitors[word] == start and heads[word] != word:
            return word
    return None


def conllu_sentence(
    sentence: Sentence,
    comments: Iterable[tuple[str, object]] = (),
    spaces: Sequence[bool] | None = None,
    notes: Sequence[str] | None = None,
    tokens: Sequence[tuple[str, int]] | None = None,
) -> str:
    """A sentence's `# text`, its other comments and its rows. A head of -1 is left open.

    `spaces` says which words have one after them, and `notes` has more for their last column.
    `tokens` has each token's spelling and number of words. Without it, English clitics join a word.
    """
    forms = [" ".join(word.text.split()) for word in sentence]
    if tokens is None:
        tokens = [("".join(forms[a : b + 1]), b + 1 - a) for a, b in _tokens(sentence, spaces)]
    rows, text, last = [], "", -1
    for token, count in tokens:
        first, last = last + 1, last + count
        has_space = spaces is None or spaces[last]
        text += token + " " * has_space
        touch = "" if has_space else "SpaceAfter=No"
        if last > first:
            rows.append((f"{first + 1}-{last + 1}", token, *[""] * 7, touch))
        for i in range(first, last + 1):
            word = sentence[i]
            arc = ("0", "root") if word.head == i else (str(word.head + 1 or ""), word.relation)
            misc = "|".join(filter(None, (touch * (first == last), notes[i] if notes else "")))
            lemma, morph = " ".join(word.lemma.split()), _sorted_features(word.morph)
            rows.append((str(i + 1), forms[i], lemma, word.pos, word.tag, morph, *arc, "", misc))
    lines = [comment("text", text), *(comment(*one) for one in comments)]
    lines += ("\t".join(field or "_" for field in row) + "\n" for row in rows)
    return "".join(lines) + "\n"


def comment(name: str, value: object) -> str:
    return f"# {name} = {' '.join(str(value).split())}\n"


def _tokens(sentence: Sentence, spaces: Sequence[bool] | None) -> Iterator[tuple[int, int]]:
    """The first and last word of each token. As in UD's English, `don't` is one of two words."""
    first = 0
    for i, (word, following) in enumerate(pairwise(sentence)):
        if spaces is None or spaces[i] or not _is_clitic(word, following):
            yield first, i
            first = i + 1
    yield first, len(sentence) - 1


def _is_clitic(host: Word, word: Word) -> bool:
    if word.text in ("'", "’"):
        return word.tag == "POS"
    if host.text[-1].isalpha() and _BARE_CLITIC.fullmatch(word.text):
        return True
    return (host.text[-1].isalnum() or host.text[-1] == ".") and bool(_CLITIC.fullmatch(word.text))


def _sorted_features(morph: str) -> str:
    """UD's order ignores case, and spaCy's does not: they differ on `Number` and `NumType`."""
    return "|".join(sorted(morph.split("|"), key=str.lower))
