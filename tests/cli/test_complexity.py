import pandas as pd
import pytest

from spacy_supertag.corpus import analyses

TEXTS = ["We left because it rained.\n\nThey stayed.", "", "Go home!", "It works."]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_row_for_each_record_from_text_and_from_its_parses(run, nlp):
    pd.DataFrame({"id": [*"abcc"], "level": [*"1234"], "text": TEXTS}).to_csv("essays.csv")
    run("complexity", "essays.csv", "--keep", "level", "-o", "text.csv")
    table = pd.read_csv("text.csv")
    assert " ".join(table.columns[:11]) == "doc_id W S VP C T DC CT CP CN MLS"
    assert (list(table.doc_id), list(table.level)) == ([*"abcc"], [1, 2, 3, 4])
    expected = pd.DataFrame([doc._.complexity for doc in nlp.pipe(TEXTS)]).round(4)
    assert table[expected.columns].equals(expected)
    spoken = expected.drop(1).reset_index(drop=True)
    for name in ("parsed.jsonl", "parsed.conllu", "parsed.spacy"):
        run("parse", "essays.csv", "--keep", "level,text", "-o", name)
        run("complexity", name, "--keep", "level,text", "-o", "stored.csv")
        assert list(pd.read_csv("stored.csv").level) == [1, 3, 4]
        assert pd.read_csv("stored.csv").text[0].endswith("rained. They stayed.")
        assert pd.read_csv("stored.csv")[expected.columns].equals(spoken), name


def test_a_treebank_is_one_row_however_it_is_shared_out(run, tmp_path, monkeypatch):
    monkeypatch.setattr(analyses, "_CHUNK", 100)
    for name, times in {"a.mrg": 30, "b.mrg": 0}.items():
        (tmp_path / name).write_text("(S (NP-SBJ (PRP We)) (VP (VBD left)))\n" * times)
    rows = run("complexity", "a.mrg", "b.mrg", "--jobs", 2).splitlines()
    assert [row.split("\t")[:3] for row in rows[1:]] == [["a.mrg", "60", "30"], ["b.mrg", "0", "0"]]
