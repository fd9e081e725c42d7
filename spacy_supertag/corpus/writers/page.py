"""`parse --format html`: one page that needs no script, font or network."""

import re
from collections.abc import Iterable, Iterator

from spacy.glossary import GLOSSARY
from spacy.tokens import Span

from ...doc.attachments import Attachment, pp_attachments
from ...doc.heads import sentence_of
from ...doc.predicates import Predicate, predicates_of
from ...doc.records import words_of
from ...doc.roles import Role
from ...doc.sentence_view import view_of
from ...pictures.arcs import arcs_svg
from ...pictures.canvas import escaped
from ...pictures.trees import tree_svg
from ...pictures.view import view
from ...treebank.glossary import explain
from ...treebank.tree import Tree
from ..stream import Parsed, sentences_in, single_spaced

# A picture shrinks to fit the window, down to a size that can still be read. A click enlarges it.
_HEAD = """<!DOCTYPE html>
<html><head><meta charset="utf-8"><title>Parses</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><style>
body { font: 15px system-ui, sans-serif; margin: 0 1em; color: #1a1a1a; background: #fff; }
section { padding: 1em 0; border-bottom: 1px solid #ccc;
  content-visibility: auto; contain-intrinsic-size: auto 700px; }
h2 { font-size: 1.1em; margin: 0 0 .6em; }
h2, td, p { overflow-wrap: break-word; }
figure { margin: .8em 0; overflow-x: auto; outline: none; }
figure svg { max-width: 100%; min-width: calc(.62 * var(--width)); height: auto; }
figure:focus svg { max-width: none; }
table { border-collapse: collapse; margin: .6em 0; }
th, td { padding: .25em 1.4em .25em 0; text-align: left; vertical-align: baseline; }
td { border-top: 1px solid #eee; max-width: 30em; }
th, small, summary, dd { color: #5f5f5f; font-size: 13px; font-weight: normal; }
code, dt { color: #14568c; font: 12px DejaVu Sans Mono, Menlo, Consolas, monospace; }
em { color: #b3261e; font-style: normal; font-weight: bold; }
summary { cursor: pointer; }
dl { columns: 24em; margin: .4em 0; }
dl div { display: flex; gap: .6em; align-items: baseline; break-inside: avoid; }
dt { min-width: 6em; }
dd { margin: 0; }
</style></head><body>
"""


def page(parts: Iterator[bytes]) -> Iterator[bytes]:
    yield _HEAD.encode()
    yield from parts
    yield b"</body></html>\n"


def sections(batch: list[Parsed]) -> bytes:
    found = []
    for parsed in batch:
        by_word = {one.preposition.i: one for one in pp_attachments(parsed.doc)}
        kept = parsed.passage.document.kept
        notes = " · ".join(f"{name}: {value}" for name, value in kept.items() if value is not None)
        for span, tree in sentences_in(parsed.doc):
            attachments = [by_word[word.i] for word in span if word.i in by_word]
            found.append(_section(span, tree, attachments, notes))
    return "".join(found).encode()


def figure(svg: str) -> str:
    width = re.findall(r'width="(\d+)"', svg[:100])[0]
    return f'<figure tabindex="0" style="--width: {width}px">{svg}</figure>'


def _section(span: Span, brackets: str, attachments: list[Attachment], notes: str) -> str:
    words, legend = words_of(span), dict[str, str]()
    parts = [
        f'<h2 dir="auto">{escaped(single_spaced(span))}</h2>',
        notes and f"<small>{escaped(notes)}</small>",
    ]
    if brackets:
        tree = Tree.from_string(brackets)
        parts += _who_did_what(span), figure(tree_svg(tree, explain))
        legend |= view(tree, explain=True).legend
    if words[0].has_dep():
        sentence = sentence_of(words)
        parts.append(figure(arcs_svg(sentence, _explain_arc)))
        labels = [*(word.relation for word in sentence), *(word.pos for word in sentence)]
        legend |= {label: text for label in labels if (text := _explain_arc(label))}
    columns = "Preposition", "Object", "Modifies", "Probability", "Rivals"
    parts += _table(columns, map(_attachment, attachments)), _legend(legend)
    return f"<section>{''.join(parts)}</section>\n"


def _text(span: Span | None) -> str:
    """The middle of a long phrase is left out, since the whole sentence stands above it."""
    words = [] if span is None else single_spaced(span).split()
    return escaped(" ".join(words if len(words) <= 10 else [*words[:6], "…", *words[-2:]]))


def _table(columns: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """The cells are HTML already. A column without any is left out."""
    cells = zip(columns, *rows, strict=True)
    header, *body = list(zip(*(own for own in cells if any(own[1:])), strict=True)) or [()]
    lines = "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in body)
    return lines and f"<table><tr>{''.join(f'<th>{name}' for name in header)}{lines}</table>"


def _who_did_what(span: Span) -> str:
    """A row for each main verb, and for each noun or adjective that has roles."""
    sentence, rows = view_of(span), {}
    for number, sense in sentence.senses.items():
        if number not in sentence.statements and (roles := sentence.roles(number)):
            word = sentence.tokens[number]
            rows[word.i] = ["", escaped(word.text), "", "", _roles(sense, roles)]
    for one in predicates_of(sentence):
        rows[one.verb.i] = [*_statement(one), _roles(one.sense, one.roles)]
    columns = "Who", "Did", "What", "Status", "Sense and roles"
    return _table(columns, map(rows.__getitem__, sorted(rows)))


def _roles(sense: str | None, roles: list[Role]) -> str:
    lines = [f"<code>{escaped(sense)}</code>"] if sense else []
    for label, span, description in roles:
        lines.append(
            f"<code>{escaped(label)}</code> <small>{escaped(description)}:</small> {_text(span)}"
        )
    return "<br>".join(lines)


def _statement(one: Predicate) -> list[str]:
    verb = f"<b>{escaped(one.verb.text)}</b>"
    did = " ".join(filter(None, (_text(one.modal), verb, _text(one.particle))))
    what = [*one.objects, one.attribute, *one.prepositional, *one.clauses]
    status = [f"<em>negated</em> <small>by</small> {_text(one.negation)}"] * one.is_negated
    status += [f"<small>condition:</small> {_text(span)}" for span in one.conditions]
    if one.parent is not None:
        marker = f" <small>({_text(one.marker)})</small>" if one.marker else ""
        parent = escaped(one.parent.verb.text)
        status.append(f"<small>{one.relation} under</small> {parent}{marker}")
    return [
        _text(one.subject),
        did,
        "<br>".join(filter(None, map(_text, what))),
        "<br>".join(status),
    ]


def _attachment(one: Attachment) -> Iterable[str]:
    rivals = ", ".join(f"{word.text} {share:.0%}" for word, share in one.rivals if share >= 0.01)
    cells = one.preposition.text, one.object.text, one.head.text, f"{one.probability:.0%}", rivals
    return map(escaped, cells)


def _explain_arc(label: str) -> str | None:
    return GLOSSARY.get(label.partition(":")[0])


def _legend(legend: dict[str, str]) -> str:
    items = "".join(f"<div><dt>{escaped(k)}<dd>{escaped(v)}</div>" for k, v in legend.items())
    return f"<details><summary>What the labels mean</summary><dl>{items}</dl></details>"
