"""Packed weights are kept between predictions, but never outlive a change."""

import copy
import pickle

import numpy as np
import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab
from spacy_supertag.components.adapters.encoders import build_encoder
from thinc.api import Adam

from spacy_supertag import load
from spacy_supertag.kernels import gemm
from spacy_supertag.neural import weights
from spacy_supertag.neural.dense import dense
from spacy_supertag.neural.encoder import encode_words

X = np.ones((1, 200), np.float32)


@pytest.fixture(params=["new", "trained", "copied", "deep", "pickled"])
def layer(request):
    layer = dense(90, 200).initialize()
    layer.predict(X)
    if request.param == "trained":
        layer.begin_update(X)[1](np.ones((1, 90), np.float32))
        layer.finish_update(Adam())
    make = {
        "copied": lambda layer: layer.copy(),
        "deep": copy.deepcopy,
        "pickled": lambda layer: pickle.loads(pickle.dumps(layer)),
    }
    return make.get(request.param, lambda layer: layer)(layer)


@pytest.fixture
def packings(monkeypatch):
    made, pack = [], gemm.Int8Operand.__init__
    monkeypatch.setattr(gemm.Int8Operand, "__init__", lambda *both: made.append(pack(*both)))
    return made


def test_one_weight_changed_in_place(layer):
    before = layer.predict(X)
    layer.get_param("W")[3, 7] += 2
    assert (layer.predict(X) - before)[0, 3] == pytest.approx(2, abs=0.5)


@pytest.mark.parametrize("part", [lambda w: w, lambda w: w[3:4], lambda w: w.T[7:8]])
def test_a_change_through_a_reference_that_was_held_meanwhile(layer, part):
    held = part(layer.get_param("W"))
    for _ in range(2):
        before = layer.predict(X)
        held += 2
        assert (layer.predict(X) - before)[0, 3] > 1


def test_a_change_to_the_array_that_was_set():
    layer, both = dense(2, 200).initialize(), np.ones((4, 200), np.float32)
    layer.set_param("W", both[:2])
    layer.predict(X)
    both *= 2
    assert layer.predict(X) == pytest.approx(400, rel=1e-3)


def test_borrowed_parameters(layer):
    before = layer.predict(X)
    with layer.use_params({(layer.id, "W"): np.ones((90, 200), np.float32)}):
        assert (layer.predict(X) > 199).all()
    assert (layer.predict(X) == before).all()


@pytest.mark.parametrize("name", ["words", "W_forward", "b_backward"])
def test_the_words_that_are_looked_up_follow_a_change(name):
    encoder, words, lengths = build_encoder(8, 1, 8, 2), ["a", "b", "a", "b"], np.int32([4])
    encoder.initialize(X=[Doc(Vocab(), words)])
    before = [encode_words(encoder, words, lengths)[0] for _ in range(2)][-1]
    next(layer for layer in encoder.walk() if name in layer.param_names).get_param(name)[:] += 1
    after = encode_words(encoder, words, lengths)[0]
    assert (after != before).any()
    assert (after == encode_words(encoder.copy(), words, lengths)[0]).all()


def test_weights_are_packed_once(layer, packings):
    layer.get_param("W")
    for _ in range(3):
        layer.predict(X)
    assert len(packings) == 1


@pytest.mark.parametrize("name", [None, "accurate"])
def test_a_bundled_pipeline_prepares_nothing_twice(name, nlp, packings, monkeypatch):
    nlp = load(name) if name else nlp
    text = "They want to leave New York with a friend. It rained."
    nlp(text)
    packings.clear()
    monkeypatch.setattr(weights, "_rounded", packings.append)
    nlp(text)
    assert not packings
