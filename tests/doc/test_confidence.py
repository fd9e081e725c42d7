"""`Span._.confidence` and `k_best`, as a user meets them."""

import gc

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

import spacy_supertag
from spacy_supertag import ModelError, Tree

TEXT = "She left. I saw the man with the telescope on the hill."


def test_every_constituent_has_a_probability_and_nothing_is_stored(nlp):
    doc = nlp(TEXT)
    stored = dict(doc.user_data)
    easy, hard = ([one._.confidence for one in s._.constituents] for s in doc.sents)
    assert all(0 <= share <= 1 for share in easy + hard)
    assert min(easy) > 0.9
    assert doc.user_data == stored
    assert nlp.make_doc(TEXT)[:2]._.confidence is None


def test_a_wrong_bracket_is_doubted(nlp):
    doc = nlp("She saw the dog")
    doc[:]._.tree = Tree.from_string("(S (PRP She) (PP (VBD saw) (DT the)) (NN dog))")
    assert doc[1:3]._.confidence < 0.1


def test_a_stored_doc_gets_the_same_answers(nlp):
    doc = nlp(TEXT)
    stored = DocBin().from_bytes(DocBin(docs=[doc], store_user_data=True).to_bytes())
    for vocab in (nlp.vocab, spacy.blank("en").vocab):
        (copy,) = stored.get_docs(vocab)
        assert copy[5:7]._.confidence == pytest.approx(doc[5:7]._.confidence)


def confidences(doc):
    return [one._.confidence for sentence in doc.sents for one in sentence._.constituents]


def test_the_model_that_made_a_tree_answers_for_it(nlp):
    accurate = spacy_supertag.load("accurate")
    theirs = accurate(nlp.make_doc(TEXT))
    expected, data = confidences(theirs), theirs.to_bytes(exclude=["tensor"])
    ours = nlp(TEXT)
    assert confidences(ours) != expected
    del accurate
    gc.collect()
    joined = Doc.from_docs([Doc(nlp.vocab).from_bytes(data), ours], exclude=["tensor"])
    assert confidences(joined) == expected + confidences(ours)


def test_a_model_that_is_not_at_hand_is_not_stood_in_for(tmp_path):
    own = spacy.blank("en")
    own.add_pipe("pcfg_parser")
    before = own(TEXT)
    own.update([Example(own.make_doc(TEXT), before)], sgd=own.create_optimizer())
    doc = own(TEXT)
    expected, data = confidences(doc), doc.to_bytes()
    assert expected != confidences(before)
    own.to_disk(tmp_path)
    del own, doc
    gc.collect()
    doc = Doc(before.vocab).from_bytes(data)
    with pytest.raises(ModelError, match="not loaded"):
        confidences(doc)
    loaded = spacy.load(tmp_path)
    assert confidences(doc) == expected
    assert loaded.get_pipe("pcfg_parser").confidence(doc[:3]) == expected[0]


def test_a_tree_that_no_model_made(nlp):
    doc = nlp.make_doc("She left")
    doc[:]._.tree = Tree.from_string("(S (NP (PRP She)) (VP (VBD left)))")
    with pytest.raises(ModelError, match="does not say which"):
        doc[:]._.get("confidence")
    assert nlp.get_pipe("pcfg_parser").confidence(doc[:]) > 0.9


def test_k_best_gives_distinct_trees_and_the_sentences_own_first(nlp):
    sentence = list(nlp(TEXT).sents)[1]
    trees, shares = zip(*nlp.get_pipe("pcfg_parser").k_best(sentence, 5), strict=True)
    assert trees[0] == sentence._.tree
    assert len(set(map(str, trees))) == 5
    assert all(tree.words() == trees[0].words() for tree in trees)
    assert list(shares) == sorted(shares, reverse=True)
    assert shares[-1] > 0
    assert sum(shares) <= 1 + 1e-6


def test_k_best_of_odd_input(nlp, monkeypatch):
    parser = nlp.get_pipe("pcfg_parser")
    assert parser.k_best(nlp(" "), 3) == []
    assert parser.k_best(nlp.make_doc("She left."), 1)[0][0] == nlp("She left.")[:]._.tree
    with pytest.raises(ValueError, match="at least 1"):
        parser.k_best(nlp("She left."), 0)
    monkeypatch.setattr(parser, "max_length", 5)
    (tree, _), _ = parser.k_best(nlp.make_doc(TEXT), 2)
    assert len(tree.words()) == 14


def test_the_pure_grammar_has_both(pure):
    nlp = spacy.load(pure)
    doc = nlp("They want to leave.")
    assert 0 < doc[:]._.confidence < 1
    assert nlp.get_pipe("pcfg_parser").k_best(doc[:], 2)[0][0] == doc[:]._.tree
