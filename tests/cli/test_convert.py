import gzip
import os
import shutil

import pytest
from conftest import CONLLU, FIXTURES
from spacy.tokens import DocBin

from spacy_supertag import read_trees
from spacy_supertag.cli import main


def test_convert_counts_bad_trees_only_when_asked(run, capsys, tmp_path, nlp, trees):
    (tmp_path / "bad.mrg").write_text("(S (NP (NN a))\n" + FIXTURES.read_text())
    arguments = ["convert", str(tmp_path / "bad.mrg"), "-o", str(tmp_path / "out.spacy")]
    assert "bad.mrg:1: the tree is not closed" in run(*arguments, status=1)
    assert main([*arguments, "--skip-bad"]) == 0
    assert "Skipped 1 bad tree." in capsys.readouterr().err
    docs = list(DocBin().from_disk(tmp_path / "out.spacy").get_docs(nlp.vocab))
    assert [doc[:]._.tree for doc in docs] == trees
    assert (docs[0][1].tag_, docs[0][1]._.supertag) == ("VBD", "VBD.n-p")


def test_the_name_chooses_the_format(run, tmp_path, trees):
    assert run("convert", FIXTURES, "-o", "-").splitlines() == list(map(str, trees))
    run("convert", FIXTURES, "-o", tmp_path / "a.spacy.xz")
    run("convert", tmp_path / "a.spacy.xz", "-o", tmp_path / "a.mrg.bz2")
    assert list(read_trees(tmp_path / "a.mrg.bz2")) == trees
    run("convert", FIXTURES, "-o", tmp_path / "a.conll.gz")
    written = gzip.decompress((tmp_path / "a.conll.gz").read_bytes()).decode()
    assert written == run("convert", FIXTURES, "--dependencies", "-o", "-")
    assert written.startswith("# sent_id = 1\n# text = ")
    assert "cannot be mixed" in run("convert", CONLLU, "-o", tmp_path / "b.mrg", status=1)
    assert "convert writes" in run("convert", CONLLU, "-o", tmp_path / "b.jsonl", status=1)


@pytest.mark.parametrize("output", ["./in/gold.mrg", "in/../in/gold.mrg", "soft", "hard"])
@pytest.mark.parametrize("source", ["in/gold.mrg", "in"])
def test_an_output_that_is_an_input_is_refused(run, tmp_path, monkeypatch, source, output):
    monkeypatch.chdir(tmp_path)
    os.mkdir("in")
    shutil.copy(FIXTURES, "in/gold.mrg")
    os.symlink("in/gold.mrg", "soft")
    os.link("in/gold.mrg", "hard")
    assert "also an input" in run("convert", source, "-o", output, status=1)
    assert (tmp_path / "in/gold.mrg").read_bytes() == FIXTURES.read_bytes()


def test_a_second_run_does_not_read_the_first(run, tmp_path):
    shutil.copy(FIXTURES, tmp_path)
    for _ in range(2):
        run("convert", tmp_path, "-o", tmp_path / "out.spacy")
        assert "Wrote 15 sentences" in run.messages
