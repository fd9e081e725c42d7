"""The teacher's encoder, over a small RoBERTa with random weights."""

import zlib

import numpy as np
import pytest
from spacy.util import registry

from spacy_supertag.kernels.gemm import Int8Operand
from spacy_supertag.neural.adam import FusedAdam
from spacy_supertag.training.teacher import encoder, roberta
from spacy_supertag.training.teacher.roberta import Reader, Roberta
from spacy_supertag.training.teacher.rounding import SmoothedAffine
from spacy_supertag.training.teacher.states import StateStore

WIDTH, DEPTH, PIECES, POSITIONS = 64, 3, 200, 24
TEXT = "She did n't put the unremarkable report on my desk . They want to leave it there , too ."
SENTENCES = [TEXT.split()[first : first + size] for first in range(12) for size in (3, 7)]


def cut(text):
    parts = [text[i : i + 5] for i in range(0, len(text), 5)]
    return [3 + zlib.crc32(part.encode()) % (PIECES - 3) for part in parts]


def tiny_roberta(_=None):
    rng = np.random.default_rng(0)
    tables = {"word": PIECES, "position": POSITIONS, "token_type": 1}
    weights = {
        f"embeddings.inner.{kind}_embeddings.weight": rng.normal(0, 1, (rows, WIDTH))
        for kind, rows in tables.items()
    }
    norms = ["embeddings.inner.layer_norm"]
    sizes = {"mha.input": (3, 1), "mha.output": (1, 1)}
    sizes |= {"ffn.intermediate": (4, 1), "ffn.output": (1, 4)}
    for i in range(DEPTH):
        norms += f"layers.{i}.attn_output_layernorm", f"layers.{i}.ffn_output_layernorm"
        for name, (outputs, inputs) in sizes.items():
            shape = outputs * WIDTH, inputs * WIDTH
            weights[f"layers.{i}.{name}.weight"] = rng.normal(0, shape[1] ** -0.5, shape)
            weights[f"layers.{i}.{name}.bias"] = rng.normal(0, 0.1, shape[0])
    for name in norms:
        weights |= {f"{name}.weight": np.ones(WIDTH), f"{name}.bias": np.zeros(WIDTH)}
    return Roberta({name: array.astype(np.float32) for name, array in weights.items()}, cut)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Roberta, "of_pipeline", tiny_roberta)
    StateStore.create(tmp_path, "blank:en", SENTENCES)
    return tmp_path


def error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact - exact.mean(axis=0))


def test_smoothing_bears_the_outliers_that_plain_rounding_does_not():
    rng = np.random.default_rng(0)
    x, weights = rng.standard_normal((2, 128, 128), np.float32)
    x[:, 5], weights[:, 5] = 60 + 10 * x[:, 5], weights[:, 5] / 10
    bias = weights[0].copy()
    exact = x @ weights.T + bias
    assert error(Int8Operand(weights).apply(x, bias), exact) > 0.2
    assert error(SmoothedAffine(weights, bias, x.mean(axis=0), x.std(axis=0))(x), exact) < 0.03


def test_words_get_the_spaces_that_they_have_in_print():
    words = 'He said , “ I do n’t ( yet ) own $ 5 " on a well - run inn .'.split()  # noqa: SIM905
    assert "".join(roberta._spaced(words)) == 'He said, "I don\'t (yet) own $5" on a well-run inn.'


def test_the_stored_states_are_robertas_but_for_rounding(folder):
    network = tiny_roberta()
    sentences = [*SENTENCES, TEXT.split() * 2]  # the last needs several windows
    exact = network.run(network.pieces(sentences), network.exact)
    assert exact.shape == (sum(map(len, sentences)), roberta.KEPT_LAYERS * WIDTH)
    assert error(StateStore(folder).last_layer(sentences), exact[:, -WIDTH:]) < 0.1


def test_a_sentence_is_read_once_and_alike_in_any_batch(folder, monkeypatch):
    alone = np.vstack([StateStore(folder).states([words]) for words in SENTENCES])
    network = tiny_roberta()
    together = np.vstack(Reader(network, network.moments(SENTENCES)).read(SENTENCES))
    assert np.abs(alone.astype(int) - together).mean() < 0.2
    monkeypatch.delattr(Reader, "read")
    np.testing.assert_array_equal(StateStore(folder).states(SENTENCES * 2), np.vstack([alone] * 2))


def test_the_layers_above_it_learn(folder):
    block = {"@architectures": encoder.ARCHITECTURE, "states": str(folder), "width": 32, "depth": 2}
    model = registry.resolve({"model": block})["model"].initialize()
    wanted = np.random.default_rng(0).normal(0, 1, (sum(map(len, SENTENCES)), 32)).astype("f")
    before, optimizer = error(model.predict(SENTENCES), wanted), FusedAdam(0.01)
    for _ in range(60):
        output, backprop = model.begin_update(SENTENCES)
        backprop(output - wanted)
        model.finish_update(optimizer)
    assert error(model.predict(SENTENCES), wanted) < before / 3
