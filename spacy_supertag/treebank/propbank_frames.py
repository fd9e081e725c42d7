"""PropBank's frame files, which list each predicate's senses and the roles of each."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from ..errors import InputError
from .propbank import Annotation, Argument, proposition

_WORD = re.compile(
    r"(?:\w\.){2,}|Mr?s?\.|(?:n't|'s|'re|'ve|'ll|'d|'m)\b|\w+(?=n't)|\w+(?:[.,]\w+)*|--|``|''|\S"
)
_EMPTY = re.compile(r"\[?\*[\w?]*\*?(-\d+)?\]?|(?<!\S)0(-\d+)?(?!\S)")
_INDEXED = re.compile(r"\[([^][]*)\]-(\d)\b|\b([^\W\d]+)-(\d)\b")
_RELATIVES = frozenset({"that", "when", "where", "which", "who", "whom"})


class RoleEntry(NamedTuple):
    description: str
    function: str  # such as PAG for an agent, or GOL for a goal
    theta: str  # VerbNet's name for it, or ""


class Roleset(NamedTuple):
    """A sense. Each alias is a lemma, such as `give_up`, and `v`, `n` or `j` for its class."""

    name: str
    aliases: list[tuple[str, str]]
    roles: dict[str, RoleEntry]  # by label


def read_rolesets(path: Path) -> list[Roleset]:
    """From a folder or a zip archive of the frame files."""
    return [
        Roleset(
            element.attrib["id"],
            [((one.text or "").strip(), one.get("pos", "")) for one in element.iter("alias")],
            {_label(one): _entry(one) for one in element.iter("role")},
        )
        for element in _elements(path)
    ]


def _elements(path: Path) -> Iterator[ElementTree.Element]:
    found = False
    for name, data in _files(path):
        try:
            elements = ElementTree.fromstring(data).findall(".//roleset[@id]")
        except ElementTree.ParseError as error:
            raise InputError(name, error.position[0], f"this is no frame file ({error}).") from None
        found |= bool(elements)
        yield from elements
    if not found:
        raise InputError(path, None, "it has none of PropBank's frame files.")


def _files(path: Path) -> Iterator[tuple[str, bytes]]:
    if path.is_dir():
        yield from ((str(file), file.read_bytes()) for file in sorted(path.rglob("*.xml")))
        return
    try:
        with ZipFile(path) as archive:
            names = sorted(name for name in archive.namelist() if name.endswith(".xml"))
            yield from ((f"{path}/{name}", archive.read(name)) for name in names)
    except BadZipFile:
        raise InputError(path, None, "this is no folder and no whole zip archive.") from None


def _label(element: ElementTree.Element) -> str:
    number = element.get("n", "")
    return f"ARG{number}" if number.isdigit() else f"ARGM-{element.get('f', '').upper()}"


def _entry(role: ElementTree.Element) -> RoleEntry:
    theta = next((one.get("vntheta", "") for one in role.iter("vnrole")), "")
    description = " ".join(role.get("descr", "").split())
    return RoleEntry(description, role.get("f", "").upper(), theta.lower())


def read_examples(path: Path) -> Iterator[Annotation]:
    """The frames' examples whose roles can all be found in their text. Each marks one predicate."""
    for roleset in _elements(path):
        for example in roleset.iter("example"):
            if found := _example(roleset.attrib["id"], example):
                yield found


def _example(sense: str, example: ElementTree.Element) -> Annotation | None:
    text = example.findtext("text", "")
    words = _words(text)
    antecedents = {m[2] or m[4]: m[1] or m[3] for m in _INDEXED.finditer(_EMPTY.sub("", text))}
    predicates = _places(_words(example.findtext("rel", ""))[:1], words)
    if len(predicates) != 1:
        return None
    word, roles = predicates[0], []
    for argument in example.iter("arg"):
        label, phrase = _label(argument), (argument.text or "").strip()
        if label in ("ARGM-SLC", "ARGM-RCL", "ARGM-PCR", "ARGM-") or "=" in phrase or ">" in phrase:
            return None  # links, which older frames write in ways of their own
        if empty := _EMPTY.fullmatch(phrase):
            if not empty[1]:
                continue
            phrase = antecedents.get(empty[1][1:], "")
        own = _words(phrase.rstrip(".,"))
        if phrase in _RELATIVES:
            return None  # the corpora give the role to its antecedent
        starts = [i for i in _places(own, words) if not i <= word < i + len(own)]
        if not starts:
            return None
        start = min(starts, key=lambda i: abs(i - word))
        roles.append(Argument(label, start, start + len(own)))
    return Annotation(words, [proposition(word, sense, roles)]) if roles else None


def _words(text: str) -> list[str]:
    """Without the traces and indices of the treebank that an example came from."""
    spoken = _INDEXED.sub(lambda match: match[1] or match[3] or "", _EMPTY.sub("", text))
    return _WORD.findall(re.sub(r"[][]", "", spoken))


def _places(phrase: list[str], words: list[str]) -> list[int]:
    phrase, words = ([word.lower() for word in own] for own in (phrase, words))
    return [i for i in range(len(words)) if phrase and words[i : i + len(phrase)] == phrase]
