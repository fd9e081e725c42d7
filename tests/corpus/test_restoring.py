import csv
import io
import json

import pytest

from spacy_supertag import loading
from spacy_supertag.cli import main

TEXT = "The fence wasn't painted by Anna. She saw a man with a hat.\n\nIt rained."
# No parser would choose this reading.
ODD = "(S (NP-SBJ (NN Time) (NNS flies)) (VP (VBP like) (NP (DT an) (NN arrow))) (. .))"


@pytest.fixture(autouse=True)
def _here(monkeypatch, tmp_path, nlp):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(loading, "load", lambda path, **given: nlp)
    (tmp_path / "in.jsonl").write_text(json.dumps({"id": "a", "text": TEXT, "year": "1999"}))
    (tmp_path / "odd.mrg").write_text(ODD)


def jsonl(run, *given):
    return list(map(json.loads, run("parse", *given, "--format", "jsonl").splitlines()))


@pytest.mark.parametrize("stored", ["out.jsonl", "out.conllu", "out.spacy"])
def test_our_own_output_gives_the_same_results_again(run, stored):
    run("parse", "in.jsonl", "--keep", "year", "-o", stored)
    for form in ("jsonl", "predicates", "roles", "ptb"):
        given = ("--format", form, *["--keep", "year"] * (form != "ptb"))
        assert run("parse", stored, *given) == run("parse", "in.jsonl", *given)


def test_conllu_keeps_its_documents_and_paragraphs(run):
    run("parse", "in.jsonl", "-o", "out.conllu")
    assert run("parse", "out.conllu", "--format=conllu") == run(
        "parse", "in.jsonl", "--format=conllu"
    )


def test_a_treebanks_tree_reaches_every_output_as_it_is(run):
    assert run("parse", "odd.mrg") == f"{ODD}\n"
    table = run("parse", "odd.mrg", "--format", "predicates")
    [row] = csv.DictReader(io.StringIO(table), delimiter="\t")
    assert (row["subject"], row["subject_lemma"], row["verb"], row["record"]) == (
        "Time flies",
        "fly",
        "like",
        "1",
    )
    [row] = jsonl(run, "odd.mrg")
    assert (row["tree"], row["heads"][1], row["deps"][1]) == (ODD, 2, "nsubj")
    assert "3\tlike\tlike\tVERB\tVBP" in run("parse", "odd.mrg", "--format", "conllu")
    assert "<td>Time flies<td><b>like</b>" in run("parse", "odd.mrg", "--format", "html")


def test_dependencies_follow_a_corrected_tree(run, tmp_path):
    [row] = jsonl(run, "--text", "Time flies like an arrow.")
    assert row["tree"] != ODD
    saved = json.dumps(row | {"tree": ODD}, sort_keys=True, separators=(",", ":"))
    (tmp_path / "fixed.jsonl").write_text(saved)
    [fixed] = jsonl(run, "fixed.jsonl")
    assert (fixed["text"], fixed["tags"][2], fixed["heads"][2]) == (row["text"], "VBP", 2)


def test_entities_are_kept(run, tmp_path):
    row = jsonl(run, "in.jsonl")[0] | {"entities": [{"label": "PERSON", "words": [6, 7]}]}
    (tmp_path / "named.jsonl").write_text(json.dumps(row))
    run("parse", "named.jsonl", "-o", "named.conllu")
    assert jsonl(run, "named.conllu")[0]["predicates"][0]["subject_entity"] == "PERSON"


def test_a_sentence_with_broken_heads_is_named_or_skipped(run, tmp_path):
    rows = jsonl(run, "in.jsonl")
    rows[2]["heads"] = [1, 0, 1]
    (tmp_path / "bad.jsonl").write_text("\n".join(map(json.dumps, rows)))
    assert "bad.jsonl: sentence 3 is broken: there is a cycle" in run(
        "parse", "bad.jsonl", status=1
    )
    assert len(jsonl(run, "bad.jsonl", "--skip-bad")) == 2


def test_a_saved_doc_without_dependencies_gets_them_from_its_tree(run):
    run("convert", "odd.mrg", "-o", "odd.spacy")
    [row] = jsonl(run, "odd.spacy")
    assert (row["tree"], row["deps"][1]) == (ODD, "nsubj")


@pytest.mark.parametrize("stored", ["out.jsonl", "out.spacy"])
def test_stored_dependencies_come_in_the_scheme_that_is_asked_for(run, nlp, stored):
    try:
        run("parse", "in.jsonl", "--scheme", "spacy", "-o", stored)
        assert jsonl(run, stored, "--scheme", "spacy")[0]["deps"][6] == "pobj"
    finally:
        loading.with_scheme(nlp, "ud")
    assert jsonl(run, stored)[0]["deps"][6].startswith("obl")


@pytest.mark.parametrize("broken", ["(S (NP (NN a)) b)", "(S (NP (NN a)", "(S (NN a)))"])
def test_the_trees_before_a_broken_one_are_written_and_resumed(run, tmp_path, capsys, broken):
    (tmp_path / "t.mrg").write_text(f"{ODD}\n{ODD}\n{broken}\n{ODD}\n")
    assert main(["parse", "t.mrg"]) == 1
    printed = capsys.readouterr()
    assert printed.out == f"{ODD}\n" * 2
    assert "t.mrg:3" in printed.err
    assert "--resume" in run("parse", "t.mrg", "-o", "t.conllu", status=1)
    (tmp_path / "t.mrg").write_text(f"{ODD}\n" * 4)
    run("parse", "t.mrg", "-o", "t.conllu", "--resume")
    assert (tmp_path / "t.conllu").read_text() == run("parse", "t.mrg", "--format", "conllu")


def test_conllu_heads_follow_corrected_brackets_unless_they_were_corrected_too(run, tmp_path):
    saw = "(S (NP-SBJ (PRP She)) (VP (VBD saw) (NP (NP (NNS men)){}".format
    phrase = " (PP (IN with) (NP (NNS hats)))"
    low, high = saw(f"{phrase})))"), saw(f"){phrase}))")
    (tmp_path / "low.mrg").write_text(low)
    written = run("parse", "low.mrg", "--format", "conllu")

    def arc_of_hats(text):
        (tmp_path / "fixed.conllu").write_text(text)
        [row] = jsonl(run, "fixed.conllu")
        return row["heads"][4], row["deps"][4]

    assert arc_of_hats(written) == (2, "nmod")
    assert arc_of_hats(written.replace(low, high)) == (1, "obl")
    assert arc_of_hats(written.replace(low, high).replace("3\tnmod", "2\tdep")) == (1, "dep")
