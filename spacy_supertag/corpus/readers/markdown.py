"""The prose of Markdown, with its places in the source.

markdown-it-py parses CommonMark, and its plugins the common extensions. It gives each block's
lines, but no offsets, so an inline rule notes them as the parser goes.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain, islice, takewhile
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.common.utils import normalizeReference
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.admon import admon_plugin
from mdit_py_plugins.container import container_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin

from ...files.reading import GivenUp, joined_lines
from .html import html_blocks
from .located import Located
from .passages import LONGEST_BLOCK, Block

DEEPEST = 100  # levels of lists, each of which is two of markdown-it's
MOST_MARKS = 100_000  # in one paragraph

_CHUNK = 1 << 17  # the characters that are parsed at once
_LONGEST_FRONT_MATTER = 1000  # lines
# A slide deck opens with a rule too. Front matter opens with a key, which is in lower case if a
# comment or a blank line comes first. It has no line of prose, also none such as "Note: We won."
_KEY = r"""(?![A-Z].*[.?!]\s*$)["']?\w[\w ./"'-]*[:=]"""
_FIRST_KEY = re.compile(rf"{_KEY}|\[[\w.]+\]\s|\{{|(\s|#.*\n)*[a-z_][\w-]* ?[:=]|\s*\Z", re.M)
_SETTING = re.compile(rf"{_KEY}|[\s#\[\]{{}}\"'-]")
_MARK = re.compile(r"[*_\[<&`\\~]")
_DEFINITION = re.compile(r" {0,3}\[([^\]^][^\]]*)\]:\s*\S")
# No plugin reads templates' tags, a heading's id, wiki embeds or a table of contents, and that
# for footnotes' marks takes quadratic time. Each pattern stops at the next opening like its own.
_MARKUP = re.compile(
    r"\{%((?!\{%).)*?%\}|\{\{[<%]((?!\{\{).)*?[>%]\}\}|\{[#:][^{}\n]*\}$|!\[\[[^\[\]]*\]\]"
    r"|^\[TOC\]|\[\^[^\[\]\s]+\]|^\[![A-Za-z]+\]|(^|\n):::+$"
)
# What follows "!!!" or ":::", as in `note`, `note "Title"`, `tip[Title]` or `{.aside}`.
_ADMONITION = re.compile(r'\s*(?:\{.*\}|[\w.-]+|[\w\s-]+"(.*)"|\w+\[(.*)\]|[a-z][\w-]*\s(.*))\s*')


def read_markdown(
    lines: Iterable[str],
    name: str,
    again: Callable[[], Iterable[str]] | None = None,
    keep_lines: bool = False,
) -> Iterator[Block]:
    """`again` reads the file anew, for a long one whose links are defined at its end."""
    env: dict[str, Any] = {"references": {}}
    pending: list[str] = []
    start, number, size, enough = 0, 1, 0, _CHUNK
    for line in chain(_without_front_matter(joined_lines(lines, name)), [""]):
        pending.append(line.replace("\x1a", " "))
        size += len(line)
        if line and size < enough:
            continue
        if size > LONGEST_BLOCK + _CHUNK:
            cause = f"the block is over the limit of {LONGEST_BLOCK:,} characters"
            raise GivenUp(name, number, cause)
        if line and again:
            labels = (match[1] for match in map(_DEFINITION.match, again()) if match)
            link = {"href": "", "title": "", "map": [0, 0]}
            env["references"] |= dict.fromkeys(map(normalizeReference, labels), link)
            again = None
        tokens = _BLOCK_PARSER.parse("".join(pending), env)
        done, count = _finished(tokens) if line else (len(tokens), len(pending))
        starts = list(accumulate(map(len, pending), initial=start))
        source = [Located.at(*one) for one in zip(pending[:count], starts, strict=False)]
        yield from _blocks(tokens[:done], source, env, name, number, keep_lines)
        size -= starts[count] - start
        pending, start, number = pending[count:], starts[count], number + count
        enough = max(_CHUNK, min(2 * size, LONGEST_BLOCK + _CHUNK + 1))


def _without_front_matter(lines: Iterator[str]) -> Iterator[str]:
    """Spaces stand in its place, so that the offsets hold. The plugin would take a slide too."""
    head = list(islice(lines, 1))
    if (fence := "".join(head).strip()) in ("---", "+++"):
        head += islice(lines, _LONGEST_FRONT_MATTER)
        end = next((i for i, line in enumerate(head) if i and line.rstrip() in (fence, "...")), 0)
        if end and _FIRST_KEY.match("".join(head[1:end])) and all(map(_SETTING.match, head[1:end])):
            head[: end + 1] = (re.sub(r"[^\r\n]", " ", line) for line in head[: end + 1])
    return chain(head, lines)


def _finished(tokens: list[Token]) -> tuple[int, int]:
    """The tokens and the lines before the last outer block or item, which may yet go on."""
    for i, token in reversed(list(enumerate(tokens))):
        if token.map and token.level == (token.type == "list_item_open"):
            return i, token.map[0]
    return 0, 0


def _blocks(
    tokens: list[Token],
    lines: list[Located],
    env: dict[str, Any],
    name: str,
    number: int,
    keep_lines: bool,
) -> Iterator[Block]:
    """`lines` are the source of the `tokens`, from line `number` on."""
    row, column = -1, 0  # how far a table's row has been read
    for i, token in enumerate(tokens):
        if not token.map:
            continue
        first, parent = token.map[0], tokens[i - 1].type if i else ""
        if token.level > 2 * DEEPEST + 1:  # past which markdown-it drops the rest in silence
            raise GivenUp(name, number + first, f"this nests past the limit of {DEEPEST} levels")
        is_heading = parent == "heading_open"
        # The plugin ends an admonition at two blank lines, and takes the rest of its body for code.
        is_body = (parent, token.type) == ("admonition_close", "code_block")
        has_prose = is_body or token.type in ("inline", "html_block")
        if token.type in ("admonition_open", "container_any_open"):
            content, is_heading = _title(token, tokens[i + 1 : i + 5], lines[first])
        elif not has_prose or parent == "admonition_title_open":
            continue
        elif parent not in ("td_open", "th_open"):
            content = _content(token.content, lines[first : token.map[1]], is_heading)
        elif content := _find(token.content, lines[first][column if row == first else 0 :], False):
            row, column = first, content.ends[-1] - lines[first].starts[0]
        if token.type == "html_block":
            yield from html_blocks(content, number + first)
        elif len(_MARK.findall(content.text)) > MOST_MARKS:
            cause = f"the paragraph is over the limit of {MOST_MARKS:,} marks of Markdown"
            raise GivenUp(name, number + first, cause)
        elif content:
            inline = _INLINE_PARSER.parseInline(content.text, env)[0].children or []
            text = Located.join(_prose(inline, content, keep_lines))
            yield Block(text, number + first, is_heading)


def _title(opening: Token, following: list[Token], line: Located) -> tuple[Located, bool]:
    """An admonition's title, which is a heading. A line such as "!!! We won." is prose."""
    inside = list(takewhile(lambda one: one.level > opening.level, following))
    has_body = len(inside) > (3 if opening.content else 0)  # a title is three tokens
    match = _ADMONITION.fullmatch(opening.info)
    if match and (has_body or (match.lastindex != 3 and opening.info.lstrip()[0].islower())):
        return _find(match[1] or match[2] or match[3] or "", line, True), True
    return _find((opening.markup + opening.info).strip(), line, True), False


def _content(content: str, lines: list[Located], is_heading: bool) -> Located:
    """Each line of a block's content is a line of the source, less the marks of its containers."""
    parts: list[Located] = []
    for part, line in zip(content.split("\n"), lines, strict=False):
        indent = len(part) - len(part.lstrip())  # which may have been a tab
        parts += (
            line[:1].read_as(" " * indent),
            _find(part[indent:], line, not is_heading),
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
        if token.type == "offset":
            at = token.meta["at"]
        elif token.type in ("softbreak", "hardbreak"):
            is_hard = keep_lines or token.type == "hardbreak" or content.text[at - 2 : at] == "  "
            yield content[at : at + 1].read_as("\n" if is_hard else " ")
        elif token.type == "html_inline" and re.match(r"<br\b", token.content, re.IGNORECASE):
            yield content[at : at + 1].read_as("\n")
        elif token.type == "text_special":  # an entity or an escape
            yield content[at : at + len(token.markup)].read_as(token.content)
        elif token.type in ("text", "code_inline") and token.content:
            at += len(token.markup) * (token.type == "code_inline")
            near = content.text[at : at + len(token.content) + 4].replace("\n", " ")
            at += max(0, near.find(token.content))
            yield content[at : at + len(token.content)].read_as(token.content)
            at = min(at + len(token.content), len(content) - 1)


def _note_offset(state: StateInline, silent: bool) -> bool:
    """Tried first at every step, so the tokens that follow begin here."""
    if not silent:
        state.push("offset", "", 0).meta["at"] = state.pos
    return False


def _skip_markup(state: StateInline, silent: bool) -> bool:
    match = None if silent else _MARKUP.match(state.src, state.pos, state.posMax)
    if match:
        state.pos = match.end()
    return bool(match)


_BLOCK_PARSER = (
    MarkdownIt("commonmark", {"maxNesting": 2 * DEEPEST + 4, "tasklists": True, "alerts": True})
    .use(admon_plugin)
    .use(container_plugin, "any", validate=lambda kind, _: bool(kind.strip()))
    .use(dollarmath_plugin, allow_labels=False, allow_blank_lines=False)
    .use(footnote_plugin, move_to_end=False)
    .enable("table")
    .disable("inline")
)
# Without the joins, each piece of text keeps its own offset.
_INLINE_PARSER = (
    MarkdownIt("commonmark").enable("strikethrough").disable(["text_join", "fragments_join"])
)
_INLINE_PARSER.inline.ruler.before("text", "note_offset", _note_offset)
_INLINE_PARSER.inline.ruler.before("text", "skip_markup", _skip_markup)
