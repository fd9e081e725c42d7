"""The engine, called without a Doc."""

import numpy as np
import pytest
from spacy_supertag.components.joint import engine_for

from spacy_supertag import Tree
from spacy_supertag.engine import AttachmentModel, Candidates, TokenBatch, TreeModel
from spacy_supertag.engine.arcs import ArcVote
from spacy_supertag.engine.supertags import led_by
from spacy_supertag.neural.encoder import encode_words
from spacy_supertag.treebank.frames import supertags


@pytest.fixture(scope="module")
def engine(nlp):
    return engine_for(nlp, [nlp("Hello.")])[0]


@pytest.fixture(scope="module")
def inputs(nlp):
    def inputs(sentences, tags=None):
        batch = TokenBatch.of(sentences)._replace(tags=tags)
        return batch, encode_words(nlp.get_pipe("shared_encoder").model, *batch[:2])[0]

    return inputs


@pytest.fixture
def sentences(trees):
    """The fixtures, and their words in a muddle, on which the models disagree."""
    rng, plain = np.random.default_rng(0), [tree.words() for tree in trees]
    return plain + [rng.permutation(a + b).tolist() for a in plain[:8] for b in plain[:8]]


def test_every_view_shows_the_one_decision(engine, inputs, sentences):
    analysis = engine.analyse(*inputs(sentences))
    trees = list(map(Tree.from_string, analysis.trees.texts()))
    assert [tree.words() for tree in trees] == sentences
    assert analysis.supertags.strings() == [tag for tree in trees for tag in supertags(tree)]
    assert analysis.tags.strings() == [leaf.label for tree in trees for leaf in tree.leaves()]
    assert (analysis.candidates.ids[:, 0] == analysis.supertags.ids).all()
    assert (np.diff(analysis.candidates.probabilities) <= 0).all()
    pairs = {
        (t[:2], p) for t, p in zip(analysis.tags.strings(), analysis.pos.strings(), strict=True)
    }
    assert pairs.isdisjoint({("NN", "VERB"), ("NN", "AUX"), ("VB", "NOUN"), ("VB", "PROPN")})
    arcs = list(zip(analysis.heads.tolist(), analysis.relations.strings(), strict=True))
    assert sum(name == "ROOT" for _, name in arcs) == len(sentences)
    for role in (("nsubj", "nsubj:pass", "csubj"), ("obj",)):
        heads = [head for head, name in arcs if name in role]
        assert len(heads) == len(set(heads))


def test_a_sentence_gets_the_same_alone_as_in_a_batch_of_several_runs(engine, inputs, sentences):
    batch, vectors = inputs(sentences * 2)
    assert len(batch.texts) > 1000
    whole, start = engine.analyse(batch, vectors), len(batch.texts) // 2
    for text, words in zip(whole.trees.texts()[len(sentences) :], sentences, strict=True):
        alone, own = engine.analyse(*inputs([words])), slice(start, start + len(words))
        assert alone.trees.texts() == [text]
        assert (alone.heads + start == whole.heads[own]).all()
        found = whole.attachments
        rows = (found.prepositions >= own.start) & (found.prepositions < own.stop)
        best = alone.attachments.heads[alone.attachments.offsets[:-1]]
        assert (best + start).tolist() == found.heads[found.offsets[:-1]][rows].tolist()
        start = own.stop


def test_votes_bring_the_dependencies_round_to_the_resolver(engine, inputs, sentences):
    # It knows the parsers' other heads, and holds each parser's choice against it.
    weights = np.tile([0, 0, 0.3, -5, 0.3, -5, -9], (9, 1))
    contrary = engine.attachments.resolver._replace(weights=weights)

    def agreeing(votes):
        voter = AttachmentModel(contrary, votes)
        analysis = engine._replace(attachments=voter).analyse(*inputs(sentences))
        found = analysis.attachments
        return (analysis.heads[found.objects] == found.heads[found.offsets[:-1]]).sum()

    assert agreeing(True) > agreeing(False)


def test_a_vote_moves_an_arc(engine, inputs):
    batch, vectors = inputs([["We", "saw", "a", "picture", "of", "Rome"]])
    evidence = engine.arcs.evidence(batch, vectors)
    assert engine.arcs.decode(batch.lengths, evidence).heads[5] == 3
    assert engine.arcs.decode(batch.lengths, evidence, None, [ArcVote(1, 5, 50)]).heads[5] == 1


@pytest.mark.parametrize("use_scorer", [True, False])
@pytest.mark.parametrize("tag", ["NN", "VB", "JJ", "ODD"])
def test_a_preset_tag_is_the_one_in_the_tree(engine, inputs, use_scorer, tag):
    if not use_scorer:
        engine = engine._replace(trees=TreeModel(engine.trees.pcfg))
    analysis = engine.analyse(
        *inputs([["They", "like", "the", "music", "."]], ["", "", "", tag, ""])
    )
    assert analysis.trees.tree(0).leaves()[3].label == analysis.tags.strings()[3] == tag


@pytest.mark.parametrize("text", ["Press reports .", "Press releases .", "Book sales"])
def test_a_preset_verb_heads_a_verb_phrase(engine, inputs, text):
    words = text.split()
    tree = engine.analyse(*inputs([words], ["VB"] + [""] * (len(words) - 1))).trees.tree(0)
    assert tree.find("VP")[0].children[0].word == words[0]


def test_what_no_model_predicts_is_none(engine, inputs):
    batch, vectors = inputs([["Go", "home"]])
    arcs = engine._replace(tagger=None, trees=None, attachments=None).analyse(batch, vectors)
    assert (arcs.trees, arcs.supertags, arcs.attachments) == (None, None, None)
    trees = engine._replace(arcs=None, n_best=0).analyse(batch, vectors)
    assert (trees.heads, trees.candidates, trees.pos.strings()[0]) == (None, None, "VERB")
    assert engine.analyse(TokenBatch.of([])).trees.texts() == []


def test_a_decision_takes_half_from_the_candidates_that_it_overtakes():
    ids, shares = np.int32([[4, 5, 6]] * 3), np.float32([[0.6, 0.2, 0.1]] * 3)
    ids, shares = led_by(np.int32([4, 5, 9]), Candidates(ids, shares))
    assert ids.tolist() == [[4, 5, 6], [5, 4, 6], [9, 4, 5]]
    assert shares == pytest.approx(np.array([[0.6, 0.2, 0.1], [0.4, 0.4, 0.1], [0.45, 0.3, 0.1]]))
