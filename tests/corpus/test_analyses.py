import pytest
from conftest import CONLLU, FIXTURES

from spacy_supertag import InputError, loading
from spacy_supertag.corpus import analyses
from spacy_supertag.corpus.parallel import Workers
from spacy_supertag.corpus.readers.texts import Corpus


def summary(batch):
    return [(str(one.tree), one.place, one.text, one.offsets(1, 2)) for one in batch]


def read(*files, jobs=1, on_error=None):
    corpus = Corpus(list(map(str, files)), on_error=on_error)
    return [
        one for part in analyses.map_analyses(summary, corpus, None, Workers(jobs)) for one in part
    ]


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(analyses, "_CHUNK", 200)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_treebank_needs_no_model(monkeypatch, trees, jobs):
    monkeypatch.delattr(loading, "load")
    found = [(tree, str(place)) for tree, place, *_ in read(FIXTURES, jobs=jobs)]
    assert found == [(str(tree), f"{FIXTURES}:{n}") for n, tree in enumerate(trees, 1)]


def test_our_own_output_is_as_good_as_the_text(run, tmp_path, monkeypatch, nlp):
    monkeypatch.setattr(loading, "load", lambda *_, **__: nlp)
    (tmp_path / "a.csv").write_text("id,text\n007,It works. We left.\n8,They sang.")
    expected = read(tmp_path / "a.csv")
    assert [(str(place), word) for _, place, _, word in expected] == [
        ("007@0", (3, 8)),
        ("007@10", (13, 17)),
        ("8@0", (5, 9)),
    ]
    for form in ("jsonl", "conllu", "docbin"):
        run("parse", tmp_path / "a.csv", "--format", form, "-o", tmp_path / "out.gz")
        assert read(tmp_path / "out.gz") == expected


def test_broken_input(tmp_path, trees):
    (tmp_path / "a.mrg").write_text(FIXTURES.read_text() + "(S (NN a)\n" + FIXTURES.read_text())
    with pytest.raises(InputError, match=r"a.mrg:16: .*not closed"):
        read(tmp_path / "a.mrg")
    assert len(read(tmp_path / "a.mrg", on_error=id)) == 2 * len(trees)
    with pytest.raises(InputError, match="has no tree"):
        read(CONLLU)
