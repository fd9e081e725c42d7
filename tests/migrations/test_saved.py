"""What was stored in each format version still opens, whole."""

import pickle

import pytest
import spacy
from conftest import ROOT
from spacy.tokens import DocBin

from spacy_supertag.clusters.paths import read_clusters
from spacy_supertag.files.model_files import FORMAT_VERSION

SAVED = ROOT / "tests" / "saved"
model_formats = pytest.mark.parametrize(
    "folder", [SAVED / f"format-{n}" for n in range(1, FORMAT_VERSION + 1)]
)


def docs_in(folder):
    return list(DocBin().from_disk(folder / "docs.spacy").get_docs(spacy.blank("en").vocab))


def results(doc):
    return {
        "trees": [str(sentence._.tree) for sentence in doc.sents],
        "derivations": [
            [(step.tree, step.operation, step.site) for step in sentence._.derivation]
            for sentence in doc.sents
        ],
        "words": [(w.tag_, w._.supertag, w.head.i, w.dep_) for w in doc],
        "attachments": [
            (one.preposition.i, one.object.i, one.head.i, pytest.approx(one.probability, abs=0.01))
            for one in doc._.pp_attachments
        ],
    }


@pytest.mark.parametrize("folder", [SAVED / "format-1", SAVED / "docs-2"])
def test_docs_open(folder):
    doc = docs_in(folder)[0]
    found = results(doc)
    assert found["trees"][1] == (
        "(S (NP-SBJ-1 (PRP They)) (VP (VBP want) (S (NP-SBJ (-NONE- *PRO*-1)) (VP (TO to) "
        "(VP (VB leave))))) (. .))"
    )
    assert found["words"][1] == ("VBD", "VBD.n-p", 1, "ROOT")
    assert doc[1]._.supertags[0][0] == "VBD.n-p"
    assert [one[:3] for one in found["attachments"]] == [(4, 6, 1)]
    assert [step[1] for step in found["derivations"][0][:2]] == ["substitution", "start"]


@model_formats
def test_the_pipeline_gives_what_it_gave(folder):
    nlp = spacy.load(folder / "pipeline")
    for pipeline in (nlp, pickle.loads(pickle.dumps(nlp))):
        for doc in docs_in(folder):
            assert results(pipeline(doc.text)) == results(doc)


@model_formats
def test_clusters_open(folder):
    clusters = read_clusters(folder / "paths")
    assert len(set(clusters.values())) == 4
    assert "pizza" in clusters
