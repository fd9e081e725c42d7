"""The prose of HTML: without tags, scripts and code blocks, and with its places in the source."""

import re
from collections.abc import Iterable, Iterator
from html import unescape

from ...files.reading import LINE_ENDS
from .located import Located
from .passages import Block
from .records import LONGEST_RECORD

_HIDDEN = "script|style|pre|textarea|template|svg|math|noscript|head|select"
_PIECE = re.compile(
    rf"""(?P<hidden><!--.*?-->|<(?P<element>{_HIDDEN})(?=[\s>]).*?</(?P=element)\s*>|<[!?][^-][^>]*>)
    |(?P<open><!--|<(?:{_HIDDEN})(?=[\s>]))
    |<(?P<closes>/?)(?P<tag>[a-z][\w:-]*)(?:[^<>"']|"[^"<]*"|'[^'<]*')*>
    |(?P<entity>&\#?\w{{1,32}};)
    |(?P<space>[ \t\r\n]+)
    |[^<&\s]+|.""",
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)
_INLINE = re.compile(
    "a|abbr|b|bd[io]|big|cite|code|data|del|dfn|em|font|i|img|ins|kbd|label|mark|q|s|samp|small"
    "|span|strike|strong|su[bp]|time|tt|u|var|wbr"
)
_HEADING = re.compile("h[1-6]")
_CHUNK = 1 << 18


def html_blocks(source: Located, line: int) -> Iterator[Block]:
    """The paragraphs of HTML that begins on `line`. Any tag but an inline one ends a paragraph."""
    parts: list[Located] = []
    is_heading, first_line = False, line
    for match in _PIECE.finditer(source.text):
        piece, tag = source[slice(*match.span())], (match["tag"] or "").lower()
        if tag == "br":
            parts.append(piece.read_as("\n"))
        elif (tag and not _INLINE.fullmatch(tag)) or (match["element"] or "").lower() == "pre":
            if parts:
                yield Block(Located.join(parts), first_line, is_heading)
            parts, is_heading = [], bool(_HEADING.fullmatch(tag)) and not match["closes"]
        elif match["space"]:
            if parts and not parts[-1].text.isspace():
                parts.append(piece.read_as(" "))
        elif not (tag or match["hidden"] or match["open"]):
            first_line = first_line if parts else line
            parts.append(piece.read_as(unescape(piece.text)) if match["entity"] else piece)
        line += piece.text.count("\n")
    if parts:
        yield Block(Located.join(parts), first_line, is_heading)


def read_html(lines: Iterable[str]) -> Iterator[Block]:
    """A long page is taken in parts, each of which ends with a block's closing tag."""
    pending: list[str] = []
    start, number, size, enough = 0, 1, 0, _CHUNK
    for line in lines:
        pending.append(line)
        size += len(line)
        if size > enough and line.endswith(LINE_ENDS) and re.search(r"</(p|div|li|tr)>\s*$", line):
            text = "".join(pending)
            if size < LONGEST_RECORD and any(match["open"] for match in _PIECE.finditer(text)):
                enough *= 2
                continue
            yield from html_blocks(Located.at(text, start), number)
            start, number = start + size, number + text.count("\n")
            pending, size, enough = [], 0, _CHUNK
    yield from html_blocks(Located.at("".join(pending), start), number)
