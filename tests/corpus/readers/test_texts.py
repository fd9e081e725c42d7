import random

import pytest

from spacy_supertag.corpus.readers.records import Fields
from spacy_supertag.corpus.readers.texts import INPUT_FORMATS, Corpus

PIECES = [
    *'"",,;\t\n\n\r []{}:\\<>&|#*`-e\u0301\ufeff\x1a',
    *(
        "id,text\n",
        "text",
        '{"text": "a"}',
        '{"text": ',
        "<p>",
        "&#0;",
        "&#x1b;",
        "\n|-|\n",
        "<br>",
    ),
]


@pytest.mark.parametrize("kind", INPUT_FORMATS)
def test_anything_is_read_or_reported(kind):
    rng, passages = random.Random(0), []
    for _ in range(400):
        text = "".join(rng.choices(PIECES, k=rng.randint(0, 20)))
        passages += Corpus(text=text, input_format=kind, on_error=str).passages()
    assert passages
    for one in passages:
        assert len(one.text) == len(one.text.starts) == len(one.text.ends) > 0
        assert one.text.starts[0] < one.text.ends[-1]


@pytest.mark.parametrize(
    ("name", "content", "fields", "expected"),
    [
        ("a", '{"text": "Go."}', Fields(), "Go."),
        ("a.txt", '{"text": "Go."}', Fields(), '{"text": "Go."}'),
        ("a", "{sic} Go.", Fields(), "{sic} Go."),
        ("a", "n;body\n1;Go.", Fields("body"), "Go."),
        ("A.CSV", "text\nGo.", Fields(), "Go."),
    ],
)
def test_the_name_or_else_the_content_says_what_a_file_is(
    tmp_path, name, content, fields, expected
):
    (tmp_path / name).write_text(content)
    assert list(Corpus([str(tmp_path / name)], fields=fields).items()) == [expected]
