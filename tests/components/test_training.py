"""Training from nothing, saving, and loading what was saved."""

import shutil
import struct

import pytest
import spacy
from conftest import FIXTURES, ROOT
from spacy.cli.evaluate import evaluate
from spacy.cli.train import train
from spacy.tokens import Doc
from spacy.training import Example

import spacy_supertag
from spacy_supertag import ModelError
from spacy_supertag.cli import main
from spacy_supertag.corpus.treebanks import gold_doc
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.doc.records import trees_of
from spacy_supertag.files import model_files

CNN = {
    "@architectures": "spacy.HashEmbedCNN.v2",
    "width": 64,
    "depth": 2,
    "embed_size": 300,
    "window_size": 1,
    "maxout_pieces": 2,
    "subword_features": True,
    "pretrained_vectors": None,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The project's own configs, run on the fixtures."""
    folder = tmp_path_factory.mktemp("training")

    def run(config, data, configs=ROOT / "configs", **overrides):
        paths = {"paths.train": str(folder / data), "paths.dev": str(folder / data)}
        overrides = {key.replace("__", "."): value for key, value in overrides.items()}
        train(configs / f"{config}.cfg", folder / config, overrides=paths | overrides)

    main(["convert", str(FIXTURES), "-o", str(folder / "trees.spacy")])
    main(["convert", str(FIXTURES), "-o", str(folder / "text.spacy"), "--sentences-per-doc", "5"])
    blank = spacy.blank("en")
    blank.add_pipe("sentence_splitter")
    blank.config.to_disk(folder / "splitter.cfg")
    run("splitter", "text.spacy", folder, training__max_epochs=120, training__eval_frequency=100)
    run("pure", "trees.spacy")
    run(
        "bundled",
        "text.spacy",
        paths__splitter=str(folder / "splitter" / "model-best"),
        vars__width=64,
        training__max_steps=350,
        training__dropout=0.05,
    )
    return folder


def test_spacy_train_learns_and_spacy_evaluate_scores(folder):
    scores = evaluate(str(folder / "bundled" / "model-last"), folder / "text.spacy", silent=True)
    for name in ("sents_f", "supertag_acc", "bracket_f", "function_tag_f", "empty_category_f"):
        assert scores[name] > 0.9, name


def test_the_pure_pcfg_finds_its_own_trees(folder, trees):
    nlp = spacy.load(folder / "pure" / "model-last")
    docs = nlp.pipe(doc_from_sentences(nlp.vocab, [tree.words()]) for tree in trees)
    missed = [tree for doc, tree in zip(docs, trees, strict=True) if doc[:]._.tree != tree]
    # The fixtures have "said" with both `(S *T*)` and `(SBAR 0 (S *T*))`, and one must lose.
    assert ["said" in tree.words() for tree in missed] == [True]
    assert len(nlp("Zebras painted qwerty , desk the")[:]._.tree.words()) == 6


def test_a_pure_pcfg_has_no_scorer_to_turn_on(folder):
    config = {"components": {"pcfg_parser": {"use_scorer": True}}}
    with pytest.raises(ModelError, match="use_scorer must be false"):
        spacy_supertag.load(folder / "pure" / "model-last", config=config)


@pytest.mark.parametrize("encoder", [CNN, {"width": 64, "depth": 1}], ids=["cnn", "bilstm"])
@pytest.mark.parametrize(
    ("factory", "score"), [("pcfg_parser", "bracket_f"), ("supertagger", "supertag_acc")]
)
def test_any_encoder_learns_and_is_saved_exactly(trees, tmp_path, encoder, factory, score):
    spacy.util.fix_random_seed(0)
    nlp = spacy.blank("xx")
    nlp.add_pipe(factory, config={"model": {"tok2vec": encoder}})
    examples = [
        Example(doc_from_sentences(nlp.vocab, [tree.words()]), gold_doc(nlp.vocab, [tree]))
        for tree in trees
    ]
    optimizer = nlp.initialize(lambda: examples)
    optimizer.learn_rate = 0.005
    losses = [nlp.update(examples, sgd=optimizer)[factory] for _ in range(100)]
    assert losses[-1] < losses[0] / 10
    assert nlp.evaluate(examples)[score] > 0.9

    nlp.to_disk(tmp_path)
    from_bytes = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
    text = "My aunt asked the geese to fly."
    for copy in (spacy.load(tmp_path), from_bytes):
        assert copy(text).user_data == nlp(text).user_data


def test_sentences_that_are_tokenised_otherwise_are_left_out(trees):
    nlp = spacy.blank("en")
    nlp.add_pipe("pcfg_parser")
    gold = gold_doc(nlp.vocab, trees[1:3])
    words = ["They", "want", "to", "leave", ".", "We", "asked", "them", "to", "stay."]
    assert nlp.update([Example(Doc(nlp.vocab, words), gold)], sgd=False)["pcfg_parser"] > 0
    merged = Doc(nlp.vocab, ["".join(words)])
    assert nlp.update([Example(merged, gold)], sgd=False)["pcfg_parser"] == 0


def test_the_bundled_pipeline_can_be_trained_further(trees):
    nlp = spacy_supertag.load()
    odd = spacy_supertag.Tree.from_string(str(trees[0]).replace("NP-TMP", "NP-LOC"))
    example = Example(doc_from_sentences(nlp.vocab, [odd.words()]), gold_doc(nlp.vocab, [odd]))
    assert "NP-TMP" in str(trees_of(nlp(example.predicted.copy()))[0])
    optimizer = spacy.registry.optimizers.get("Adam.v1")(0.001)
    nlp.resume_training(sgd=optimizer)
    for _ in range(15):
        nlp.update([example], sgd=optimizer)
    assert trees_of(nlp(example.predicted.copy())) == [odd]


@pytest.mark.parametrize("factory", ["supertagger", "pcfg_parser", "sentence_splitter"])
def test_data_without_annotation_is_refused(factory):
    nlp = spacy.blank("en")
    nlp.add_pipe(factory)
    with pytest.raises(ValueError, match="spacy-supertag convert"):
        nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("No trees here"), {})])


DAMAGE = {
    "missing": None,
    "truncated": lambda data: data[: len(data) // 2],
    "no spacy-supertag model": lambda data: b"",
    "damaged": lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    "newer": lambda data: data[:8] + struct.pack("<I", model_files.FORMAT_VERSION + 1) + data[12:],
}


@pytest.mark.parametrize("cause", DAMAGE)
@pytest.mark.parametrize("pipe", ["shared_encoder", "pcfg_parser"])
def test_a_bad_model_file_is_named(folder, tmp_path, pipe, cause):
    shutil.copytree(folder / "bundled" / "model-last", tmp_path, dirs_exist_ok=True)
    file = tmp_path / pipe / "model"
    if DAMAGE[cause]:
        file.write_bytes(DAMAGE[cause](file.read_bytes()))
    else:
        file.unlink()
    with pytest.raises(ModelError, match=rf"{pipe}.model .*{cause}"):
        spacy.load(tmp_path)


def test_a_bad_pipeline_is_named(folder, tmp_path):
    with pytest.raises(ModelError, match=r"no pipeline at .*nowhere"):
        spacy_supertag.load(tmp_path / "nowhere")
    shutil.copytree(folder / "pure" / "model-last", tmp_path, dirs_exist_ok=True)
    (tmp_path / "tokenizer").write_bytes((tmp_path / "tokenizer").read_bytes()[:99])
    with pytest.raises(ModelError, match="tokenizer is truncated"):
        spacy_supertag.load(tmp_path)
