"""The recipes of docs/words.md for mixing our components with those of `en_core_web_sm`."""

import pytest
import spacy

import spacy_supertag

pytestmark = pytest.mark.skipif(
    not spacy.util.is_package("en_core_web_sm"), reason="en_core_web_sm is not installed"
)
TEXT = "Maria Lopez moved to Paris. The fence was painted by her."
ENTITIES = [("Maria Lopez", "PERSON"), ("Paris", "GPE")]


def analysis(doc):
    return [str(sent._.tree) for sent in doc.sents], [(t.lemma_, t.head.i, t.dep_) for t in doc]


def entities(doc):
    return [(entity.text, entity.label_) for entity in doc.ents]


@pytest.mark.parametrize("place", [{"last": True}, {"after": "shared_encoder"}])
def test_their_ner_in_our_pipeline(nlp, place):
    mixed = spacy_supertag.load()
    mixed.add_pipe("ner", source=spacy.load("en_core_web_sm"), **place)
    for doc in mixed(TEXT), *mixed.pipe([TEXT]):
        assert entities(doc) == ENTITIES
        assert analysis(doc) == analysis(nlp(TEXT))


def test_our_components_in_their_pipeline():
    mixed = spacy.load("en_core_web_sm")
    before = mixed(TEXT)
    mixed.add_pipe("pcfg_parser")
    mixed.add_pipe("morph_lemmatizer", config={"overwrite": True})
    doc = mixed(TEXT)
    assert entities(doc) == ENTITIES
    assert [(t.tag_, t.dep_) for t in doc] == [(t.tag_, t.dep_) for t in before]
    assert [sent._.labels for sent in doc.sents] == [("S",), ("S",)]
    assert (doc[9].lemma_, str(doc[9].morph)) == ("paint", "Tense=Past|VerbForm=Part|Voice=Pass")
