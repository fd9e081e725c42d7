"""Our own BERT, against a float64 reference."""

import json

import numpy as np
import pytest
from thinc.api import Adam, fix_random_seed
from tiny_bert import HEADS, PIECES, WIDTH, reference, save_tiny_bert

from spacy_supertag import ModelError
from spacy_supertag.kernels import gemm
from spacy_supertag.kernels.cpu import usable_levels
from spacy_supertag.neural import _bert, dense
from spacy_supertag.neural.bert_checkpoints import read_checkpoint
from spacy_supertag.neural.small_transformer import SmallTransformer
from spacy_supertag.neural.wordpieces import (
    Normalizer,
    RoughNormalizer,
    WordPieces,
    joined,
    windows_of,
)

SENTENCES = [["The", "dog", "was", "walking", "."], ["Go"], ["IT", "is", "3", "o'clock", "now"]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return save_tiny_bert(tmp_path_factory.mktemp("bert"))


def without_a_head(network):
    """In the first block alone, so that the blocks differ."""
    qkv, merge = map(network.layers[1].get_ref, ("qkv", "merge"))
    dense.copy_outputs(qkv, [row for row in range(3 * WIDTH) if row % WIDTH < WIDTH // HEADS])
    dense.resize(merge, WIDTH, WIDTH // HEADS)


@pytest.fixture(params=[lambda network: None, without_a_head], ids=["whole", "pruned"])
def reshape(request):
    fix_random_seed(0)
    return request.param


@pytest.fixture
def transformer(folder, reshape):
    found = SmallTransformer(folder, None, 0.5)
    found.fetch()
    reshape(found.network)
    return found


def prepared(folder, reshape):
    _, network, pieces = read_checkpoint(folder, None, 40)
    reshape(network)
    params = {
        (node.id, name): node.get_param(name).astype(np.float64)
        for node in network.walk()
        for name in node.param_names
    }
    return network, params, joined(list(windows_of(SENTENCES, pieces, 40)), 1, 2)


@pytest.mark.parametrize("is_train", [False, True])
def test_the_integer_products_stay_near_the_float_ones(folder, reshape, is_train):
    network, params, x = prepared(folder, reshape)
    expected = reference(network, params, x)
    assert np.linalg.norm(network(x, is_train)[0] - expected) < 0.05 * np.linalg.norm(expected)


def test_each_gradient_is_the_references_slope(folder, reshape):
    network, params, x = prepared(folder, reshape)
    output, backprop = network(x, True)
    weights = np.random.default_rng(0).normal(size=output.shape).astype(np.float32)
    backprop(weights.copy())
    learned = [(n, name) for n in network.walk() for name in n.param_names if n.has_grad(name)]
    assert len(learned) == len(params) - 1  # all but the pieces' own vectors
    for node, name in learned:
        key, gradient = (node.id, name), node.get_grad(name).astype(np.float64)
        step = 1e-5 * gradient / np.linalg.norm(gradient)
        ends = [reference(network, params | {key: params[key] + d}, x) for d in (step, -step)]
        slope = ((ends[0] - ends[1]) * weights).sum() / 2e-5
        assert slope == pytest.approx(np.linalg.norm(gradient), rel=0.03), (node.name, name)


def test_a_sentences_vectors_do_not_depend_on_its_batch(transformer):
    together = transformer.encode(SENTENCES, False)[0]
    alone = [transformer.encode([words], False)[0] for words in SENTENCES]
    assert together.shape == (11, 2 * WIDTH)
    np.testing.assert_array_equal(together, np.vstack(alone))


def test_it_learns_with_dropout_and_is_saved_without_loss(transformer):
    optimizer = Adam(0.01)
    goal = np.random.default_rng(0).normal(0, 0.3, (11, 2 * WIDTH)).astype(np.float32)

    def error():
        return np.square(transformer.encode(SENTENCES, False)[0] - goal).mean()

    before = error()
    for _ in range(30):
        vectors, backprop = transformer.encode(SENTENCES, True, 0.1)
        backprop(vectors - goal)
        transformer.finish_update(optimizer)
    assert error() < before / 3
    copy = SmallTransformer("no such model", None, 0.5).from_bytes(transformer.to_bytes())
    np.testing.assert_allclose(
        copy.encode(SENTENCES, False)[0], transformer.encode(SENTENCES, False)[0], atol=0.03
    )


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_windows_keep_each_word_once_and_give_it_context(seed):
    random = np.random.default_rng(seed)
    words = ["x" * size for size in random.integers(1, 30, 400)]
    windows = list(windows_of([["a"], words], WordPieces(PIECES, Normalizer()), 192))
    assert max(window.size for window in windows) <= 192
    assert joined(windows, 1, 2).words.tolist() == list(range(401))
    assert all(window.kept.start > 0 for window in windows[2:])
    assert all(window.kept.stop < len(window.pieces) for window in windows[1:-2])


def test_word_pieces_take_the_longest_first_and_bear_any_word():
    pieces = WordPieces(PIECES, RoughNormalizer(True))
    assert [PIECES[i] for i in pieces["Wálking"]] == ["walk", "##ing"]
    assert [PIECES[i] for i in pieces["the’s"]] == ["the", "'", "s"]
    assert list(pieces["😀"]) == list(pieces["\u200b"]) == [0]
    assert len(pieces["ab" * 5000]) == 12


def test_a_checkpoint_says_how_its_words_are_cut():
    cased, uncased = Normalizer(lowercase=False), Normalizer()
    assert cased.parts("किताब") == ["किताब"]
    assert cased.parts("ที่นี่") == ["ที่นี่"]
    assert cased.parts("Café’s°北京\u200b") == ["Café", "’", "s°", "北", "京"]
    assert uncased.parts("CAFÉ_ΟΣ") == ["cafe", "_", "οσ"]
    assert Normalizer(strip_accents=False).parts("CAFÉ") == ["café"]
    assert list(WordPieces(PIECES, uncased)["a" * 101]) == [0]


def test_saved_word_pieces_keep_their_cuts():
    for normalizer in (Normalizer(False, True), RoughNormalizer(True)):
        state = WordPieces(PIECES, normalizer).to_state()
        assert WordPieces.from_state(*state).normalizer == normalizer


@pytest.mark.parametrize(
    "setting",
    [{"model_type": "modernbert"}, {"model_type": "deberta-v2"}, {"hidden_act": "relu"}],
)
def test_another_network_is_refused_by_name(tmp_path, setting):
    with pytest.raises(ModelError, match=f"no BERT.*{next(iter(setting.values()))}"):
        read_checkpoint(save_tiny_bert(tmp_path, **setting), None, 40)


def test_files_that_we_cannot_run_are_refused_by_name(tmp_path):
    def refusal():
        with pytest.raises(ModelError) as caught:
            read_checkpoint(str(tmp_path), None, 40)
        return str(caught.value)

    assert "does not load" in refusal()
    save_tiny_bert(tmp_path)
    header = json.dumps({"w": {"dtype": "BF16", "shape": [1], "data_offsets": [0, 2]}}).encode()
    weights = tmp_path / "model.safetensors"
    weights.write_bytes(len(header).to_bytes(8, "little") + header + bytes(2))
    assert "bfloat16" in refusal()
    weights.write_bytes(b"short")
    assert "does not load" in refusal()
    (tmp_path / "tokenizer.json").write_text('{"model": {"type": "Unigram", "vocab": []}}')
    assert "Unigram" in refusal()


@pytest.mark.parametrize("level", usable_levels(), ids=lambda level: level.name)
def test_the_compiled_blocks_give_the_bits_of_the_plain_loop(transformer, monkeypatch, level):
    words = [word for sentence in SENTENCES for word in sentence] * 20
    sentences = [words[size : 2 * size] for size in (1, 30, 2, 17, 9, 70, 3, 3, 12)]

    for module in (gemm, _bert):
        monkeypatch.setattr(module, "best_level", lambda: level)
    monkeypatch.setattr(dense, "training_operand", gemm.Int8Operand)
    transformer.from_bytes(transformer.to_bytes())
    compiled, plain = (transformer.encode(sentences, is_train)[0] for is_train in (False, True))
    np.testing.assert_array_equal(compiled, plain)
