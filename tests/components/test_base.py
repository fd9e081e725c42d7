"""The bundled models by name, and what spaCy expects of any trainable pipe."""

import pickle

import pytest
import spacy
from conftest import CONLLU, FIXTURES, ROOT
from spacy.cli.train import train
from spacy.training import Example

import spacy_supertag
from spacy_supertag.cli import main
from spacy_supertag.files import model_files

TEXT = "She put the report on my desk. They want to leave."
ACCURATE = model_files.BUNDLED_BY_NAME["accurate"]


def results(doc):
    return [str(one._.tree) for one in doc.sents], [(w.tag_, w.head.i, w.dep_) for w in doc]


@pytest.fixture(scope="module")
def accurate():
    return spacy_supertag.load("accurate")


@pytest.fixture
def opened(monkeypatch):
    paths, read = [], model_files.read
    monkeypatch.setattr(model_files, "read", lambda path: paths.append(path) or read(path))
    return paths


def test_the_fast_model_never_reads_the_other(opened):
    spacy_supertag.load("fast")(TEXT)
    assert {path.parent.parent for path in opened} == {model_files.BUNDLED}


def test_a_folder_wins_over_a_name(tmp_path, monkeypatch):
    spacy.blank("de").to_disk(tmp_path / "accurate")
    monkeypatch.chdir(tmp_path)
    assert spacy_supertag.load("accurate").lang == "de"


def test_the_models_fit_in_a_wheel():
    sizes = [
        path.stat().st_size for path in model_files.BUNDLED.parent.rglob("*") if path.is_file()
    ]
    assert max(sizes) < 50e6
    assert sum(sizes) < 80e6


def test_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match="'fast' or 'accurate'"):
        spacy.blank("en").add_pipe("pcfg_parser", config={"pretrained": "large"})


def test_pretrained_pipes_are_saved_whole(accurate, tmp_path, opened):
    nlp = spacy.blank("en")
    nlp.add_pipe("cluster_parser", config={"pretrained": "accurate"})
    with accurate.select_pipes(disable=["supertagger", "pcfg_parser", "pp_resolver"]):
        expected = results(accurate(TEXT))
    assert results(nlp(TEXT)) == expected
    nlp.to_disk(tmp_path)
    opened.clear()
    assert results(spacy.load(tmp_path)(TEXT)) == expected
    assert not [path for path in opened if ACCURATE in path.parents]


@pytest.mark.parametrize("model", ["fast", "accurate"])
def test_the_pure_perceptron_is_still_there(model):
    settings = {"components": {"cluster_parser": {"use_scorer": False}}}
    others = ["shared_encoder", "supertagger", "pcfg_parser", "pp_resolver", "morph_lemmatizer"]
    nlp = spacy_supertag.load(model, exclude=others, config=settings)
    assert [token.dep_ for token in nlp("She left.")] == ["nsubj", "ROOT", "punct"]


def test_the_accurate_model_can_be_pickled(accurate):
    assert results(pickle.loads(pickle.dumps(accurate))(TEXT)) == results(accurate(TEXT))


@pytest.mark.parametrize(("model", "width"), [("fast", 320), ("accurate", 768)])
def test_fine_tuning_with_spacy_train(model, width, tmp_path):
    """The fixtures' PPs get a category that no model knows."""
    odd = tmp_path / "odd.mrg"
    odd.write_text(FIXTURES.read_text(encoding="utf-8").replace("(PP", "(ODD"), encoding="utf-8")
    data = str(tmp_path / "data.spacy")
    assert main(["convert", str(odd), str(CONLLU), "-o", data]) == 0
    overrides = {"paths.train": data, "paths.dev": data, "vars.model": model, "vars.width": width}
    overrides |= {"training.max_steps": 2, "training.eval_frequency": 2}
    train(ROOT / "configs" / "finetune.cfg", tmp_path, overrides=overrides)
    tuned = spacy.load(tmp_path / "model-last")
    assert "ODD" in tuned.get_pipe("pcfg_parser").labels
    assert tuned.meta["performance"]["bracket_f"] > 0.6  # from nothing, two steps teach no parser
    assert tuned.meta["performance"]["dep_las"] > 0.6
    before = spacy_supertag.load(model, exclude=tuned.pipe_names[2:])
    assert (tuned(TEXT).tensor != before(TEXT).tensor).any()


@spacy.registry.scorers("count_examples.v1")
def make_counter():
    return lambda examples, **_: {"examples": len(list(examples))}


@pytest.mark.parametrize(
    "factory",
    [
        "sentence_splitter",
        "supertagger",
        "pcfg_parser",
        "cluster_parser",
        "pp_resolver",
        "ltag_parser",
    ],
)
def test_a_scorer_of_ones_own(factory):
    nlp = spacy.blank("en")
    pipe = nlp.add_pipe(factory, config={"scorer": {"@scorers": "count_examples.v1"}})
    assert pipe.score([Example(nlp.make_doc("a"), nlp.make_doc("a"))]) == {"examples": 1}


def test_exclude(nlp, tmp_path):
    parser = nlp.get_pipe("pcfg_parser")
    assert len(parser.to_bytes(exclude=["model"])) < 100
    parser.to_disk(tmp_path / "pipe", exclude=["model"])
    assert not list((tmp_path / "pipe").iterdir())
    assert parser.from_disk(tmp_path / "pipe", exclude=["model"]) is parser
    assert parser.from_bytes(b"not read", exclude=["model"]) is parser
    assert next(nlp(TEXT).sents)._.tree


def test_labels_are_known_before_the_weights_are_read(nlp, opened):
    for name in ("supertagger", "cluster_parser"):
        assert spacy.blank("en").add_pipe(name).labels == nlp.get_pipe(name).labels != ()
    assert not opened


def test_the_defaults_describe_the_fast_model(nlp):
    def outline(block):
        return {key: value for key, value in block.items() if key != "tok2vec"}

    for name in nlp.pipe_names:
        default = nlp.get_factory_meta(name).default_config.get("model", {})
        assert outline(default) == outline(nlp.get_pipe_config(name).get("model", {}))
        if "tok2vec" in default:
            assert default["tok2vec"] == nlp.get_pipe_config("shared_encoder")["model"]


@pytest.mark.parametrize("pretrained", [None, "accurate"])
def test_a_pipe_keeps_the_model_that_it_was_made_with(pretrained):
    nlp = spacy.blank("en")
    pipe = nlp.add_pipe("cluster_parser", config={"pretrained": pretrained})
    layers = list(pipe.model.walk())
    nlp(TEXT)
    assert list(pipe.model.walk()) == layers
