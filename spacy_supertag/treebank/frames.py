"""Verb frames: a verb's complements in order, without its subject and adjuncts."""

from functools import lru_cache
from typing import Literal

from ._nodes import named_words
from .heads import find_head
from .labels import EMPTY_TAG, are_penn_tags, is_verb, split_label, tag_of
from .tree import Tree

NO_COMPLEMENTS = "z"
FRAMED_PHRASES = frozenset({"VP", "SQ", "SINV"})

_ADJUNCT_TAGS = frozenset(
    {"ADV", "BNF", "ETC", "EXT", "LGS", "LOC", "MNR", "PRP", "TMP", "TPC", "VOC", "FRM"}
)
_CLOSE_TAGS = frozenset({"CLR", "DTV", "PUT"})
_BY_CATEGORY = {"NP": "n", "PRT": "r", "S": "s", "SINV": "s", "SBAR": "b", "VP": "aux"}
_BY_CATEGORY |= {"SQ": "q", "SBARQ": "q", "ADJP": "t"}
_VERB_FORMS = {"TO": "to", "VBG": "g", "VBN": "pp", "VB": "base"}
_FINITE_TAGS = frozenset({"VBD", "VBP", "VBZ", "MD"})


def verb_form(tag: str) -> str | None:
    return "fin" if tag in _FINITE_TAGS else _VERB_FORMS.get(tag)


def clause_form(clause: Tree) -> str:
    """The form of a clause's first verb, or `sc` for a small clause, which has none."""
    node = clause
    while node.children and node.category in ("S", "VP", "SQ", "SINV"):
        node = node.children[find_head(node, range(len(node.children)))]
    has_predicate = any("PRD" in child.function_tags for child in clause.children)
    return verb_form(node.category) or ("sc" if has_predicate else "fin")


def has_empty_subject(clause: Tree) -> bool:
    while clause.children:
        for child in clause.children:
            if "SBJ" in child.function_tags:
                return all(part.label == EMPTY_TAG for part in child.children)
        clause = clause.children[find_head(clause, range(len(clause.children)))]
        if clause.category != "S":
            break
    return False


def clause_code(clause: Tree) -> str:
    """`s.e.to` for an infinitive with an empty subject, `s` for a finite clause, and so on."""
    form = clause_form(clause)
    if form == "fin":
        return "s"
    return f"s.e.{form}" if has_empty_subject(clause) else f"s.{form}"


@lru_cache(maxsize=8192)
def label_code(label: str) -> str | None:
    category, functions, _, _ = split_label(label)
    if "SBJ" in functions:
        return None
    if "PRD" in functions:
        return "t"
    if "DIR" in functions:
        return "d"
    if not _CLOSE_TAGS.isdisjoint(functions):
        return {"PP": "p", "ADVP": "a"}.get(category) or _BY_CATEGORY.get(category)
    return _BY_CATEGORY.get(category) if _ADJUNCT_TAGS.isdisjoint(functions) else None


def complement_code(node: Tree) -> str | None:
    """What `node` adds to the frame of a verb before it. None for an adjunct."""
    if node.word is not None:
        return None
    code = label_code(node.label)
    if code == "s" and node.category == "S":
        return clause_code(node)
    return code


def frame_of(parent: Tree, position: int) -> str:
    """The frame of the verb at `parent.children[position]`."""
    if split_label(parent.label).category not in FRAMED_PHRASES:
        return NO_COMPLEMENTS
    codes = map(complement_code, parent.children[position + 1 :])
    return "-".join(filter(None, codes)) or NO_COMPLEMENTS


@lru_cache(maxsize=8192)
def _supertag_alone(tag: str) -> str | Literal[True] | None:
    """True for a verb, whose frame depends on its place, and None for an empty category."""
    if is_verb(tag):
        return True
    return None if tag == EMPTY_TAG else tag_of(tag)


def _verb_supertag(tag: str, parent: Tree, position: int) -> str:
    return f"{tag_of(tag)}.{frame_of(parent, position)}"


def framed_tags(tree: Tree) -> list[str]:
    """Each word's tag, with `.frame` after one that begins as a Penn verb's does."""
    return named_words(tree, _supertag_alone, _verb_supertag)


def supertags(tree: Tree) -> list[str]:
    """`framed_tags` of a Penn-style tree. Frames are read off its `VP`s, so others have none."""
    found = framed_tags(tree)
    if any(frame not in (None, NO_COMPLEMENTS) for _, frame in map(split_supertag, found)):
        return found
    tags = [split_supertag(supertag)[0] for supertag in found]
    return found if are_penn_tags(tags) else tags


def split_supertag(supertag: str) -> tuple[str, str | None]:
    """The tag and the frame: `("VBD", "n-p")`, or `(".", None)`."""
    tag, _, frame = supertag.partition(".")
    return (tag, frame) if frame and is_verb(tag) else (supertag, None)
