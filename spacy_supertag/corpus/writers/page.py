"""`parse --format html`: one page that needs no script, font or network."""

from collections.abc import Iterable, Iterator

from spacy.tokens import Span

from ...doc.attachments import Attachment
from ...doc.heads import sentence_of
from ...doc.records import words_of
from ...pictures.arcs import arcs_svg
from ...pictures.canvas import escaped
from ...pictures.trees import tree_svg
from ...treebank.tree import Tree
from ..stream import single_spaced

_HEAD = """<!DOCTYPE html>
<html><head><meta charset="utf-8"><title>Parses</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><style>
body { font: 15px system-ui, sans-serif; margin: 0 1.5em; color: #1a1a1a; background: #fff; }
section { padding: 1em 0; border-bottom: 1px solid #ddd;
  content-visibility: auto; contain-intrinsic-size: auto 500px; }
h2 { font-size: 1.1em; margin: 0 0 .6em; overflow-wrap: anywhere; }
figure { margin: .6em 0; overflow-x: auto; }
table { border-collapse: collapse; margin-left: 14px; }
th { color: #6e6e6e; font-weight: normal; text-align: left; }
th, td { padding: .15em 1.6em .15em 0; }
</style></head><body>
"""
_COLUMNS = "<tr><th>Preposition<th>Object<th>Modifies<th>Probability<th>Rivals"


def _row(one: Attachment) -> str:
    rivals = ", ".join(f"{word.text} {share:.0%}" for word, share in one.rivals if share >= 0.01)
    cells = one.preposition.text, one.object.text, one.head.text, f"{one.probability:.0%}", rivals
    return "<tr>" + "".join(f"<td>{escaped(cell)}" for cell in cells)


def section(span: Span, tree: str, attachments: Iterable[Attachment]) -> str:
    words = words_of(span)
    pictures = [tree_svg(Tree.from_string(tree))] if tree else []
    pictures += [arcs_svg(sentence_of(words))] if words[0].has_dep() else []
    figures = "".join(f"<figure>{picture}</figure>" for picture in pictures)
    rows = "".join(map(_row, attachments))
    table = f"<table>{_COLUMNS}{rows}</table>" if rows else ""
    heading = f'<h2 dir="auto">{escaped(single_spaced(span))}</h2>'
    return f"<section>{heading}{figures}{table}</section>\n"


def page(parts: Iterator[bytes]) -> Iterator[bytes]:
    yield _HEAD.encode()
    yield from parts
    yield b"</body></html>\n"
