"""The prose of Markdown, with its places in the source.

markdown-it-py parses CommonMark, and GitHub's tables and strikethrough. It gives each block's
lines, but no offsets, so an inline rule notes them as the parser goes.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import accumulate, chain, islice
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.common.utils import normalizeReference
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from .html import html_blocks
from .located import Located
from .passages import Block, joined_lines

_CHUNK = 1 << 17  # the characters that are parsed at once
_LONGEST_FRONT_MATTER = 1000  # lines
# What follows the fence of front matter. Under a mere rule there is prose.
_FIRST_KEY = re.compile(r"[^:=\r\n]+[:=]|[#\[{]|---|\s+[a-z_]+ ?[:=]")
_DEFINITION = re.compile(r" {0,3}\[([^\]^][^\]]*)\]:\s*\S")
# Common extensions: footnote marks, templates' tags, a heading's id, wiki embeds.
_MARKUP = re.compile(
    r"\[\^[^\]\s]+\]:?|\{%.*?%\}|\{\{[<%].*?[>%]\}\}|\{[#:][^{}\n]*\}$|!\[\[.*?\]\]"
)
# A task's box, an alert's kind, a table of contents, an admonition's fence, displayed mathematics.
_OPENING_MARKUP = re.compile(r"\[[ xX]\](?=\s)|\[![A-Za-z]+\]|\[TOC\]|(:::|!!!).*|\$\$[^$]*\$\$")
_CLOSING_FENCE = re.compile(r"\n:::+$")


def read_markdown(
    lines: Iterable[str], again: Callable[[], Iterable[str]] | None = None, keep_lines: bool = False
) -> Iterator[Block]:
    """`again` reads the file anew, for a long one whose links are defined at its end."""
    env: dict[str, Any] = {"references": {}}
    pending: list[str] = []
    start, number, size, enough = 0, 1, 0, _CHUNK
    for line in chain(_without_front_matter(joined_lines(lines)), [""]):
        pending.append(line)
        size += len(line)
        if line and size < enough:
            continue
        if line and again:
            labels = (match[1] for match in map(_DEFINITION.match, again()) if match)
            link = {"href": "", "title": "", "map": [0, 0]}
            env["references"] |= dict.fromkeys(map(normalizeReference, labels), link)
            again = None
        tokens = _parser().parse("".join(pending).replace("\x1a", " "), env)
        done, count = _finished(tokens) if line else (len(tokens), len(pending))
        starts = list(accumulate(map(len, pending), initial=start))
        source = [Located.at(*one) for one in zip(pending[:count], starts, strict=False)]
        yield from _blocks(tokens[:done], source, number, keep_lines)
        size -= starts[count] - start
        pending, start, number = pending[count:], starts[count], number + count
        enough = max(_CHUNK, 2 * size)


def _without_front_matter(lines: Iterator[str]) -> Iterator[str]:
    """Spaces stand in its place, so that the offsets hold."""
    head = list(islice(lines, 3))
    fence = head[0].strip() if head else ""
    if fence in ("---", "+++") and _FIRST_KEY.match("".join(head[1:])):
        head += islice(lines, _LONGEST_FRONT_MATTER)
        ends = (i for i, line in enumerate(head) if i and line.rstrip() in (fence, "..."))
        past = next(ends, -1) + 1
        head[:past] = (re.sub(r"[^\r\n]", " ", line) for line in head[:past])
    return chain(head, lines)


def _finished(tokens: list[Token]) -> tuple[int, int]:
    """The tokens and the lines before the last outer block or item, which may yet go on."""
    for i, token in reversed(list(enumerate(tokens))):
        if token.map and token.level == (token.type == "list_item_open"):
            return i, token.map[0]
    return 0, 0


def _blocks(
    tokens: list[Token], lines: list[Located], number: int, keep_lines: bool
) -> Iterator[Block]:
    row, column = -1, 0  # how far a table's row has been read
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token.type not in ("inline", "html_block") or not token.map or not token.content:
            continue
        first = token.map[0]
        parent = before.type if before else ""
        if parent in ("td_open", "th_open"):
            line = lines[first][column if row == first else 0 :]
            content = _find(token.content, line, False)
            row, column = first, content.ends[-1] - lines[first].starts[0]
        else:
            content = _content(token.content, lines[first : token.map[1]], parent)
        if token.type == "html_block":
            yield from html_blocks(content, number + first)
        else:
            text = Located.join(_prose(token.children or [], content, keep_lines))
            yield Block(text, number + first, parent == "heading_open")


def _content(content: str, lines: list[Located], parent: str) -> Located:
    """Each line of a block's content is a line of the source, less the marks of its containers."""
    parts: list[Located] = []
    for part, line in zip(content.split("\n"), lines, strict=False):
        indent = len(part) - len(part.lstrip())  # which may have been a tab
        parts += (
            line[:1].read_as(" " * indent),
            _find(part[indent:], line, parent != "heading_open"),
            line[-1:].read_as("\n"),
        )
    return Located.join(parts)[: len(content)]


def _find(part: str, line: Located, last: bool) -> Located:
    at = line.text.rfind(part) if last else line.text.find(part)
    if at >= 0:
        return line[at : at + len(part)]
    letters, at = [], 0  # a cell has lost the backslash of `\|`
    for letter in part:
        at = min(max(at, line.text.find(letter, at)), len(line) - 1) + 1
        letters.append(line[at - 1 : at].read_as(letter))
    return Located.join(letters)


def _prose(tokens: list[Token], content: Located, keep_lines: bool) -> Iterator[Located]:
    at = 0
    for token in tokens:
        at = max(at, token.meta.get("after", 0))
        if token.type in ("softbreak", "hardbreak"):
            is_hard = keep_lines or token.type == "hardbreak" or content.text[at - 2 : at] == "  "
            yield content[at : at + 1].read_as("\n" if is_hard else " ")
        elif token.type == "html_inline" and re.match(r"<br\b", token.content, re.IGNORECASE):
            yield content[at : at + 1].read_as("\n")
        elif token.type == "text_special":  # an entity or an escape
            yield content[at : at + len(token.markup)].read_as(token.content)
        elif token.type in ("text", "code_inline") and token.content:
            at += len(token.markup) * (token.type == "code_inline")
            found = content.text.find(token.content, at, at + len(token.content) + 4)
            at = max(at, found)
            yield content[at : at + len(token.content)].read_as(token.content)
            at = min(at + len(token.content), len(content) - 1)


def _note_offset(state: StateInline, silent: bool) -> bool:
    """Tried first at every step. The tokens that are new began at the step before, or after it."""
    if not silent:
        if state.pending:
            state.pushPending()
        _stamp(state)
        state.cache[-1] = state.pos
    return False


def _stamp(state: StateInline) -> None:
    for token in reversed(state.tokens):
        if "after" in token.meta:
            break
        token.meta["after"] = state.cache.get(-1, 0)


def _skip_markup(state: StateInline, silent: bool) -> bool:
    match = _MARKUP.match(state.src, state.pos, state.posMax)
    match = match or (_CLOSING_FENCE if state.pos else _OPENING_MARKUP).match(state.src, state.pos)
    if match and not silent:
        state.pos = match.end()
    return bool(match) and not silent


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"])
    parser.disable(["text_join", "fragments_join"])  # each piece keeps its own offset
    parser.inline.ruler.before("text", "note_offset", _note_offset)
    parser.inline.ruler.before("text", "skip_markup", _skip_markup)
    parser.inline.ruler2.before("balance_pairs", "stamp", _stamp)
    return parser
