import gzip
import json
import subprocess
import sys
import textwrap
import unicodedata

import pytest
from conftest import FIXTURES
from spacy.tokens import DocBin

from spacy_supertag import Tree
from spacy_supertag.cli import main
from spacy_supertag.text.passages import passages

TEXT = "The café on the corner “never” closes. We want to go there.\n\nA <b> & more\n"


def test_standard_input_to_standard_output(nlp):
    command = [sys.executable, "-m", "spacy_supertag", "parse"]
    printed = subprocess.run(command, input=TEXT.encode("utf-16"), capture_output=True, check=True)
    expected = [str(s._.tree) for part in TEXT.split("\n\n") for s in nlp(part).sents]
    assert printed.stdout.decode().splitlines() == expected
    assert printed.stderr == b""


def test_text_as_people_save_it(run, tmp_path):
    forms = [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace(" ", "\n", 5).replace(" ", "\xa0").encode(),
        unicodedata.normalize("NFD", TEXT).encode(),
        gzip.compress(TEXT.encode()),
    ]
    for number, form in enumerate(forms):
        (tmp_path / str(number)).write_bytes(form)
    assert run("parse", tmp_path) == run("parse", "--text", TEXT) * len(forms)


def test_empty_text(run):
    assert run("parse", "--text", " \n") == ""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ["", "\ufeff"])
def test_a_file_of_byte_order_marks_alone(run, tmp_path, encoding, text):
    (tmp_path / "empty").write_bytes(text.encode(encoding))
    assert run("parse", tmp_path / "empty") == ""


def test_tokenized_keeps_lines_and_words(run):
    lines = run("parse", "--tokenized", "--text", "Go . We can't -LRB- x\n\nHi").splitlines()
    words = [Tree.from_string(line).words() for line in lines]
    assert words == [["Go", ".", "We", "can't", "(", "x"], ["Hi"]]


def test_jsonl_and_conllu(run):
    record = json.loads(run("parse", "--format", "jsonl", "--text", "It works."))
    assert record["supertags"] == ["PRP", "VBZ.z", "."]
    assert record["parse_string"] == "(S (NP (PRP It)) (VP (VBZ works)) (. .))"
    assert (record["heads"], record["deps"]) == ([1, 1, 1], ["nsubj", "ROOT", "punct"])
    assert run("parse", "--format", "conllu", "--text", "It\n  works.").splitlines() == [
        "# text = It works.",
        f"# tree = {record['tree']}",
        "1\tIt\t_\tPRON\tPRP\t_\t2\tnsubj\t_\tSupertag=PRP",
        "2\tworks\t_\tVERB\tVBZ\t_\t0\troot\t_\tSpaceAfter=No|Supertag=VBZ.z",
        "3\t.\t_\tPUNCT\t.\t_\t2\tpunct\t_\tSupertag=.",
        "",
    ]


def test_html_keeps_words_as_words(run):
    page = run("parse", "--format", "html", "--tokenized", "--text", "<script> works")
    assert "<script>" not in page
    assert ">&lt;script&gt;</text>" in page


def test_docbin_and_jobs(run, nlp, tmp_path):
    (tmp_path / "in.txt").write_text("".join(f"We saw {n} geese fly.\n\n" for n in range(3500)))
    run("parse", tmp_path / "in.txt", "--format", "docbin", "--jobs", 2, "-o", tmp_path / "out")
    docs = DocBin(store_user_data=True).from_disk(tmp_path / "out").get_docs(nlp.vocab)
    assert [str(doc[:]._.tree) for doc in docs] == run("parse", tmp_path / "in.txt").splitlines()


def test_a_failed_run_leaves_the_output_as_it_was(run, tmp_path):
    (tmp_path / "good").write_text("It works. " * 9000)
    (tmp_path / "out").write_text("before")
    error = run("parse", tmp_path / "good", tmp_path / "gone", "-o", tmp_path / "out", status=1)
    assert "gone: No such file" in error
    assert (tmp_path / "out").read_text() == "before"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["good", "out"]


def test_a_missing_model(run):
    assert "no pipeline at nowhere" in run("parse", "--model", "nowhere", "--text", "a", status=1)


def test_a_long_paragraph_is_cut_between_sentences_however_it_is_wrapped():
    text = " ".join(f"Mr. Lee counted {n} geese today." for n in range(2000))
    parts = list(passages([text]))
    assert len(parts) > 3
    assert " ".join(parts) == text
    assert all(part.startswith("Mr. Lee") for part in parts)
    assert list(passages(f"{line}\n" for line in textwrap.wrap(text, 50))) == parts
    assert max(map(len, passages(["word " * 50_000]))) <= 100_000


def test_convert_counts_bad_trees_only_when_asked(run, capsys, tmp_path, nlp, trees):
    (tmp_path / "bad.mrg").write_text("(S (NP (NN a))\n" + FIXTURES.read_text())
    arguments = ["convert", str(tmp_path / "bad.mrg"), "-o", str(tmp_path / "out.spacy")]
    assert "bad.mrg:1: the tree is not closed" in run(*arguments, status=1)
    assert main([*arguments, "--skip-bad"]) == 0
    assert "Skipped 1 bad tree." in capsys.readouterr().err
    docs = list(DocBin().from_disk(tmp_path / "out.spacy").get_docs(nlp.vocab))
    assert [doc[:]._.tree for doc in docs] == trees
    assert (docs[0][1].tag_, docs[0][1]._.supertag) == ("VBD", "VBD.n-p")


def test_evaluate_a_file_against_the_model(run, tmp_path, trees):
    lines = ["(())", *(str(tree).replace("(`` ``)", '(`` ")') for tree in trees[1:])]
    (tmp_path / "parses").write_text("\n".join(lines))
    scores = json.loads(run("evaluate", FIXTURES, "--against", tmp_path / "parses", "--json"))
    assert scores["brackets"]["f"] > 0.85
    assert (
        sum(band["gold"] for band in scores["verbs"].values()) == 2 * scores["verbs"]["all"]["gold"]
    )
    brackets = scores["against"]["brackets"]
    assert (brackets["p"], brackets["r"]) == (1, (brackets["gold"] - 7) / brackets["gold"])
    assert 0 < scores["p_values"]["brackets"] <= 1
    table = run("evaluate", FIXTURES, "--predicted", FIXTURES).splitlines()
    assert table[1].split()[:4] == ["Brackets", "100.00", "100.00", "100.00"]


def test_evaluate_refuses_trees_of_other_sentences(run, tmp_path, trees):
    for parses, cause in [(trees[1:], "it has 14 trees"), (trees[::-1], "tree 1 does not have")]:
        (tmp_path / "parses").write_text("\n".join(map(str, parses)))
        assert cause in run("evaluate", FIXTURES, "--predicted", tmp_path / "parses", status=1)
