"""`scheme="spacy"`, with the clients that were written for `en_core_web_sm`."""

import json

import pytest
import spacy
from spacy import displacy
from spacy.matcher import DependencyMatcher
from spacy.pipeline import merge_noun_chunks
from spacy.tokens import DocBin

import spacy_supertag
from spacy_supertag import ModelError

TEXT = (
    "She put the report on my desk.  The old bridge was built by the Romans, and it is still "
    "strong.\nThey gave him an apple when he left."
)
RELATIONS = (
    "nsubj ROOT det dobj prep poss pobj punct dep det amod nsubjpass auxpass ROOT agent det pobj "
    "punct cc nsubj conj advmod acomp punct dep nsubj ROOT dative det dobj advmod nsubj advcl punct"
)


@pytest.fixture(scope="module")
def ours():
    return spacy_supertag.load(scheme="spacy")


@pytest.fixture
def theirs():
    return pytest.importorskip("en_core_web_sm", reason="needs spaCy's en_core_web_sm").load


def relations(doc):
    return " ".join(token.dep_ for token in doc)


def annotations(doc):
    words = [(t.head.i, t.dep_, t.pos_, t.lemma_) for t in doc if not t.is_space and not t.is_punct]
    return words, [chunk.text for chunk in doc.noun_chunks]


def test_both_models_give_what_spacy_does(ours, theirs):
    expected = annotations(theirs()(TEXT))
    for nlp in (ours, spacy_supertag.load("accurate", scheme="spacy")):
        assert relations(nlp(TEXT)) == RELATIONS
        assert annotations(nlp(TEXT)) == expected


def test_parts_of_speech_and_lemmas(ours):
    doc = ours("There is an American who has these data. When did they see me?")
    assert " ".join(t.pos_ for t in doc) == (
        "PRON VERB DET PROPN PRON VERB DET NOUN PUNCT SCONJ AUX PRON VERB PRON PUNCT"
    )
    assert " ".join(t.lemma_ for t in doc) == (
        "there be an American who have these datum . when do they see I ?"
    )
    assert ours("An idea")[0].lemma_ == "an"  # whose relations are those of UD too


def test_our_own_results_do_not_depend_on_the_scheme(ours, nlp):
    def results(doc):
        attachments = [(one.preposition.i, one.head.i) for one in doc._.pp_attachments]
        predicates = [(one.verb.i, str(one.subject), str(one.object)) for one in doc._.predicates]
        return [str(s._.tree) for s in doc.sents], attachments, predicates

    assert results(ours(TEXT)) == results(nlp(TEXT))
    assert "obj" in relations(nlp(TEXT)).split()


def test_a_batch_is_its_docs(ours):
    texts = [TEXT, "", " ", "Yes", "😀 https://example.org", *[TEXT] * 20]
    assert list(map(relations, ours.pipe(texts))) == [relations(ours(text)) for text in texts]


def test_without_trees(ours):
    with ours.select_pipes(disable=["pcfg_parser"]):
        assert relations(ours(TEXT)) == RELATIONS


def test_spacys_own_clients(ours):
    matcher = DependencyMatcher(ours.vocab)
    verb = {"RIGHT_ID": "verb", "RIGHT_ATTRS": {"POS": "VERB"}}
    prep = {"LEFT_ID": "verb", "REL_OP": ">", "RIGHT_ID": "prep", "RIGHT_ATTRS": {"DEP": "prep"}}
    noun = {"LEFT_ID": "prep", "REL_OP": ">", "RIGHT_ID": "noun", "RIGHT_ATTRS": {"DEP": "pobj"}}
    matcher.add("place", [[verb, prep, noun]])
    doc = ours(TEXT)
    assert [[doc[i].text for i in match] for _, match in matcher(doc)] == [["put", "on", "desk"]]
    assert ">pobj</textPath>" in displacy.render(doc, jupyter=False)
    merged = merge_noun_chunks(doc)
    assert [(t.text, t.dep_) for t in merged[2:5]] == [
        ("the report", "dobj"),
        ("on", "prep"),
        ("my desk", "pobj"),
    ]


def test_textacys_triples(ours):
    triples = pytest.importorskip("textacy.extract.triples", reason="needs textacy")
    found = triples.subject_verb_object_triples(ours(TEXT))
    assert [" ".join(word.text for part in one for word in part) for one in found] == [
        "She put report",
        "bridge was built Romans",
        "They gave apple",
    ]


@pytest.mark.parametrize("gone", [{}, {"disable": ["parser"]}, {"exclude": ["parser"]}], ids=str)
def test_a_parser_keeps_to_its_pipelines_scheme(theirs, gone):
    nlp = theirs(**gone)
    assert "dobj" in nlp.add_pipe("cluster_parser", after="tagger").labels
    assert [t.dep_ for t in nlp(TEXT)[2:7]] == ["det", "dobj", "prep", "poss", "pobj"]


@pytest.mark.parametrize("config", [{}, {"scheme": "ud"}], ids=str)
def test_a_saved_pipeline_keeps_its_scheme(theirs, tmp_path, config):
    nlp = theirs(exclude=["ner", "lemmatizer", "senter"])
    nlp.add_pipe("cluster_parser", config=config)
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path)(TEXT)[3].dep_ == ("obj" if config else "dobj")


def test_a_stored_doc_keeps_its_chunks(ours, nlp):
    data = DocBin(docs=[ours(TEXT)], store_user_data=True).to_bytes()
    doc = next(DocBin().from_bytes(data).get_docs(nlp.vocab))
    assert annotations(doc) == annotations(ours(TEXT))
    assert relations(doc[:8]._.as_doc()) == relations(doc[:8])


def test_what_cannot_be_converted_is_refused(pure):
    with pytest.raises(ValueError, match="'ud' or 'spacy'"):
        spacy.blank("en").add_pipe("cluster_parser", config={"scheme": "stanford"})
    with pytest.raises(ValueError, match="for English"):
        spacy.blank("de").add_pipe("cluster_parser", config={"scheme": "spacy"})
    with pytest.raises(ModelError, match="no cluster_parser"):
        spacy_supertag.load(pure, scheme="spacy")


def test_the_command(run):
    command = "parse", "--text", "She read it.", "--scheme", "spacy", "--format"
    assert json.loads(run(*command, "jsonl"))["deps"] == ["nsubj", "ROOT", "dobj", "punct"]
    assert "\tobj\t" in run(*command, "conllu")
    assert "always UD" in run.messages


@pytest.mark.parametrize("text", ["Thanks for the American flag.", "I m glad that it is better."])
def test_spacys_lemmas_change_no_sense_or_role(nlp, ours, text):
    ud, converted = (
        [(t._.sense, [(role.label, role.span.text) for role in t._.roles]) for t in one(text)]
        for one in (nlp, ours)
    )
    assert converted == ud
