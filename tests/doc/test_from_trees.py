"""What follows when a tree is assigned."""

import pytest
import spacy
from spacy.tokens import Doc

from spacy_supertag import Tree
from spacy_supertag.doc.from_trees import annotate_from_trees
from spacy_supertag.doc.heads import doc_of
from spacy_supertag.treebank.dependencies import dependencies_of

NOUN = "(S (NP-SBJ (PRP We)) (VP (VBD saw) (NP (NP (PRP$ her) (NN building)) {})) (. .))"
VERB = "(S (NP-SBJ (PRP We)) (VP (VBD saw) (S (NP-SBJ (PRP her)) (VP (VBG building) {}))) (. .))"
HIGH = "(S (NP-SBJ (PRP We)) (VP (VBD saw) (NP (PRP$ her) (NN building)) {}) (. .))"
NOUN, VERB, HIGH = (
    Tree.from_string(one.format("(PP (IN in) (NP (NNP Rome)))")) for one in (NOUN, VERB, HIGH)
)


def rows(words):
    return [(t.tag_, t.pos_, t.lemma_, t.dep_, t.head.text) for t in words]


def attachments(doc):
    return [(one.preposition.text, one.head.text) for one in doc._.pp_attachments]


def test_a_parse_follows_a_corrected_tree(nlp):
    doc = nlp("He sat on it.  We saw her building\nin Rome. It fell.")
    first, sentence, last = doc.sents
    others = rows(first), rows(last)
    sentence._.tree = NOUN
    sentence._.tree = VERB
    her, building, _, _, rome = sentence[2:7]
    assert rows([building, rome]) == [
        ("VBG", "VERB", "build", "xcomp", "saw"),
        ("NNP", "PROPN", "Rome", "obl", "building"),
    ]
    assert building._.supertags[0][0] == building._.supertag == "VBG.z"
    assert "Number" not in str(building.morph)
    sentence._.tree = HIGH
    assert rows([her, building, rome]) == [
        ("PRP$", "PRON", "her", "nmod:poss", "building"),
        ("NN", "NOUN", "building", "obj", "saw"),
        ("NNP", "PROPN", "Rome", "obl", "saw"),
    ]
    assert attachments(doc) == [("on", "sat"), ("in", "saw")]
    assert list(doc.sents) == [first, sentence, last]
    assert (rows(first), rows(last)) == others


def test_the_docs_scheme_stays():
    doc = Doc(spacy.blank("en").vocab, NOUN.words() * 2)
    doc[:7]._.tree, doc[7:]._.tree = NOUN, VERB
    annotate_from_trees(doc, "spacy")
    assert [t.dep_ for t in doc[:7]] == "nsubj ROOT poss dobj prep pobj punct".split()
    assert attachments(doc) == [("in", "building")] * 2
    doc[7:]._.tree = HIGH
    assert rows(doc[10:12]) == [
        ("NN", "NOUN", "building", "dobj", "saw"),
        ("IN", "ADP", "in", "prep", "saw"),
    ]
    malt = doc_of(doc.vocab, [dependencies_of(NOUN)])
    malt[:]._.tree = HIGH
    assert (malt[4].dep_, malt[4].head.text) == ("VMOD", "saw")


def test_training_data_gets_no_guesses():
    doc = Doc(spacy.blank("en").vocab, NOUN.words())
    doc[:]._.tree = NOUN
    assert [t.tag_ for t in doc] == [leaf.label for leaf in NOUN.leaves()]
    assert not any(map(doc.has_annotation, ["DEP", "POS", "LEMMA", "MORPH"]))
    assert doc[1]._.supertags == []


def test_gold_arcs_that_fit_the_tree_stay():
    deps = "nsubj ROOT nmod:poss obj case nmod:in punct".split()
    doc = Doc(spacy.blank("en").vocab, NOUN.words(), heads=[1, 1, 3, 1, 5, 3, 1], deps=deps)
    doc[:]._.tree = NOUN
    assert [t.dep_ for t in doc] == deps


def test_a_constituent_among_merged_tokens(nlp):
    doc = nlp("The old man saw her duck.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:3])
    doc[1:4]._.tree = Tree.from_string("(VP (VBD saw) (S (NP-SBJ (PRP her)) (VP (VB duck))))")
    assert (doc[0].dep_, doc[0].head.text, doc[3].pos_) == ("nsubj", "saw", "VERB")
    assert doc[2].dep_ != "nmod:poss"


@pytest.mark.parametrize("words", [slice(0, 6), slice(1, 5), slice(3, 5)], ids=str)
def test_a_tree_over_any_words_leaves_the_arcs_a_forest(nlp, words):
    doc = nlp("Dogs bark. Cats sleep.")
    doc[words]._.tree = Tree("NP", [Tree.from_string(f"(NN {word})") for word in doc[words]])
    assert all([token, *token.ancestors][-1].dep_ == "ROOT" for token in doc)
    assert sum(t.head.i not in range(6)[words] or t.head == t for t in doc[words]) == 1
