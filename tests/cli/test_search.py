import json
from pathlib import Path

import pandas as pd
import pytest
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_supertag import read_trees
from spacy_supertag.corpus.treebanks import gold_doc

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


ESSAYS = """id,level,text
a,B1,She gave the old man a map.
b,B2,"=Well, they sent it to us. We gave it to him."
"""
DATIVES = """# The two forms.
double: VP < (/^VB/=verb < {give|send} $+ (NP=recipient $+ NP=theme))
prepositional: VP < (/^VB/=verb < {give|send}
    $+ (NP=theme $+ (PP < (IN|TO < to) < NP=recipient)))
"""


def table(name):
    assert Path(name).read_bytes().startswith(b"\xef\xbb\xbf")
    return pd.read_csv(name, keep_default_na=False)


def test_a_treebanks_table_has_lemmas_and_places_in_the_sentence(run):
    run("search", "VP < (/^VB/=x < {sit|put}) ?< ADVP=label", "a.mrg", "-o", "hits.csv")
    hits = table("hits.csv")
    own = ["x", "x_label", "x_head", "x_lemma", "x_tag", "x_words", "x_start", "x_end"]
    assert list(hits.loc[0, own]) == ["sat", "VBD", "sat", "sit", "VBD", 1, 3, 6]
    assert list(hits.loc[1, ["line", "match_label", "label", "words"]]) == [3, "VP", "", 5]
    assert hits.sentence[1] == "'=<b> was put on it at noon"
    run("search", "SBAR=x", "a.mrg", "-o", "none.csv")
    assert "x_lemma" in table("none.csv")


def test_a_study_of_the_dative(run, files):
    (files / "essays.csv").write_text(ESSAYS)
    (files / "datives.txt").write_text(DATIVES)
    search = "search", "--patterns", "datives.txt", "essays.csv"
    run(*search, "--keep", "level", "-o", "hits.csv")
    hits, texts = table("hits.csv"), pd.read_csv("essays.csv", index_col="id").text
    assert hits[["level", "pattern", "verb_lemma", "recipient_head"]].to_numpy().tolist() == [
        ["B1", "double", "give", "man"],
        ["B2", "prepositional", "send", "us"],
        ["B2", "prepositional", "give", "him"],
    ]
    for row in hits.itertuples():
        assert texts[row.doc_id][row.theme_start : row.theme_end] == row.theme
    assert run(*search, "--keep", "level", "--by", "level").splitlines() == [
        "level\tdouble\tprepositional\tsentences\twords",
        "B1\t1\t0\t1\t8",
        "B2\t0\t2\t2\t15",
    ]


def test_several_patterns_are_counted_in_one_run(run, files):
    (files / "p.txt").write_text("time: PP-TMP < IN=word\nany: PP < IN=word\n")
    search = "search", "--patterns", "p.txt", "a.mrg"
    assert run(*search, "--count", "--jobs", 2) == "pattern\tcount\ntime\t1\nany\t3\n"
    assert run(*search, "--by", "word_lemma") == "word_lemma\ttime\tany\nat\t1\t1\non\t0\t2\n"
    assert run(*search, "--jobs", 2).splitlines()[0].endswith("\tword=on\tpattern=any")
    for text, cause in {"a: NP\nb: NP <": "p.txt:2: column 5", "NP < PP": "a name"}.items():
        (files / "p.txt").write_text(text)
        assert cause in run(*search, status=1)


def test_records_without_ids_are_counted_apart(run, files):
    row = {"doc_id": "x", "start": 0, "end": 2, "text": "Go", "words": [], "tree": "(VB Go)"}
    rows = ({"doc_id": "x", "record": number} | row for number in (1, 2))
    (files / "parsed.jsonl").write_text("\n".join(map(json.dumps, rows)))
    assert run("search", "VB", "parsed.jsonl", "--by", "doc_id").splitlines() == [
        "doc_id\trecord\tcount\tsentences\twords",
        "x\t1\t1\t1\t1",
        "x\t2\t1\t1\t1",
    ]


def test_matches_come_lazily_and_within_a_limit(run, files):
    (files / "wide.mrg").write_text(f"(S {'(X a)' * 80})")
    many = "S" + "".join(f" << __={name}" for name in "abcde")
    assert run("search", many, "wide.mrg", "--limit", 1).count("\n") == 1
    assert "wide.mrg:1: the pattern: it fits" in run(
        "search", many, "wide.mrg", "--count", status=1
    )


@pytest.mark.parametrize("command", [("search", "NP"), ("valency",), ("complexity",)])
def test_a_file_without_trees_is_refused(run, command):
    doc = gold_doc(Vocab(), list(read_trees("a.mrg")))
    DocBin(docs=[doc]).to_disk("bare.spacy")
    assert "bare.spacy: Doc 1: The trees are missing" in run(*command, "bare.spacy", status=1)
    DocBin(docs=[Doc(doc.vocab), doc], store_user_data=True).to_disk("whole.spacy")
    assert "whole.spacy" in run(*command, "whole.spacy")


def test_plain_trees_are_not_asked_for_function_tags_in_silence(run):
    for command in (["search", "NP-SBJ"], ["search", "NP-SBJ", "--count"], ["valency"]):
        assert "b.mrg: its trees have no function tags" in run(*command, "b.mrg", status=1)
    assert run("search", "VP|NP-SBJ", "b.mrg", "--count", "--plain") == "1\n"


def test_a_kept_list_is_json_also_from_a_docbin(run):
    Path("a.jsonl").write_text('{"text": "We left.", "topics": ["a", "b"]}\n')
    run("parse", "a.jsonl", "--keep", "topics", "-o", "a.spacy")
    assert run("search", "VP", "a.spacy", "--keep", "topics").endswith('topics=["a", "b"]\n')
