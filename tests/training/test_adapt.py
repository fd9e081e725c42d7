"""`adapt` and its steps, on a made-up domain."""

import random
import zlib
from itertools import islice

import numpy as np
import pytest
import spacy
from conftest import CONLLU, FIXTURES

from spacy_supertag import Tree
from spacy_supertag.cli import main
from spacy_supertag.corpus.parallel import Workers
from spacy_supertag.errors import ModelError
from spacy_supertag.files import model_files
from spacy_supertag.loading import load
from spacy_supertag.pcfg.sampling import sample_sentences
from spacy_supertag.training import loop
from spacy_supertag.training.adaptation import (
    agreement,
    distillation,
    forgetting,
    labelled,
    self_training,
    tuning,
)
from spacy_supertag.training.adaptation import run as steps
from spacy_supertag.training.adaptation.clusters import new_clusters
from spacy_supertag.training.adaptation.report import report
from spacy_supertag.training.adaptation.self_training import crosses
from spacy_supertag.training.adaptation.task import Deadline
from spacy_supertag.training.adaptation.text import read_text
from spacy_supertag.training.adaptation.vectors import encoders_of, known_words
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.treebank.conllu import Word

pytestmark = pytest.mark.slow

LINES = [
    "She glorped the report on my desk in {}.",
    "He blicked me a wug in {}.",
    "We ate the wug with a fork in {}.",
]
TEXT = "".join(f"{line.format(year)}\n" for year in range(1950, 1990) for line in LINES)
CAPTIONS = "".join(
    f"(CAPTION (NP (NN Figure) (CD {number})) (: :) (NP (DT a) (NN {thing})))\n"
    for number, thing in enumerate(["map", "boat", "lake", "song", "desk", "letter"])
)


@pytest.fixture
def adapt(run, tmp_path, monkeypatch):
    monkeypatch.setattr(distillation, "_MOST_EPOCHS", 8)
    monkeypatch.setattr(labelled, "_TUNING", labelled._TUNING._replace(rehearsed_words=50))
    monkeypatch.setattr(forgetting, "_SENTENCES", 20)
    (tmp_path / "text").write_text(TEXT)

    def adapt(name, *options, status=0):
        arguments = tmp_path / "text", "--lines", "-o", tmp_path / name, *options
        return run("adapt", *arguments, "--overwrite", status=status)

    return adapt


@pytest.fixture
def without_teacher(monkeypatch):
    """As for a pipeline with labels of its own."""
    monkeypatch.setattr(steps, "has_teacher", lambda nlp: False)


def saved(folder):
    files = folder.glob("*/model")
    return {file.parent.name: zlib.crc32(zlib.decompress(file.read_bytes()[12:])) for file in files}


def text_of(nlp, lines):
    return read_text(lines, nlp, None, True, Workers(), 10**9)


def test_each_step_changes_its_own_part(adapt, tmp_path):
    printed = adapt("out", "--steps", "clusters,lexicon,attachments,distillation")
    rates = {line.split()[0]: line.split()[1:] for line in printed.splitlines()}
    assert rates["clusters"] == ["14.3%", "0.0%"]  # 160 of 1,120 words
    assert rates["lexicon"] == ["14.3%", "0.0%"]
    before, after = saved(model_files.BUNDLED), saved(tmp_path / "out")
    assert {name for name in before if before[name] == after[name]} == {"sentence_splitter"}
    adapted = spacy.load(tmp_path / "out")
    assert next(iter(adapted.get_pipe("pcfg_parser").pcfg.lexicon.frames("blicked"))) == "VBD.n-n"
    doc = adapted("They blicked him the water. She put it on my desk.")
    assert (doc[1]._.frame, doc[7]._.frame) == ("n-n", "n-p")
    assert (doc[7].dep_, len(doc._.pp_attachments)) == ("ROOT", 1)
    assert not list(tmp_path.glob(".*"))


def test_the_report_names_the_verbs_that_are_parsed_differently(nlp):
    @spacy.Language.component("eats_nothing")
    def eats_nothing(doc):
        for token in (token for token in doc if token.text == "ate"):
            token._.supertag = "VBD.z"
        return doc

    changed, text = load(), text_of(nlp, TEXT.splitlines())
    changed.add_pipe("eats_nothing")
    lines = report(nlp, changed, text, Deadline.after(0)).splitlines()
    assert lines[-2] == "Verbs whose frames changed most"
    assert lines[-1].split() == ["ate", "n", "100%", "->", "z", "100%"]
    assert report(nlp, nlp, text, Deadline.after(0)).endswith("  none")


def test_a_pipeline_with_a_teacher_leaves_its_vectors_to_distillation(nlp):
    assert steps.default_steps(nlp) == ["parentheticals", "distillation"]


def test_the_default_steps_suit_the_pipeline(adapt, pure, tmp_path, monkeypatch, without_teacher):
    monkeypatch.setattr(self_training, "_ROUNDS", 1)
    assert "clusters 14.3% 14.3%" in " ".join(adapt("guided").split())
    before, after = saved(model_files.BUNDLED), saved(tmp_path / "guided")
    parts = "shared_encoder", "pcfg_parser", "pp_resolver"
    assert [name for name in parts if before[name] != after[name]] == ["shared_encoder"]
    adapt("pure", "--model", pure)
    assert saved(tmp_path / "pure")["pcfg_parser"] != saved(pure)["pcfg_parser"]


@pytest.mark.parametrize(
    ("step", "part"),
    [
        ("clusters", "cluster_parser"),
        ("lexicon", "pcfg_parser"),
        ("attachments", "pp_resolver"),
    ],
)
def test_a_step_needs_no_other_before_it(adapt, tmp_path, step, part):
    adapt("out", "--steps", step)
    assert saved(tmp_path / "out")[part] != saved(model_files.BUNDLED)[part]


def test_jobs_change_nothing(adapt, tmp_path):
    options = "--steps", "attachments,distillation"
    adapt("one", *options)
    adapt("two", *options, "--jobs", 2)
    assert saved(tmp_path / "one") == saved(tmp_path / "two")


def test_new_words_get_vectors_like_those_of_their_kind(nlp, run, tmp_path):
    """The grammar writes the text, and two new words take turns with two old ones."""
    turn, twins = random.Random(0), {"said": "zorped", "people": "wugs"}
    made_up = islice(sample_sentences(nlp.get_pipe("pcfg_parser").pcfg, 30, 0), 15_000)
    lines = (" ".join(turn.choice([w, twins.get(w, w)]) for w in words) for words in made_up)
    (tmp_path / "text").write_text("\n".join(lines), encoding="utf-8")
    run("adapt", tmp_path / "text", "--tokenized", "--steps", "vectors", "-o", tmp_path / "out")
    adapted, words = spacy.load(tmp_path / "out"), [*twins, *twins.values()]
    assert known_words(nlp, words).tolist() == [True, True, False, False]
    assert known_words(adapted, words).all()

    def distances(pipeline):
        vectors = encoders_of(pipeline)[0].predict([pipeline.make_doc(word) for word in words])
        return np.linalg.norm(np.vstack(vectors[:2]) - np.vstack(vectors[2:]), axis=1)

    assert (distances(adapted) < distances(nlp)).all()


def test_a_new_word_joins_the_cluster_of_the_words_that_it_stands_in_for(nlp):
    clusters = {"the": "00", "a": "00", "dog": "01", "cat": "01", "ran": "10", "sat": "10"}
    nouns, verbs = ["dog", "cat", "wug"], ["ran", "sat", "zorp"]
    lines = [[the, noun, verb] for the in ("the", "a") for noun in nouns for verb in verbs]
    text = text_of(nlp, [*lines, *lines, ["the", "rarity"]])
    assert text.size == 3 * len(lines) + 2  # each sentence once
    assert new_clusters(text, clusters) == {"wug": "01", "zorp": "10"}


def test_labelled_trees_teach_a_new_label(nlp, adapt, tmp_path):
    (tmp_path / "gold").write_text(CAPTIONS.replace("CAPTION", "LEGEND"))
    adapt("out", "--steps", "clusters", "--labelled", tmp_path / "gold")
    adapted = spacy.load(tmp_path / "out")
    assert adapted("Figure 9: a cup")[:]._.labels == ("LEGEND",)
    old = "They want to leave."
    assert adapted(old)[:]._.tree == nlp(old)[:]._.tree


def test_labelled_dependencies_are_learned(adapt, tmp_path):
    rows = ["1 We _ PRON PRP _ 2 obj", "2 {} _ VERB VBD _ 0 root", "3 it _ PRON PRP _ 2 nsubj\n\n"]
    verbs = ["saw", "took", "made"]
    (tmp_path / "gold.conllu").write_text("".join(map("\n".join(rows).format, verbs * 20)))
    adapt("out", "--steps", "clusters", "--labelled", tmp_path / "gold.conllu")
    assert [word.dep_ for word in load(tmp_path / "out")("We took it")] == ["obj", "ROOT", "nsubj"]


def test_labelled_trees_extend_a_pure_grammar(adapt, pure, tmp_path):
    (tmp_path / "gold").write_text("(TITLE (NP (DT The) (NN boat)) (. .))\n" * 3)
    adapt("out", "--model", pure, "--labelled", tmp_path / "gold")
    assert load(tmp_path / "out")("The song.")[:]._.labels == ("TITLE",)


def test_rehearsal_keeps_the_encoder_near_its_old_vectors(nlp, trees):
    examples = [
        tuning.LabelledSentence(t.words(), str(t))
        for t in map(Tree.from_string, CAPTIONS.splitlines())
    ]
    docs = [nlp.make_doc(" ".join(tree.words())) for tree in trees]

    def drift(words):
        tuned, plan = load(), tuning.Tuning(25, 400, 2e-3, rehearsed_words=words)
        tuning.Tuner(tuned, load()).tune(examples, plan, Deadline.after(1e6))
        old, new = (np.vstack(encoders_of(one)[0].predict(docs)) for one in (nlp, tuned))
        return np.linalg.norm(new - old)

    assert 0 < drift(120) < 0.8 * drift(0)


def test_every_listener_of_the_bundled_encoder_lets_it_learn(nlp):
    assert list(tuning._encoders(nlp)) == ["shared_encoder"]


def test_dependencies_that_cross_the_tree_raise_doubt():
    tree = Tree.from_string("(S (NP (DT The) (NN dog)) (VP (VBD ran) (RB home)))")

    def doubted(*heads):
        arcs = [Word(word, head, "dep") for word, head in zip(tree.words(), heads, strict=True)]
        return [i for i, doubt in enumerate(crosses(arcs, tree)) if doubt]

    assert doubted(1, 2, 2, 2) == []
    assert doubted(3, 2, 3, 3) == [2]


@pytest.mark.parametrize("gold", [FIXTURES, CONLLU])
def test_a_round_that_scores_worse_is_not_kept(adapt, tmp_path, monkeypatch, capsys, gold):
    def spoil(task):
        for node in encoders_of(task.nlp)[0].walk():
            for name in node.param_names:
                node.set_param(name, node.get_param(name)[::-1].copy())
        yield "spoiled"

    monkeypatch.setitem(steps.STEPS, "vectors", steps.STEPS["vectors"]._replace(run=spoil))
    adapt("out", "--steps", "vectors,clusters", "--dev", gold)
    before, after = saved(model_files.BUNDLED), saved(tmp_path / "out")
    assert after["shared_encoder"] == before["shared_encoder"]
    assert after["cluster_parser"] != before["cluster_parser"]


def test_an_interrupted_run_goes_on_where_it_was(adapt, tmp_path, monkeypatch, without_teacher):
    real, calls, limit = tuning.Tuner.tune, [], 1

    def counted(*arguments):
        if len(calls) == limit:
            raise KeyboardInterrupt
        calls.append(real(*arguments))

    monkeypatch.setattr(tuning.Tuner, "tune", counted)
    adapt("out", "--steps", "clusters,self-training", status=130)
    assert not (tmp_path / "out").exists()
    limit = None
    monkeypatch.setitem(steps.STEPS, "clusters", steps.STEPS["clusters"]._replace(run=None))
    assert "clusters" in adapt("out", "--steps", "clusters,self-training")
    assert len(calls) == 3
    assert saved(tmp_path / "out")["cluster_parser"] != saved(model_files.BUNDLED)["cluster_parser"]


def test_without_time_or_text_it_says_so_and_changes_nothing(pure, tmp_path, capsys):
    (tmp_path / "text").write_text("It works.")
    arguments = ["adapt", str(tmp_path / "text"), "-o", str(tmp_path / "out")]
    assert main([*arguments, "--steps", "vectors,distillation"]) == 0
    assert capsys.readouterr().err.count("nothing learned, for lack of text") == 2
    assert main([*arguments, "--model", str(pure), "--minutes", "1e-9", "--overwrite"]) == 0
    assert "lexicon: nothing learned, for lack of time" in capsys.readouterr().err
    assert saved(tmp_path / "out") == saved(pure)


def test_what_cannot_be_adapted_is_refused(adapt, pure, tmp_path):
    assert "no component" in adapt("out", "--model", pure, "--steps", "vectors", status=1)
    (tmp_path / "text").write_text(" \n")
    assert "has no sentence" in adapt("out", status=1)
    assert not (tmp_path / "out").exists()
    for option in (
        ["--steps", "magic"],
        ["--minutes", "0"],
        ["--minutes", "nan"],
    ):
        with pytest.raises(SystemExit, match="2"):
            adapt("out", *option)


def test_only_a_pipeline_with_the_accurate_models_labels_has_it_as_a_teacher(nlp, pure):
    extended = load()
    extended.get_pipe("pcfg_parser").extend_grammar([Tree.from_string("(NEW (NN a) (NN b))")] * 9)
    pipelines = nlp, extended, load(pure), load("accurate")
    assert list(map(distillation.has_teacher, pipelines)) == [True, False, False, False]


def scores_in(printed):
    line = next(line for line in printed.splitlines() if "mean of F1 and LAS" in line)
    return tuple(map(float, line.split()[-2:]))


def test_distillation_brings_a_weak_model_nearer_to_the_accurate_one(adapt, tmp_path, monkeypatch):
    monkeypatch.setattr(agreement, "_FEWEST", 5)
    monkeypatch.setattr(distillation, "_MOST_EPOCHS", 16)
    weak = load()
    table = encoders_of(weak)[0].layers[0]
    table.set_param("spellings", table.get_param("spellings")[::-1] * 3)
    weak.to_disk(tmp_path / "weak")
    printed = adapt("out", "--model", tmp_path / "weak", "--steps", "distillation")
    before, after = scores_in(printed)
    assert "on 18 sentences set aside" in printed
    assert after > before + 1
    adapted = load(tmp_path / "out")
    layers = (adapted.get_pipe(name).model for name in ("supertagger", "pcfg_parser"))
    tagger, scorer = next(layers).layers[1], next(layers).get_ref("supertags")
    assert np.array_equal(tagger.get_param("W"), scorer.get_param("W"))
    assert known_words(adapted, ["glorped", "zorped"]).tolist() == [True, False]


def test_if_agreement_falls_it_says_so_and_keeps_the_original(adapt, run, tmp_path, monkeypatch):
    monkeypatch.setattr(agreement, "_FEWEST", 5)
    monkeypatch.setattr(distillation, "_LEARN_RATE", 1.0)
    monkeypatch.setattr(distillation, "_MOST_EPOCHS", 3)
    monkeypatch.setattr(distillation, "_SHARES_KEPT", [0.85])
    printed = adapt("out", "--steps", "distillation")
    before, after = scores_in(printed)
    assert after < before
    assert "the original pipeline is kept" in printed
    assert "--learn-all" in printed
    assert saved(tmp_path / "out")["shared_encoder"] == saved(model_files.BUNDLED)["shared_encoder"]
    assert "set aside" not in adapt("all", "--steps", "distillation", "--learn-all")
    assert "distillation: 120 model-labelled sentences" in run.messages
    assert saved(tmp_path / "all")["shared_encoder"] != saved(model_files.BUNDLED)["shared_encoder"]


def test_less_of_a_change_is_tried_until_it_is_kept(adapt, monkeypatch):
    monkeypatch.setattr(agreement, "_FEWEST", 5)
    monkeypatch.setattr(distillation, "_MOST_EPOCHS", 1)
    scores = iter([90.0, 89.0, 90.5])
    monkeypatch.setattr(steps, "dev_score", lambda model, dev: next(scores))
    assert scores_in(adapt("out", "--steps", "distillation")) == (90.0, 90.5)


def test_distillation_that_was_killed_neither_labels_again_nor_starts_anew(
    adapt, tmp_path, monkeypatch
):
    monkeypatch.setattr(distillation, "_MOST_EPOCHS", 4)
    monkeypatch.setattr(loop, "_SECONDS_TO_A_CHECKPOINT", 0)
    real, calls, limit = Network.learn, [], 2

    def counted(*arguments):
        if len(calls) == limit:
            raise KeyboardInterrupt
        calls.append(real(*arguments))
        return calls[-1]

    monkeypatch.setattr(Network, "learn", counted)
    adapt("out", "--steps", "distillation", status=130)
    limit = None
    monkeypatch.setattr(distillation, "prepare_lesson", None)
    adapt("out", "--steps", "distillation")
    assert len(calls) == 3  # four passes over 1,120 words
    assert saved(tmp_path / "out")["shared_encoder"] != saved(model_files.BUNDLED)["shared_encoder"]
    assert not list(tmp_path.glob(".*"))


def test_the_users_trees_are_learned_after_the_teachers_and_before_self_training(nlp, trees):
    request = steps.Request(None, ["distillation", "self-training"], 1, Workers(), trees)
    assert list(steps._chosen_steps(nlp, request)) == ["distillation", "self-training", "labelled"]
    assert list(steps._chosen_steps(load("accurate"), request)) == ["labelled", "self-training"]


def test_the_dev_score_is_the_mean_of_f1_and_las(pure, trees, sentences):
    f1, las = steps.dev_score(None, trees), steps.dev_score(None, sentences)
    assert f1 != las
    assert steps.dev_score(None, [*trees, *sentences]) == pytest.approx((f1 + las) / 2)
    with pytest.raises(ModelError, match="no dependency parser"):
        steps.dev_score(str(pure), [*trees, *sentences])


def test_the_sentences_set_aside_are_not_in_the_rest(nlp):
    text = text_of(nlp, TEXT.splitlines())
    rest, part = text.split(7)
    assert len(part) == 7
    assert sorted([*rest.sentences(100), *part]) == sorted(text.sentences(100))
