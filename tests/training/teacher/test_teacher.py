"""The teacher's encoder, over a small RoBERTa with random weights."""

import zlib

import numpy as np
import pytest
from conftest import FIXTURES
from scipy.linalg import hadamard
from scipy.special import ndtr, softmax

from spacy_supertag import read_trees
from spacy_supertag.kernels.gemm import Int8Operand
from spacy_supertag.neural.weights import param
from spacy_supertag.training.loop import Plan, train
from spacy_supertag.training.multitask.annotated import from_treebank
from spacy_supertag.training.multitask.assembly import detached, load_network
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.training.teacher import encoder
from spacy_supertag.training.teacher._mixing import mixed
from spacy_supertag.training.teacher.pieces import pieces_of, spaced
from spacy_supertag.training.teacher.pretrained import Pretrained
from spacy_supertag.training.teacher.roberta import roberta
from spacy_supertag.training.teacher.rounding import adopt, smoothed

WIDTH, DEPTH, PIECES, POSITIONS = 64, 3, 200, 24
TEXT = "She did n't put the unremarkable report on my desk . They want to leave it there , too ."
SENTENCES = [TEXT.split()[first : first + size] for first in range(12) for size in (3, 7)]


def cut(text):
    parts = [text[i : i + 5] for i in range(0, len(text), 5)]
    return [3 + zlib.crc32(part.encode()) % (PIECES - 3) for part in parts]


def tiny_roberta():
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
    return Pretrained({name: array.astype(np.float32) for name, array in weights.items()}, {}, [])


def plain_roberta(weights, ids):
    """The states of one window after each layer, in floating point."""

    def affine(name, x):
        return x @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]

    def normed(x):
        return (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)

    rows = {"word": ids, "position": 2 + np.arange(len(ids)), "token_type": 0}
    x = normed(sum(weights[f"embeddings.inner.{k}_embeddings.weight"][i] for k, i in rows.items()))
    for i in range(DEPTH):
        queries, keys, values = np.hsplit(affine(f"layers.{i}.mha.input", x), 3)
        attended = softmax(queries @ keys.T / WIDTH**0.5, axis=1) @ values
        x = normed(x + affine(f"layers.{i}.mha.output", attended))
        wide = affine(f"layers.{i}.ffn.intermediate", x)
        x = normed(x + affine(f"layers.{i}.ffn.output", wide * ndtr(wide)))
        yield x


def plain_features(weights, words):
    pieces = pieces_of([words], cut, POSITIONS)
    states = np.hstack(list(plain_roberta(weights, pieces.ids)))[1:-1]
    return np.array([own.mean(axis=0) for own in np.split(states, pieces.words.cumsum()[:-1])])


@pytest.fixture
def network():
    pretrained = tiny_roberta()
    network = roberta(pretrained.shape)
    pretrained.fill(network, pieces_of(SENTENCES, cut, POSITIONS - 2))
    return network


def error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact - exact.mean(axis=0))


def test_mixing_is_a_hadamard_rotation():
    x, mean, scales = np.random.default_rng(0).standard_normal((3, 96), np.float32)
    rotation = np.kron(hadamard(4) / 2, np.eye(24))
    assert mixed(x[None], mean, scales)[0] == pytest.approx((x - mean) * scales @ rotation, 1e-4)


def test_smoothing_bears_the_outliers_that_plain_rounding_does_not():
    rng = np.random.default_rng(0)
    x, weights = rng.standard_normal((2, 128, 128), np.float32)
    x[:, 5], weights[:, 5] = 60 + 10 * x[:, 5], weights[:, 5] / 10
    bias, layer = weights[0].copy(), smoothed(128, 128)
    exact = x @ weights.T + bias
    adopt(layer, weights, bias, x)
    assert error(Int8Operand(weights).apply(x, bias), exact) > 0.2
    assert error(layer.predict(x), exact) < 0.03


def test_words_get_the_spaces_that_they_have_in_print():
    words = 'He said , “ I do n’t ( yet ) own $ 5 " on a well - run inn .'.split()  # noqa: SIM905
    assert "".join(spaced(words)) == 'He said, "I don\'t (yet) own $5" on a well-run inn.'


def test_a_long_sentence_is_read_in_windows_of_whole_words():
    pieces = pieces_of([["unremarkable"] * 5, ["Go"]], cut, 9)
    assert pieces.lengths.tolist() == [8, 8, 5, 3]
    assert pieces.words.tolist() == [3] * 5 + [1]


def test_the_features_are_robertas_but_for_rounding(network):
    exact = np.vstack([plain_features(tiny_roberta().weights, words) for words in SENTENCES])
    assert error(network.predict(pieces_of(SENTENCES, cut, POSITIONS)), exact) < 0.1


def test_the_gradient_is_that_of_the_plain_network_and_spares_the_lowest_layer(network):
    weights, words, name = tiny_roberta().weights, SENTENCES[1], "layers.1.mha.output.bias"
    output, backprop = network.begin_update(pieces_of([words], cut, POSITIONS))
    d_output = np.random.default_rng(0).standard_normal(output.shape, np.float32)
    backprop(d_output)

    def loss(change):
        return (plain_features(weights | {name: weights[name] + change}, words) * d_output).sum()

    exact = np.array([(loss(step) - loss(-step)) / 2e-3 for step in 1e-3 * np.eye(WIDTH)])
    lowest, middle = (block.get_ref("merge").layers[0] for block in network.layers[1:3])
    assert error(middle.get_grad("b"), exact) < 0.1
    assert not lowest.has_grad("b")


def test_a_teacher_starts_as_its_student_then_learns_and_is_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(encoder, "cutter", lambda *_: cut)
    teacher = detached(load_network("fast"))
    gold = list(map(teacher.inventory.instance, from_treebank(read_trees(FIXTURES))))[:6]
    sentences = [one.words for one in gold]
    wanted = teacher.encode(sentences, False)[0]
    teacher.become_teacher(tiny_roberta(), sentences)
    assert error(teacher.encode(sentences, False)[0], wanted) < 0.3

    top = teacher.encoder.shims[0].network.layers[0].layers[-1].get_ref("shrink").layers[0]
    first, loss = param(top, "W").copy(), teacher.learn(gold, 0)["trees"]
    train(teacher, [gold] * 20, Plan(20, 5e-4, dropout=0))
    assert teacher.learn(gold, 0)["trees"] < loss / 2
    assert (param(top, "W") != first).all()

    teacher.to_disk(tmp_path / "net")
    saved = Network.from_disk(tmp_path / "net").encode(sentences, False)[0]
    assert error(saved, teacher.encode(sentences, False)[0]) < 0.1
