"""`spacy-supertag search`."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, get_args

from ..corpus.analyses import map_analyses
from ..corpus.writers import matches
from ..errors import InputError, PatternError
from ..files.reading import plain_suffix
from ..query.tregex.pattern import Each, compiled
from .inputs import add_corpus, opened
from .options import Commands, positive, workers_of

_COUNT = "count"
_BY_SUFFIX = {".jsonl": "jsonl", ".ndjson": "jsonl", ".html": "html", ".htm": "html"}
_GROUPS = (matches.BY_DOCUMENT, matches.BY_LABEL, matches.BY_TEXT)


def add_parser(commands: Commands) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "search",
        help="find a Tregex pattern in text or trees",
        description="Find a Tregex pattern in text, in treebanks or in the output of parse. "
        "Only text is parsed.",
        epilog="Example: spacy-supertag search 'VP < (VBN $+ (PP < (IN < by)))' articles/",
    )
    # argparse has no public way to say that -NONE- and -LRB- are not options.
    parser._negative_number_matcher = re.compile(r"-[A-Z]+-")
    parser.add_argument("pattern", metavar="PATTERN", help="such as 'NP < PP', in quotes")
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument(
        "--format",
        choices=[*matches.FORMATS, _COUNT],
        help="default: what the output's name says, else matches: place, text and tree",
    )
    shown.add_argument(
        "--count", action="store_const", dest="format", const=_COUNT, help="--format count"
    )
    parser.add_argument(
        "--by", metavar="WHAT", help=f"count for each {', '.join(_GROUPS)}, or text of a named node"
    )
    parser.add_argument("--limit", type=positive, metavar="N", help="stop after N matches")
    tree = parser.add_mutually_exclusive_group()
    tree.add_argument(
        "--full",
        action="store_true",
        help="search the tree with function tags and empty categories "
        "(default: only if the pattern names one)",
    )
    tree.add_argument("--plain", action="store_true", help="search the tree without them")
    parser.add_argument(
        "--each",
        choices=get_args(Each),
        default="names",
        help="one match for each node, for each choice of its named nodes (the default), "
        "or for each way in which it fits, as Tregex counts",
    )
    add_corpus(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    query, format_name = _query(options), _format(options)
    with opened(options) as (corpus, out):
        each_batch = partial(
            map_analyses, corpus=corpus, model=options.model, workers=workers_of(options)
        )
        if format_name == _COUNT:
            parts = _counts(query, options.by, each_batch)
        else:
            parts = _listed(query, format_name, options.limit, each_batch)
        if format_name == "html":
            from ..corpus.writers.page import page  # which imports spaCy

            parts = page(parts)
        for part in parts:
            out.write(part)
            out.flush()


def _query(options: argparse.Namespace) -> matches.Query:
    try:
        pattern = compiled(options.pattern, options.each)
    except PatternError as error:
        raise InputError("search", None, str(error)) from None
    if options.by not in (None, *_GROUPS, *pattern.names):
        choices = ", ".join([*_GROUPS, *pattern.names])
        raise InputError(f"--by {options.by}", None, f"no node has that name. Use {choices}.")
    wanted = None if options.full or options.plain else pattern.needs_full_tree()
    if wanted:
        print(f"Searching the full trees, since the pattern asks for {wanted}.", file=sys.stderr)
    return matches.Query(options.pattern, options.full or bool(wanted), options.each)


def _format(options: argparse.Namespace) -> str:
    by_name = _BY_SUFFIX.get(plain_suffix(options.output or ""), "matches")
    name: str = options.format or (_COUNT if options.by else by_name)
    if options.by and name != _COUNT:
        raise InputError("--by", None, f"it counts, so it does not go with --format {name}.")
    if options.limit and name == _COUNT:
        raise InputError("--limit", None, "a count is of all the matches. Leave this out.")
    return name


def _counts(
    query: matches.Query, by: str | None, each_batch: Callable[..., Iterator[Any]]
) -> Iterator[bytes]:
    if by is None:
        yield b"%d\n" % sum(each_batch(partial(matches.total, query)))
        return
    counts = Counter[tuple[str, str]]()
    for batch in each_batch(partial(matches.counted, query, by)):
        counts.update(batch)
    yield "".join(matches.count_rows(query, by, counts)).encode()


def _listed(
    query: matches.Query, name: str, limit: int | None, each_batch: Callable[..., Iterator[Any]]
) -> Iterator[bytes]:
    for batch in each_batch(partial(matches.rendered, query, name, limit)):
        yield "".join(batch[:limit]).encode()
        if limit is not None and (limit := limit - len(batch)) <= 0:
            return
