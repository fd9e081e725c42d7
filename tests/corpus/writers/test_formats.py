import csv
import io
import json
from html.parser import HTMLParser

import pytest
from spacy.tokens import DocBin

import spacy_supertag
from spacy_supertag import loading

TEXT = "It rained.\r\n\r\nTom  and Anna will not sell the boat in New York if it leaks."
RECORD = {"id": "a", "text": TEXT, "year": 1999, "start": "Monday", "tags": ["x"]}


@pytest.fixture(scope="module")
def with_entities():
    nlp = spacy_supertag.load()
    names = {"Tom": "PERSON", "Anna": "PERSON", "New York": "GPE", "Marks and Spencer": "ORG"}
    nlp.add_pipe("entity_ruler").add_patterns(
        [{"pattern": k, "label": v} for k, v in names.items()]
    )
    return nlp


@pytest.fixture
def parse(run, monkeypatch, tmp_path, with_entities):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(loading, "load", lambda path, **given: with_entities)
    (tmp_path / "in.jsonl").write_text(json.dumps(RECORD))
    return lambda *given, status=0: run("parse", "in.jsonl", *given, status=status)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def cut(row, name=""):
    return TEXT[int(row[f"{name}start"]) : int(row[f"{name}end"])]


def test_predicate_rows_have_status_heads_entities_and_places(parse):
    _, sell, leaks = rows_of(parse("--format", "predicates"))
    assert (sell["is_negated"], sell["conditions"], sell["relation"]) == (
        "True",
        "if it leaks",
        "main",
    )
    assert (leaks["relation"], leaks["parent"], leaks["marker"]) == ("adverbial", "sell", "if")
    assert leaks["parent_start"] == sell["verb_start"]
    assert (sell["subject_head"], sell["subject_entity"]) == ("Tom", "PERSON")
    assert (cut(sell, "verb_"), cut(sell, "subject_")) == ("sell", "Tom  and Anna")


def test_role_rows(parse):
    rows = {
        row["label"]: row
        for row in rows_of(parse("--format", "roles"))
        if row["predicate"] == "sell"
    }
    seller = rows["ARG0"]
    assert (seller["sense"], seller["description"], seller["is_negated"]) == (
        "sell.01",
        "Seller",
        "True",
    )
    assert (cut(seller, "role_"), seller["head"], seller["entity"]) == (
        "Tom  and Anna",
        "Tom",
        "PERSON",
    )


def test_role_rows_need_a_labeller(parse, with_entities):
    with with_entities.select_pipes(disable="role_labeler"):
        assert "no labeller of semantic roles" in parse("--format", "roles", status=1)


def test_a_row_for_each_conjunct(parse):
    rows = rows_of(parse("--format", "predicates", "--by-conjunct"))
    assert [cut(row, "subject_") for row in rows if row["verb"] == "sell"] == ["Tom", "Anna"]
    assert "--format predicates" in parse("--by-conjunct", status=1)


def test_a_name_is_not_split(with_entities):
    [one] = with_entities("We visited Marks and Spencer.")._.predicates
    assert [part.object.text for part in one.by_conjunct()] == ["Marks and Spencer"]


def test_a_csv_opens_in_a_spreadsheet(parse, tmp_path):
    parse("-o", "out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbfdoc_id,start,end,verb,")


def test_jsonl_has_predicates_and_entities(parse):
    first, second = map(json.loads, parse("--format", "jsonl").splitlines())
    assert first["entities"] == []
    assert [(cut(one), one["label"], one["words"]) for one in second["entities"]] == [
        ("Tom", "PERSON", [0, 1]),
        ("Anna", "PERSON", [2, 3]),
        ("New York", "GPE", [9, 11]),
    ]
    sell = second["predicates"][0]
    [proposition] = [one for one in second["propositions"] if one["sense"] == "sell.01"]
    assert (proposition["word"], proposition["roles"]) == (5, sell["roles"])
    assert cut(sell["roles"][0]) == "Tom  and Anna"
    assert (sell["is_negated"], sell["conditions"], cut(sell, "verb_")) == (
        True,
        ["if it leaks"],
        "sell",
    )


def test_spacy_reads_the_entities_of_conllu(parse):
    from spacy.training.converters import conllu_to_docs

    [doc] = conllu_to_docs(parse("--format", "conllu"), no_print=True)
    assert [(one.text, one.label_) for one in doc.ents][1:] == [
        ("Anna", "PERSON"),
        ("New York", "GPE"),
    ]


def test_kept_fields_reach_every_format_and_replace_nothing(parse, with_entities):
    keep = "--keep", "year,start,tags"
    row = rows_of(parse(*keep, "--format", "predicates"))[0]
    assert (row["year"], row["kept_start"], row["tags"], row["start"]) == (
        "1999",
        "Monday",
        '["x"]',
        "0",
    )
    row = json.loads(parse(*keep, "--format", "jsonl").splitlines()[0])
    assert (row["year"], row["kept_start"], row["kept_tags"]) == (1999, "Monday", ["x"])
    comments = '# year = 1999\n# kept_start = Monday\n# tags = ["x"]\n'
    assert parse(*keep, "--format", "conllu").count(comments) == 2
    assert "year: 1999" in parse(*keep, "--format", "html")
    parse(*keep, "-o", "out.spacy")
    doc = next(DocBin(store_user_data=True).from_disk("out.spacy").get_docs(with_entities.vocab))
    assert (doc.user_data["year"], doc.user_data["start"]) == (1999, 0)
    assert "no place for fields" in parse(*keep, status=1)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.texts.append((self.tags[-1] if self.tags else None, data))


def test_the_page_says_who_did_what_above_the_tree_and_explains_its_labels(run):
    text = "Nobody put the report on my desk. <img src=x> works."
    page = Page(run("parse", "--format", "html", "--text", text))
    assert page.tags.count("svg") == 2 * page.tags.count("section") >= 4
    assert page.tags.index("table") < page.tags.index("svg")
    assert {("td", "Nobody"), ("b", "put"), ("em", "negated"), ("td", "desk")} <= set(page.texts)
    assert {("title", "noun phrase; subject"), ("dd", "nominal subject")} <= set(page.texts)
    assert ("code", "put.01") in page.texts
    assert not {"src", "href"} & page.attributes
    assert not {"script", "link", "img"} & set(page.tags)
