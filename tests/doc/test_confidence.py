"""`Span._.confidence` and `k_best`, as a user meets them."""

import pytest
import spacy
from spacy.tokens import DocBin

from spacy_supertag import Tree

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
