"""`spacy-supertag search`."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, get_args

from ..corpus.analyses import map_analyses
from ..corpus.writers import counts, matches
from ..corpus.writers.page import page
from ..corpus.writers.rows import COMMA, delimiter_for
from ..errors import InputError, PatternError
from ..files.reading import plain_suffix
from ..query.matches import columns
from ..query.tregex.files import read_patterns
from ..query.tregex.pattern import Each, compiled
from .inputs import add_corpus, add_keep, opened
from .options import Commands, positive, workers_of

_COUNT, _TABLE = "count", "table"
_ROWS_AT_ONCE = 1000
_BY_SUFFIX = {".jsonl": "jsonl", ".ndjson": "jsonl", ".html": "html", ".htm": "html"}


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
    parser.add_argument(
        "--patterns",
        action="store_true",
        help="PATTERN is a file with a line `name: pattern` for each of several",
    )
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
        "--by",
        metavar="WHAT",
        help="count for each doc_id, or each value of a column of the table, such as text, "
        "label, lemma or a node's name",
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
    add_keep(parser)
    add_corpus(parser)
    return parser


def run(options: argparse.Namespace) -> None:
    search, format_name = _search(options), _format(options)
    with opened(options) as (corpus, out):
        each_batch = partial(
            map_analyses, corpus=corpus, model=options.model, workers=workers_of(options)
        )
        if format_name == _COUNT:
            parts = _counts(search, None if options.by in options.keep else options.by, each_batch)
        else:
            parts = _listed(search, format_name, options.limit, each_batch)
        if format_name == "html":
            parts = page(parts)
        for part in parts:
            out.write(part)
            out.flush()


def _search(options: argparse.Namespace) -> matches.Search:
    texts = read_patterns(options.pattern) if options.patterns else {"": options.pattern}
    queries = [_query(name, text, options) for name, text in texts.items()]
    names = list(dict.fromkeys(name for query in queries for name in query.pattern.names))
    if both := set(names).intersection(options.keep):
        raise InputError("--keep", None, f"a node is also named {min(both)}. Rename the node.")
    choices = [counts.BY_DOCUMENT, *columns(names, options.keep), *options.keep]
    if options.by not in (None, *choices):
        cause = f"no node has that name. Use {', '.join(choices)}, or a field that --keep names."
        raise InputError(f"--by {options.by}", None, cause)
    return matches.Search(queries, names, options.keep, delimiter_for(options.output))


def _query(name: str, text: str, options: argparse.Namespace) -> matches.Query:
    try:
        pattern = compiled(text, options.each)
    except PatternError as error:
        raise InputError("search", None, str(error)) from None
    wanted = None if options.full or options.plain else pattern.needs_full_tree
    if wanted:
        asker = name or "the pattern"
        print(f"Searching the full trees, since {asker} asks for {wanted}.", file=sys.stderr)
    return matches.Query(name or None, text, options.full or bool(wanted), options.each)


def _format(options: argparse.Namespace) -> str:
    by_name = _BY_SUFFIX.get(plain_suffix(options.output or ""), "matches")
    name: str = options.format or (_COUNT if options.by else by_name)
    if options.by and name != _COUNT:
        raise InputError("--by", None, f"it counts, so it does not go with --format {name}.")
    if options.limit and name == _COUNT:
        raise InputError("--limit", None, "a count is of all the matches. Leave this out.")
    return _TABLE if name == "matches" and delimiter_for(options.output) == COMMA else name


def _counts(
    search: matches.Search, by: str | None, each_batch: Callable[..., Iterator[Any]]
) -> Iterator[bytes]:
    total: counts.Counts = Counter()
    for batch in each_batch(partial(counts.counted, search, by)):
        total.update(batch)
    yield "".join(counts.count_rows(search, by, total)).encode()


def _listed(
    search: matches.Search, name: str, limit: int | None, each_batch: Callable[..., Iterator[Any]]
) -> Iterator[bytes]:
    if name == _TABLE:
        yield matches.header(search).encode()
    for batch in map(iter, each_batch(partial(matches.rendered, search, name, limit))):
        while rows := list(islice(batch, min(limit or _ROWS_AT_ONCE, _ROWS_AT_ONCE))):
            yield "".join(rows).encode()
            if limit is not None and not (limit := limit - len(rows)):
                return
