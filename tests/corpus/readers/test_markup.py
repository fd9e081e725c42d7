"""Markdown and HTML."""

import random

import pytest

from spacy_supertag import InputError
from spacy_supertag.corpus.readers import html, markdown
from spacy_supertag.corpus.readers.texts import Corpus

PAGE = """---
title: Not prose
---
# 1. A *title* {#top}

Some **bold** text with [a link](http://x.y/and "and") and `code`,
wrapped &amp; es\\*caped.[^1] ![an image](a.png) See [this][ref].

```python
print("Not prose")
```

    not prose either

> - [x] one <b>item</b>
>   goes on
> -\tanother

| a | a \\| b |
|---|---|
| a | 2 * 3 |

<div align="center"><!-- no -->In <i>HTML</i> &lt;3</div>

Setext
======

[ref]: http://x.y
"""
EXPECTED = [
    ("1. A title", "1. A *title"),
    (
        "Some bold text with a link and code, wrapped & es*caped.  See this.",
        PAGE[PAGE.index("Some") : PAGE.index("\n\n```")],
    ),
    ("one item goes on", "one <b>item</b>\n>   goes on"),
    ("another", "another"),
    *[("a", "a"), ("a | b", "a \\| b"), ("a", "a"), ("2 * 3", "2 * 3")],
    ("In HTML <3", "In <i>HTML</i> &lt;3"),
    ("Setext", "Setext"),
]


def read(tmp_path, name, source):
    (tmp_path / name).write_bytes(source.encode())
    return list(Corpus([str(tmp_path / name)]).passages())


def prose(passages, source):
    return [(p.text.text, source[slice(*p.text.in_source(0, len(p.text)))]) for p in passages]


@pytest.mark.parametrize("chunk", [1, 100_000])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_markdown(tmp_path, monkeypatch, chunk, end):
    monkeypatch.setattr(markdown, "_CHUNK", chunk)
    source = PAGE.replace("\n", end)
    found = read(tmp_path, "a.md", source)
    assert prose(found, source) == [(text, raw.replace("\n", end)) for text, raw in EXPECTED]
    assert [one.layout for one in found[:2]] == ["lines", "paragraphs"]
    assert [one.line for one in found[:3]] == [4, 6, 15]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("+++\ntitle = 'No'\n+++\nYes", ["Yes"]),
        ("---\n\ntitle: No\n...\nYes", ["Yes"]),
        ("---\n\nNote: a rule\n\n---\nYes", ["Note: a rule", "Yes"]),
        ("---\n# A comment\ntitle: No: never\ntags:\n- a\n---\nYes", ["Yes"]),
        ("---\nDate created: 2020\n---\nYes", ["Yes"]),
        ("---\n# Slide\n\nWe begin.\n\n---\nYes", ["Slide", "We begin.", "Yes"]),
        ("---\n# Slide\n- Goal: win\n---\nYes", ["Slide", "Goal: win", "Yes"]),
        ("---\nAgenda: two things\n\nWe begin.\n\n---", ["Agenda: two things", "We begin."]),
        ("!!! note\n    The *body*.\n\n    More.\n\nYes", ["The body.", "More.", "Yes"]),
        ('??? tip inline "A title"\n\n    The body.', ["A title", "The body."]),
        ("!!! note\n    One.\n\n\n    *Two*.\n\nYes\n\n    code", ["One.", "Two.", "Yes"]),
        ("---\n<!-- _class: lead -->\n# Slide\n---\nYes", ["Slide", "Yes"]),
        ("---\nNote: We won.\n\n---\nYes", ["Note: We won.", "Yes"]),
        ("---\nTitle: No\nsummary: It is long.\n---\nYes", ["Yes"]),
        ("<script> is a tag.\n\nYes", ["is a tag. Yes"]),
        ("!!! Note\n    The body.", ["The body."]),
        ("!!! We won.\n\n!!! we won\n\n!!! Wow", ["!!! We won.", "!!! we won", "!!! Wow"]),
        (
            ":::tip[A title]\nThe body.\n:::\n::: {.aside}\nYes\n:::",
            ["A title", "The body.", "Yes"],
        ),
        (":::: a\n::: b\nOne\n:::\n::::\n\n::: a\n::: b\nTwo\n:::\n:::", ["One", "Two"]),
        ("::: We won.\n\nYes", ["::: We won.", "Yes"]),
        ("> [!NOTE]\n> The body.", ["The body."]),
        ("A.[^n]\n\n[^n]: One.\n\n    Two.", ["A.", "One.", "Two."]),
        ("$$\nx = 1\n$$\n\nIt is $5, or $6.", ["It is $5, or $6."]),
        ('{% if a %}Yes{% img w="5%" %} {{< b >}}\n\n[TOC]', ["Yes"]),
        ("<div>\n<!-- open\n\nYes", ["<!-- open", "Yes"]),
        ("".join(f"{'  ' * n}- a\n" for n in range(100)) + "\nYes", ["a"] * 100 + ["Yes"]),
    ],
    ids=lambda source: source[:20] if isinstance(source, str) else "",
)
def test_extensions_of_markdown(tmp_path, source, expected):
    assert [one.text.text for one in read(tmp_path, "a.md", source)] == expected


def test_every_letter_of_any_markdown_points_to_itself(tmp_path):
    rng = random.Random(0)
    pieces = [
        *"ab*_`[]()<>|#-\\!~",
        " ",
        " ",
        "\n",
        "\n\n",
        "\t",
        "**",
        "](a)",
        "\n> ",
        "\n- ",
        "ab",
    ]
    pieces += [
        "<b>",
        "<http://a.b>",
        "\n|-|-|\n",
        "  \n",
        "[^a]",
        "``",
        "\n!!! ",
        "\n::: ",
        "\n    ",
    ]
    for _ in range(600):
        source = "".join(rng.choices(pieces, k=25))
        letters = [
            (letter, start)
            for one in Corpus(text=source, input_format="md").passages()
            for letter, start in zip(one.text.text, one.text.starts, strict=True)
            if letter.isalpha()
        ]
        assert [source[start] for _, start in letters] == [letter for letter, _ in letters], source
        assert [start for _, start in letters] == sorted({start for _, start in letters}), source


@pytest.mark.parametrize("chunk", [1, 100_000])
def test_html(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(html, "_CHUNK", chunk)
    source = """<!DOCTYPE html><head><title>No</title></head><script>x = `</p>
    `</script><h1 title="a > b">Caf&eacute;</h1><P>One <a href='x'>link</a>,
       wrapped.</p>
    <pre>code</pre><ul><li>1 < 2<li>Last"""
    assert prose(read(tmp_path, "a.html", source), source) == [
        ("Café", "Caf&eacute;"),
        ("One link, wrapped.", "One <a href='x'>link</a>,\n       wrapped."),
        ("1 < 2", "1 < 2"),
        ("Last", "Last"),
    ]


@pytest.mark.parametrize("chunk", [1, 100_000])
@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('<p>A<svg class="i"/></p><p>B</p><svg><svg></svg><text>no</text></svg>', ["A", "B"]),
        ('<script src="a.js"/><p>A</p><script>no</script>', ["A"]),
        ('<p title="a < b">A</p>', ["A"]),
        ("<head><title>No</title><meta charset=utf-8><body><p>A", ["A"]),
        ("<p>It is $<ix:nonFraction>5.2</ix:nonFraction> million.", ["It is $5.2 million."]),
        ("<p>Fish &amp chips &#8212; AT&T &# &nbsp;&lt;b&gt;", ["Fish & chips — AT&T &# \xa0<b>"]),
        ("<svg><p>A</p><select><p>B", ["A", "B"]),
        ("<![if x]><p>A <b> b</b><![odd]></p><![endif]>", ["A b"]),
        ("A<br>b</br>c<br/><br/>D", ["A\nb\nc", "D"]),
        ("<title>No</title><pre>One &amp;\ntwo\n\nThree</pre>", ["One &\ntwo", "Three"]),
        ("<p>If a <b then go", ["If a <b then go"]),
    ],
)
def test_html_as_a_browser_shows_it(tmp_path, monkeypatch, chunk, source, expected):
    monkeypatch.setattr(html, "_CHUNK", chunk)
    found = read(tmp_path, "a.html", source)
    assert [one.text.text for one in found] == expected
    for one in found:
        for letter, start in zip(one.text.text, one.text.starts, strict=True):
            assert not letter.isalnum() or source[start] == letter


@pytest.mark.parametrize("opening", ["<script>", "<!--", '<a href="x>'])
def test_html_that_is_never_closed_is_an_error(tmp_path, opening):
    with pytest.raises(InputError, match=r"a.html:2: .*never closed"):
        read(tmp_path, "a.html", f"<p>A</p>\n{opening}<p>B</p>")
