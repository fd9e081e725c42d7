import pytest
from scipy.stats import chi2_contingency

from spacy_supertag import loading
from spacy_supertag.query.valency import log_likelihood

GAVE = "(S (NP-SBJ (PRP She)) (VP (VBD gave) (NP (PRP me)) (NP (DT a) (NN map))))\n"
GIVES = "(S (NP-SBJ (PRP He)) (VP (VBZ gives) (PRT (RP up))))\n"
HAS = "(S (NP-SBJ (PRP He)) (VP (VBZ 's) (VP (VBN given) (NP (PRP it)) (NP (NN thought)))))\n"


@pytest.fixture
def rows(run, nlp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(loading, "load", lambda *_, **__: nlp)
    (tmp_path / "a.mrg").write_text(GIVES + GAVE + HAS)
    (tmp_path / "b.mrg").write_text(GIVES)
    (tmp_path / "c.txt").write_text("She gave me a map. They give me a book.")
    return lambda *arguments: [row.split("\t") for row in run("valency", *arguments).splitlines()]


def test_forms_are_counted_under_their_lemma(rows):
    assert rows("a.mrg") == [
        ["lemma", "frame", "count", "share", "example", "place"],
        ["give", "n-n", "2", "0.667", "She gave me a map", "a.mrg:2"],
        ["give", "r", "1", "0.333", "He gives up", "a.mrg:1"],
        ["have", "aux", "1", "1.000", "He 's given it thought", "a.mrg:3"],
    ]
    assert [row[:3] for row in rows("a.mrg", "c.txt", "--min-count", 2)[1:]] == [
        ["give", "n-n", "4"]
    ]


def test_two_corpora_side_by_side(rows):
    assert [row[:7] for row in rows("a.mrg", "--against", "b.mrg", "--lemma", "Give")[1:]] == [
        ["give", "n-n", "2", "0", "0.667", "0.000", "1.7"],
        ["give", "r", "1", "1", "0.333", "1.000", "-1.7"],
    ]


def test_a_csv_has_commas(rows, tmp_path):
    rows("b.mrg", "-o", "v.csv")
    assert (tmp_path / "v.csv").read_text(encoding="utf-8").splitlines() == [
        "\ufefflemma,frame,count,share,example,place",
        "give,r,1,1.000,He gives up,b.mrg:1",
    ]


def test_a_treebank_gets_the_lemmas_of_the_model(rows):
    assert rows("a.mrg", "--model", "fast") == rows("a.mrg")


def test_the_statistic_is_g_squared():
    expected = chi2_contingency([[30, 70], [5, 45]], False, "log-likelihood").statistic
    assert log_likelihood(30, 100, 5, 50) == pytest.approx(expected)
    assert log_likelihood(3, 10, 0, 0) == 0
