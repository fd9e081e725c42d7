"""The prose of HTML: without tags, scripts and code blocks, and with its places in the source."""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from html.parser import HTMLParser
from itertools import chain
from typing import Any, NamedTuple

from ...files.reading import GivenUp
from .located import Located
from .passages import LONGEST_BLOCK, Block

# A browser shows any other element, also one that it does not know, within the line.
_BLOCKS = re.compile(
    "address|article|aside|blockquote|body|button|caption|center|d[dlt]|details|dialog|dir|div"
    "|fieldset|figcaption|figure|footer|form|h[1-6r]|head|header|hgroup|html|iframe|legend|li"
    "|main|menu|nav|[ou]l|option|p|pre|section|summary|table|tbody|t[dhr]|tfoot|thead|title"
)
_NO_PROSE = frozenset({"ix:header", "math", "noscript", "pre", "script", "select", "style", "svg"})
_NO_PROSE |= {"template", "textarea", "title"}
_REFERENCE = re.compile(r"(&#?\w{1,32};?)")
_REWRITTEN = re.compile(_REFERENCE.pattern + r"|[ \t\r\n]{2,}|[\t\r\n]")
_TEXT = ""  # in the place of a tag
_CHUNK = 1 << 16


class _Event(NamedTuple):
    """An opening or a closing tag, or the text from `start` to `end`."""

    tag: str
    opens: bool = False
    start: int = 0
    end: int = 0


class _Parser(HTMLParser):
    """It is fed one line without references, so that its column is an offset in the source."""

    def __init__(self) -> None:
        super().__init__()
        self.events: list[_Event] = []

    @property
    def done(self) -> int:
        return self.getpos()[1]

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        self.events.append(_Event(tag, True))

    def handle_endtag(self, tag: str) -> None:
        self.events.append(_Event(tag))

    def handle_startendtag(self, tag: str, attrs: Any) -> None:
        self.events += [_Event(tag, True), _Event(tag)][: 1 if tag == "br" else 2]

    def handle_data(self, data: str) -> None:
        self.events.append(_Event(_TEXT, False, self.done, self.done + len(data)))


def _events(text: str, name: str | None) -> Iterator[_Event]:
    """`name` is that of a whole page. In a part of one, what is left open may be closed later."""
    # Some versions of the parser raise an error at "<![", where a browser begins a comment.
    masked = text.replace("\n", " ").replace("&", "+").replace("<![", "<! ")
    parser, fed, is_in_script = _Parser(), 0, False
    while fed < len(masked):
        # The parser scans again what it could not finish, so this keeps the time linear.
        end = masked.find("<", fed + max(_CHUNK, fed - parser.done))
        parser.feed(masked[fed : (fed := end if end >= 0 else len(masked))])
        for event in parser.events:
            if event.tag != _TEXT:
                is_in_script = event.opens and event.tag in ("script", "style")
            yield event
        parser.events.clear()
    if name and (is_in_script or masked.find(">", parser.done) >= 0):
        line = text.count("\n", 0, parser.done) + 1
        raise GivenUp(name, line, "a tag, comment or script opens here and is never closed")
    yield _Event(_TEXT, False, parser.done, len(text))


def _shown(events: Iterable[_Event], hidden: frozenset[str]) -> Iterator[_Event]:
    """Without the content of the `hidden` elements. One that is never closed hides nothing."""
    held: list[_Event] = []
    depth = 0
    for event in events:
        if held and event.tag == held[0].tag:
            depth += 1 if event.opens else -1
        elif not held and event.opens and event.tag in hidden:
            depth = 1
        if depth:
            held.append(event)
        else:
            held.clear()
            yield event
    if held:
        yield from _shown(held, hidden - {held[0].tag})


def _as_read(text: Located, is_preformatted: bool) -> Iterator[Located]:
    """With references such as `&amp;` decoded, and one space for any run of spaces."""
    done = 0
    for match in (_REFERENCE if is_preformatted else _REWRITTEN).finditer(text.text):
        yield text[done : match.start()]
        yield text[match.start() : (done := match.end())].read_as(unescape(match[1] or " "))
    yield text[done:]


def page_blocks(page: str, name: str) -> Iterator[Block]:
    """`pre` is code, unless the page has no other text, as in old filings and archives of mail."""
    found = html_blocks(Located.at(page), 1, name)
    if first := next((block for block in found if block.text.text.strip()), None):
        return chain([first], found)
    return html_blocks(Located.at(page), 1, name, _NO_PROSE - {"pre"})


def html_blocks(
    source: Located, line: int, name: str | None = None, hidden: frozenset[str] = _NO_PROSE
) -> Iterator[Block]:
    """The paragraphs of HTML that begins on `line`. `name` is given for a whole page."""
    parts: list[Located] = []
    is_heading, counted, size = False, 0, 0
    events = _shown(_events(source.text, name), hidden)
    for tag, opens, start, end in chain(events, [_Event("html")]):
        if tag == _TEXT:
            if not parts or parts[-1].text[-1] in " \n":
                start = end - len(source.text[start:end].lstrip(" \t\r\n"))
            if not parts:
                line, counted = line + source.text.count("\n", counted, start), start
            if (size := size + end - start) > LONGEST_BLOCK:
                cause = f"the paragraph is over the limit of {LONGEST_BLOCK:,} characters"
                raise GivenUp(name or "the text", line, cause)
            if start < end:
                parts += filter(None, _as_read(source[start:end], "pre" not in hidden))
        elif tag == "br" and parts:
            parts.append(parts[-1][-1:].read_as("\n"))
        elif _BLOCKS.fullmatch(tag):
            if parts:
                yield Block(Located.join(parts), line, is_heading)
            parts, size, is_heading = [], 0, opens and bool(re.fullmatch("h[1-6]", tag))
