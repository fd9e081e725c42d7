"""What was stored in each format version still opens, whole."""

import pickle

import pytest
import spacy
import srsly
from conftest import ROOT
from spacy.tokens import Doc, DocBin

from spacy_supertag import upgrade
from spacy_supertag.clusters.paths import read_clusters
from spacy_supertag.files import model_files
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


def test_json_opens():
    doc = docs_in(SAVED / "docs-2")[0]
    old = srsly.read_json(SAVED / "docs-2" / "doc.json")
    assert results(Doc(doc.vocab).from_json(upgrade(old), validate=True)) == results(doc)


def test_a_pipe_whose_config_named_another_network_than_it_had():
    """Such a pipe took the bundled network when it ran, and saved that network's blocks."""
    state = model_files.read(model_files.BUNDLED / "cluster_parser" / "model")
    state["blocks"] = [{"@architectures": "spacy_supertag.ArcScorer.v2", "hidden_width": 256}, None]
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 320}
    model = {"@architectures": "spacy_supertag.ArcScorer.v1", "tok2vec": listener}
    old = spacy.blank("en")
    old.add_pipe("shared_encoder")
    old.add_pipe("cluster_parser", config={"model": model}).from_bytes(model_files.pack(state))
    assert [token.dep_ for token in old("She left.")] == ["nsubj", "ROOT", "punct"]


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
