"""JSON and tables, as people save them."""

import json
from itertools import count, islice

import pytest

from spacy_supertag import InputError
from spacy_supertag.corpus.readers.json_records import read_json
from spacy_supertag.corpus.readers.passages import split_lines
from spacy_supertag.corpus.readers.records import Fields
from spacy_supertag.corpus.readers.tables import read_table

RECORDS = [("007", 'He said "go", then\r\nleft; she stayed.'), ("1.10", "Two")]
CELL = '"He said ""go"", then\r\nleft; she stayed."'
OBJECTS = [{"id": key, "text": text} for key, text in RECORDS]


def read(reader, content, on_error=None, **fields):
    return [one[:2] for one in reader(split_lines(content), "f", Fields(**fields), on_error)]


@pytest.mark.parametrize(
    "content",
    [
        f"id,text\n007,{CELL}\n1.10,Two",
        f"sep=;\r\nID;Text\r\n007;{CELL}\r\n;\r\n\r\n1.10;Two\r\n\x1a",
        f"Reviews, by text, 2026\n\nText\n\tid\t TEXT \tn\n\t007\t{CELL}\t1\n\t1.10\tTwo\n",
        f'"id", "text"\n007, {CELL}\n"id", "text"\n1.10, Two,,\n',
        f'id|"a\nb"|text\r007||{CELL}\r1.10||Two\r',
    ],
    ids=range(5),
)
def test_tables(content):
    assert read(read_table, content) == RECORDS


def test_quotes_that_are_part_of_the_text():
    texts = ['"Go," he said.', '"Open', 'A 5" nail', 'shut"']
    content = "id\ttext\n" + "".join(f"x\t{text}\n" for text in texts)
    assert read(read_table, content) == [("x", text) for text in texts]
    assert read(read_table, "text\nYes, go.\n") == [(None, "Yes, go.")]


def test_a_cell_that_says_text_is_no_header():
    with pytest.raises(InputError, match=r"f:1: .*are: 'id', 'type', 'body'"):
        read(read_table, "id,type,body\n1,text,Go\n2,text,Stay")


def test_a_very_long_cell():
    assert read(read_table, f'id,text\n1,"{"word " * 400_000}"') == [("1", "word " * 400_000)]


@pytest.mark.parametrize(
    "content",
    [
        "\n\n".join(map(json.dumps, OBJECTS)),
        json.dumps(OBJECTS),
        json.dumps(OBJECTS, indent=2),
        "\n".join(json.dumps(one, indent=1) for one in OBJECTS),
        json.dumps(OBJECTS[0]) + '\r\n{"ID": 1.10, "Text": "Two"}\r\n\x1a',
    ],
    ids=range(5),
)
def test_json(content):
    assert read(read_json, content) == RECORDS


def test_other_fields():
    content = '{"meta": {"key": 5}, "body": "Go"}'
    assert read(read_json, content, id="meta.key", text="body") == [("5", "Go")]
    table = "My export\nkey;Review body\n5;Go"
    assert read(read_table, table, id="key", text="review_body") == [("5", "Go")]
    with pytest.raises(InputError, match=r"f:2: .*'text'.*are: 'key', 'Review body'.*--text-field"):
        read(read_table, table)
    with pytest.raises(InputError, match=r"f:1: .*'id'.*are: 'meta', 'body'.*--id-field"):
        read(read_json, content, id="id", text="body")


@pytest.mark.parametrize(
    ("reader", "broken", "cause"),
    [
        (read_table, '2,"never closed', "quote"),
        (read_table, "2,Yes, go", "3 cells, and the header 2"),
        (read_table, "2", "1 cell,"),
        (read_json, '{"id": 2, "text": "cut', "not JSON"),
        (read_json, '{"id": 2, "text": 5}', "a number, and not text"),
        (read_json, '{"id": 2, "text": true}', "true, and not text"),
        (read_json, '["a"]', "a list, and not an object"),
        (read_json, "[" * 100_000, "nests too deeply"),
    ],
    ids=range(8),
)
def test_a_broken_record_is_located_or_skipped(reader, broken, cause):
    content = f'id,text\n1,a\n{broken}\n3,"b"\n'
    if reader is read_json:
        content = f'\n{{"id": 1, "text": "a"}}\n{broken}\n{{"id": 3, "text": "b"}}'
    with pytest.raises(InputError, match=f"f:3: .*{cause}"):
        read(reader, content)
    errors = []
    assert read(reader, content, errors.append) == [("1", "a"), ("3", "b")]
    assert len(errors) == 1


@pytest.mark.parametrize(
    ("reader", "first", "row"),
    [(read_table, "id,text\n", "1,a\n"), (read_json, "\n", '{"text": "a"}\n')],
)
def test_an_endless_file_streams(reader, first, row):
    lines = (row if n else first for n in count())
    assert [one.line for one in islice(reader(lines, "f", Fields(), None), 99)][-1] == 100
