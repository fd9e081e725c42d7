import json

import pytest

TREES = """( (S (NP-SBJ (PRP We))
    (VP (VBD sat) (PP-LOC (IN on) (NP (DT a) (NN mat)))) (. .)))
(S (NP-SBJ-1 (NN =<b>)) (VP (VBD was) (VP (VBN put) (NP (-NONE- *-1))
    (PP-PUT (IN on) (NP (PRP it))) (PP-TMP (IN at) (NP (NN noon))))))
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.mrg").write_text(TREES)
    (tmp_path / "b.mrg").write_text("(ROOT (S (VP (VB Go))))\n")
    return tmp_path


def test_rows_and_concordance(run):
    assert run("search", "PP < NP=object", "a.mrg", "--limit", 2).splitlines() == [
        "a.mrg:1\ton a mat\t(PP (IN on) (NP (DT a) (NN mat)))\tobject=a mat",
        "a.mrg:3\ton it\t(PP (IN on) (NP (PRP it)))\tobject=it",
    ]
    assert run("search", "/^=/", "a.mrg").split("\t")[1] == "'=<b>"
    lines = run("search", "PP", "a.mrg", "--format", "concordance").splitlines()
    assert lines[0].strip() == "We sat [on a mat] .  (a.mrg:1)"
    assert {line.index("[") for line in lines} == {40}


def test_counts(run):
    assert run("search", "VP < PP", "a.mrg", "b.mrg", "--count", "--jobs", 2) == "2\n"
    assert run("search", "VP < PP", "a.mrg", "--count", "--each", "way") == "3\n"
    assert run("search", "PP < IN=word", "a.mrg", "--by", "word") == "word\tcount\non\t2\nat\t1\n"
    assert run("search", "PP", "a.mrg", "b.mrg", "--by", "doc_id").splitlines()[1:] == [
        "a.mrg\t3\t2\t13",
        "b.mrg\t0\t1\t1",
    ]


def test_the_pattern_or_a_flag_chooses_the_tree(run):
    def count(*arguments):
        return int(run("search", *arguments, "a.mrg", "--count"))

    assert (count("PP-TMP"), count("PP-TMP", "--plain"), count("S > ROOT")) == (1, 0, 2)
    assert count("-NONE-") == 1
    assert (count("NP"), count("NP", "--full"), count("@NP", "--full")) == (5, 4, 6)


def test_the_page_marks_each_match(run, files):
    run("search", "NN", "a.mrg", "-o", "page.html")
    page = (files / "page.html").read_text()
    assert page.count("<mark>") == page.count('class="mark"') == 3
    assert "<mark>=&lt;b&gt;</mark>" in page
    assert "<b>" not in page


def test_text_and_its_parses_give_the_same_places(run, files):
    text = "It rained.\n\nThe cat's toy lay on the mat."
    (files / "text.txt").write_text(text)
    run("parse", "text.txt", "-o", "parsed.jsonl")
    for file in ("text.txt", "parsed.jsonl"):
        [row] = map(json.loads, run("search", "PP < NP=x", file, "--format=jsonl").splitlines())
        inside = row["named"]["x"]
        assert (row["doc_id"], text[row["start"] : row["end"]]) == ("text.txt", "on the mat")
        assert text[inside["start"] : inside["end"]] == inside["text"] == "the mat"


def test_mistakes(run, files):
    assert "column 6" in run("search", "NP < (PP", "missing.mrg", status=1)
    assert "no node has that name" in run("search", "NP", "a.mrg", "--by", "x", status=1)
    (files / "bad.mrg").write_text("(S (NP (NN a)))\n(S (NP (NN b)\n(S (NP (NN c)))\n")
    assert "bad.mrg:2" in run("search", "NP", "bad.mrg", "--count", status=1)
    assert run("search", "NP", "bad.mrg", "--count", "--skip-bad") == "2\n"
