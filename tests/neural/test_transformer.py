"""The transformer encoder, over tiny untrained transformers of three makes."""

import pickle
import shutil
import sys
from importlib.util import find_spec

import numpy as np
import pytest
import spacy
from conftest import FIXTURES, ROOT
from spacy.cli.train import train
from spacy_supertag.components.adapters.encoders import build_transformer_encoder
from thinc.api import Adam

from spacy_supertag import ModelError, read_trees
from spacy_supertag.cli import main
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.neural import weights
from spacy_supertag.neural.packing import pack
from spacy_supertag.neural.wordpieces import Normalizer, case_of, windows_of
from spacy_supertag.training import checkpoints

needs_extra = pytest.mark.skipif(
    not (find_spec("torch") and find_spec("transformers")), reason="needs the `transformers` extra"
)
SENTENCES = [tree.words() for tree in read_trees(FIXTURES)]
WIDTH, POSITIONS = 32, 48
MAKES = {
    "bert": {"hidden_size": WIDTH, "intermediate_size": 64},
    "roberta": {"hidden_size": WIDTH, "intermediate_size": 64},
    "distilbert": {"dim": WIDTH, "hidden_dim": 64},
}


def save_tiny(make, folder, layers=1):
    import torch
    from tokenizers import Tokenizer, models, pre_tokenizers
    from transformers import AutoConfig, AutoModel, PreTrainedTokenizerFast

    letters = sorted({letter for words in SENTENCES for letter in "".join(words)})
    whole = sorted({word for words in SENTENCES for word in words if 1 < len(word) < 6})
    pieces = ["[CLS]", "[PAD]", "[SEP]", "[UNK]", *letters, *(f"##{x}" for x in letters), *whole]
    cutter = Tokenizer(models.WordPiece({x: i for i, x in enumerate(pieces)}, unk_token="[UNK]"))
    cutter.pre_tokenizer = pre_tokenizers.WhitespaceSplit()
    marks = {f"{name}_token": f"[{name.upper()}]" for name in ("cls", "pad", "sep", "unk")}
    PreTrainedTokenizerFast(tokenizer_object=cutter, **marks).save_pretrained(folder)
    sizes = {"vocab_size": len(pieces), "max_position_embeddings": POSITIONS, "pad_token_id": 1}
    shape = {"num_hidden_layers": layers, "num_attention_heads": 2, "initializer_range": 0.15}
    torch.manual_seed(0)
    config = AutoConfig.for_model(make, **sizes, **shape, **MAKES[make])
    AutoModel.from_config(config).save_pretrained(folder)
    return str(folder)


@needs_extra
@pytest.mark.parametrize("make", ["modernbert", "deberta-v2"])
def test_a_transformer_that_we_would_run_wrongly_is_refused_by_name(make, tmp_path):
    (tmp_path / "config.json").write_text(f'{{"model_type": "{make}"}}')
    with pytest.raises(ModelError, match=f"it is a {make}"):
        build_transformer_encoder(str(tmp_path)).initialize()


@needs_extra
@pytest.mark.parametrize("settings", [(True, None), (False, None), (True, False), (False, True)])
def test_our_own_bert_cuts_words_as_hugging_faces_tokenizer_does(settings):
    from tokenizers import normalizers, pre_tokenizers

    theirs = normalizers.BertNormalizer(lowercase=settings[0], strip_accents=settings[1])
    letters = list("aZéİΣß9_-’«°€ \t\u00a0\u200d\u0301\0\ufffdकिंाที่ำ北한がﬁ😀")
    rng = np.random.default_rng(0)
    for word in (
        "".join(letters[i] for i in row) for row in rng.integers(0, len(letters), (300, 5))
    ):
        parts = pre_tokenizers.BertPreTokenizer().pre_tokenize_str(theirs.normalize_str(word))
        assert Normalizer(*settings).parts(word) == [part for part, _ in parts], ascii(word)


def docs_of(sentences):
    vocab = spacy.blank("en").vocab
    return [doc_from_sentences(vocab, [words]) for words in sentences]


@pytest.mark.parametrize("seed", range(5))
def test_packed_rows_hold_each_word_once(seed):
    rng = np.random.default_rng(seed)
    pieces_of = {f"{'wW'[i % 2]}{i}": [100 * i + j for j in range(1 + i % 5)] for i in range(1, 30)}
    sentences = [list(rng.choice(list(pieces_of), size)) for size in rng.integers(1, 60, 25)]
    words = [word for sentence in sentences for word in sentence]
    windows = list(windows_of(sentences, pieces_of, 64))
    rows = pack(windows, 1, 2)
    assert len(windows) > len(sentences)
    assert rows.positions.max() < 64
    assert sorted(rows.words) == list(range(len(words)))
    for word, (last, first) in zip(rows.words, rows.edges, strict=True):
        assert rows.pieces.ravel()[first : last + 1].tolist() == pieces_of[words[word]]
        assert rows.cases.ravel()[first] == case_of(words[word])
    assert (rows.windows >= 0).mean() > 0.8


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.delitem(sys.modules, "spacy_supertag.neural.pretrained", raising=False)
    monkeypatch.setitem(sys.modules, "safetensors.torch", None)
    with pytest.raises(ModelError, match=r"spacy-supertag\[transformers\]"):
        build_transformer_encoder("any")


@needs_extra
@pytest.mark.parametrize("make", MAKES)
@pytest.mark.parametrize("quantize", [False, True])
def test_packed_sentences_get_the_vectors_that_each_gets_alone(make, quantize, tmp_path):
    from transformers import AutoModel, AutoTokenizer

    name = save_tiny(make, tmp_path)
    model, tokenizer = AutoModel.from_pretrained(name), AutoTokenizer.from_pretrained(name)
    sentences = [words[:8] for words in SENTENCES]
    found = (
        build_transformer_encoder(name, quantize=quantize).initialize().predict(docs_of(sentences))
    )
    for words, vectors in zip(sentences, found, strict=True):
        cut = tokenizer(["[CLS]", *words, "[SEP]"], is_split_into_words=True, return_tensors="pt")
        states = model(cut["input_ids"]).last_hidden_state[0].detach().numpy()
        spans = map(cut.word_to_tokens, range(1, len(words) + 1))
        expected = np.tanh([np.r_[states[span.end - 1], states[span.start]] for span in spans])
        np.testing.assert_allclose(vectors, expected, atol=0.08 if quantize else 1e-4)


@needs_extra
def test_awkward_input_and_copies(tmp_path):
    encoder = build_transformer_encoder(save_tiny("roberta", tmp_path), quantize=True).initialize()
    docs = docs_of([["the"] * 5 * POSITIONS, [], [" "], ["\u200b", "a" * 90, "\n", "猫"]])
    found = encoder.predict(docs)
    assert [vectors.shape for vectors in found] == [(len(doc), 2 * WIDTH) for doc in docs]
    assert np.vstack(found).any(axis=1).tolist() == [not w.is_space for doc in docs for w in doc]
    assert encoder.predict(docs[1:2])[0].shape == (0, 2 * WIDTH)
    loaded = build_transformer_encoder("nowhere", quantize=True)
    weights.from_state(loaded, weights.to_state(encoder))
    for copy in (loaded, encoder.copy(), pickle.loads(pickle.dumps(encoder))):
        assert (copy.predict(docs)[0] == found[0]).all()


@needs_extra
def test_a_folder_without_a_transformer_is_refused(tmp_path):
    with pytest.raises(ModelError, match="does not load"):
        build_transformer_encoder(str(tmp_path)).initialize()


@needs_extra
def test_a_teacher_learns_and_opens_without_its_source(tmp_path):
    name, data = save_tiny("bert", tmp_path / "bert"), str(tmp_path / "trees.spacy")
    main(["convert", str(FIXTURES), "-o", data])
    settings = {"vars.name": name, "vars.width": 2 * WIDTH, "vars.steps": 120}
    settings |= {"paths.train": data, "paths.dev": data, "training.eval_frequency": 120}
    settings |= {"training.optimizer.learn_rate.initial_rate": 0.03}
    settings |= {"training.optimizer.learn_rate.warmup_steps": 5}
    settings |= {"paths.splitter": str(ROOT / "spacy_supertag" / "models" / "en")}
    train(ROOT / "configs" / "teacher.cfg", tmp_path, overrides=settings)
    docs, untrained = docs_of(SENTENCES), build_transformer_encoder(name).initialize()
    shutil.rmtree(name)
    teacher = spacy.load(tmp_path / "model-last")
    trained = teacher.get_pipe("shared_encoder").model
    assert np.abs(trained.predict(docs)[0] - untrained.predict(docs)[0]).mean() > 0.1

    gold = next(read_clean_trees([FIXTURES]))
    assert teacher(doc_from_sentences(teacher.vocab, [gold.words()]))[:]._.tree == gold


@needs_extra
def test_mixed_precision_has_nearly_the_gradients_of_floats(monkeypatch):
    import torch

    from spacy_supertag.neural import torch_layers

    monkeypatch.setattr(torch_layers, "has_bfloat16", lambda: True)
    torch.manual_seed(0)
    linear, x = torch.nn.Linear(48, 40), torch.randn(3, 20, 48, requires_grad=True)
    found = []
    for layer in (linear, torch_layers.MixedLinear(linear)):
        output = layer(x)
        found.append([output, *torch.autograd.grad(output.sin().sum(), [x, *layer.parameters()])])
    for exact, mixed in zip(*found, strict=True):
        assert (exact - mixed).norm() < 0.05 * exact.norm()


@needs_extra
@pytest.mark.parametrize("make", MAKES)
def test_only_the_layers_between_frozen_and_depth_learn(make, tmp_path):
    name = save_tiny(make, tmp_path, layers=3)
    encoder = build_transformer_encoder(name, depth=2, frozen=1).initialize()
    vectors, backprop = encoder.begin_update(docs_of(SENTENCES[:2]))
    backprop(vectors)
    named = dict(encoder.shims[0]._model.named_parameters())
    assert {name.split(".layer.")[1][0] for name in named if named[name].grad is not None} == {"1"}
    assert not any(".layer.2" in name for name in named)


@needs_extra
def test_a_checkpoint_holds_the_transformer_and_its_moments(tmp_path):
    name, docs = save_tiny("roberta", tmp_path), docs_of(SENTENCES[:2])
    first, second = (build_transformer_encoder(name).initialize() for _ in range(2))

    def step(encoder):
        vectors, backprop = encoder.begin_update(docs)
        backprop(vectors)
        encoder.finish_update(Adam(0.1))
        return np.vstack(encoder.predict(docs))

    step(first)
    checkpoints.save(tmp_path / "checkpoint", [first], Adam(), 1)
    assert checkpoints.restore(tmp_path / "checkpoint", [second], Adam()) == 1
    np.testing.assert_allclose(step(first), step(second), atol=1e-5)
