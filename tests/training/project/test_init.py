"""`init`, and the project that it writes."""

import shlex
import subprocess
import sys

import pytest
import spacy
from conftest import CONLLU, FIXTURES
from spacy.tokens import DocBin
from spacy.util import load_config
from spacy_supertag.components.cluster_parser import ClusterParser
from weasel.util import load_project_config

from spacy_supertag.training.adaptation import forgetting, labelled
from spacy_supertag.training.project.layout import training_steps
from spacy_supertag.training.project.treebank import Treebank
from spacy_supertag.training.registered import resuming

TEXT = "".join(
    f"{who} {did} the {thing} on my desk.\n\n"
    for who in ("She", "He", "We")
    for did in ("put", "saw", "ate")
    for thing in ("report", "boat", "song")
)
CROSSING = """1-2 Zum _ _ _ _ _ _ _ _
1 Zu zu ADP _ _ 3 case _ _
2 dem der DET _ Case=Dat 3 det _ _
3 Glück Glück NOUN _ Case=Dat 6 nmod _ _
4 fehlt fehlen VERB _ _ 0 root _ _
5 der der DET _ Case=Nom 6 det _ _
6 Weg Weg NOUN _ Case=Nom 4 nsubj _ SpaceAfter=No
7 . . PUNCT _ _ 4 punct _ _

""".replace(" ", "\t")
ICELANDIC = """( (IP-MAT (NP-SBJ (PRO-N Hann-hann)) (VBDI gaf-gefa)
    (NP-OB2 (N-D manni$-maður) (D-D $num-hinn)) (NP-OB1 (NPR-A Norður-Ey-norður-ey)) (. .-.))
  (ID 1150.X.NAR,.1))
"""


@pytest.fixture
def init(run, tmp_path):
    def init(*data, options=(), status=0):
        folder = tmp_path / "my parser"
        printed = run("init", folder, "--train", *data, "--dev", *data, *options, status=status)
        return printed if status else folder

    return init


@pytest.fixture
def run_all(run, monkeypatch):
    """Our own commands of the workflow, in this process, with a small network."""

    def run_all(folder, only=None, status=0):
        monkeypatch.chdir(folder)
        shrink(folder)
        project = load_project_config(folder, overrides={"vars.jobs": 1})
        scripts = {command["name"]: command["script"] for command in project["commands"]}
        lines = [line for name in only or project["workflows"]["all"] for line in scripts[name]]
        ours = [words[3:] for words in map(shlex.split, lines) if words[2] == "spacy_supertag"]
        return "".join(run(*words, status=status) for words in ours[: 1 if status else None])

    return run_all


def shrink(folder):
    if (path := folder / "config.cfg").exists():
        config = load_config(path)
        config["components"]["shared_encoder"]["model"] |= {"width": 64, "depth": 1}
        config["training"]["eval_frequency"] = 1000
        config.to_disk(path)


def test_conllu_gives_words_tags_features_lemmas_and_crossing_arcs(init, run_all, run, tmp_path):
    (tmp_path / "de.conllu").write_text(CROSSING * 20, "utf-8")
    folder = init(tmp_path / "de.conllu", options=["--language", "gsw"])
    assert "spaCy has no language 'gsw'" in run.messages
    table = [line.split() for line in run_all(folder).splitlines()]
    scores = {row[0]: row[3] for row in table if len(row) == 5}
    assert {scores[name] for name in ("Tokens", "Words", "UFeats", "Lemmas", "LAS")} == {"100.00"}
    nlp = spacy.load(folder / "pipeline")
    assert nlp.get_pipe("cluster_parser").dependency_model.has_perceptron
    doc = nlp("Zum Glück fehlt der Weg. Zum Glück fehlt der Weg.")
    assert (len(list(doc.sents)), doc[1].lemma_, doc[2].head.text) == (2, "der", "Weg")


def test_labels_that_are_not_penns_give_no_false_values(init, run_all, run, tmp_path):
    (tmp_path / "saga.psd").write_text(ICELANDIC * 20, "utf-8")
    clean = run("convert", tmp_path / "saga.psd", "-o", "-").splitlines()[0]
    assert "(VBDI gaf) (NP-OB2 (N-D manni$) (D-D $num)) (NP-OB1 (NPR-A Norður-Ey)) (. .)" in clean
    assert "head rules" in run("convert", tmp_path / "saga.psd", "-o", "x.conllu", status=1)
    folder = init(tmp_path / "saga.psd", options=["--language", "is"])
    run_all(folder)
    nlp = spacy.load(folder / "pipeline")
    gold = next(DocBin().from_disk(folder / "corpus" / "dev.spacy").get_docs(nlp.vocab))
    for doc in (gold, nlp("Hann gaf manninum Norður-Ey.")):
        assert str(doc[:]._.tree) == clean
        assert [token.tag_ for token in doc[1:3]] == ["VBDI", "N-D"]
        assert {(token.pos_, token._.frame) for token in doc} == {("", None)}
        assert (doc[:]._.head_word, doc[:1]._.head_word) == (None, doc[0])


def test_conll_x_with_coarse_tags_of_its_own_learns_from_text(init, run_all, tmp_path):
    rows = "1 We we P PRP _ 2 SBJ _ _\n2 left leave V VBD _ 0 ROOT _ _\n\n".replace(" ", "\t")
    (tmp_path / "old.conll").write_text(rows)
    (tmp_path / "raw.txt").write_text(TEXT)
    folder = init(tmp_path / "old.conll", options=["--text", tmp_path / "raw.txt"])
    run_all(folder)
    assert len(DocBin().from_disk(folder / "corpus" / "train" / "model-labelled.spacy")) == 14
    nlp = spacy.load(folder / "pipeline")
    assert [token.dep_ for token in nlp("We left")] == ["SBJ", "ROOT"]
    assert "desk" in nlp.get_pipe("cluster_parser").clusters


def test_a_killed_training_goes_on_where_it_was(init, run_all, run, monkeypatch):
    monkeypatch.setattr(resuming, "_SECONDS_TO_A_CHECKPOINT", 0)
    real, losses, limit = ClusterParser.get_loss, [], 25

    def counted(*arguments):
        if len(losses) == limit:
            raise KeyboardInterrupt
        losses.append((found := real(*arguments))[0])
        return found

    monkeypatch.setattr(ClusterParser, "get_loss", counted)
    folder = init(CONLLU)
    run_all(folder, ["convert"])
    run_all(folder, ["train"], status=130)
    limit = None
    run("step", "train", "config.cfg", "-o", "training/network")
    assert "Resuming after step 25" in run.messages
    assert len(losses) == load_config(folder / "config.cfg")["training"]["max_steps"] + 1
    assert losses[25] == pytest.approx(losses[24], rel=0.15)
    assert losses[25] < 0.7 * losses[0]
    assert not (folder / "training" / "network" / "unfinished").exists()


def test_a_base_is_fine_tuned_and_compared(init, run_all, tmp_path, monkeypatch):
    monkeypatch.setattr(labelled, "_MOST_EPOCHS", 2)
    monkeypatch.setattr(forgetting, "_SENTENCES", 20)
    (tmp_path / "gold").write_text("(S (NP-SBJ (PRP We)) (VP (VBD left)) (. .))")
    folder = init(tmp_path / "gold", options=["--base", "fast"])
    printed = run_all(folder)
    assert "Forgotten" in printed
    assert "Against:" in printed
    assert spacy.load(folder / "pipeline")("We left.")[:]._.labels == ("S",)


def test_bad_data_is_refused_with_its_line_and_nothing_is_written(init, run, tmp_path):
    bad = tmp_path / "bad.conllu"
    bad.write_text(CROSSING + CROSSING.replace("\t6\tnmod", "\t9\tnmod"), "utf-8")
    assert f"{bad}:13" in init(bad, status=1).replace(", line ", ":")
    (tmp_path / "empty.txt").write_text(" \n")
    assert "no text" in init(CONLLU, options=["--text", tmp_path / "empty.txt"], status=1)
    assert "--train has none" in init(CONLLU, options=["--test", FIXTURES], status=1)
    assert "no pipeline" in init(CONLLU, options=["--base", "nowhere"], status=1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.conllu", "empty.txt"]
    folder = init(bad, options=["--skip-bad"])
    assert Treebank.read([folder / "assets" / "train.conllu"]).written == (
        Treebank.read([bad], None, lambda error: None).written
    )
    assert "exists already" in init(CONLLU, status=1)


def test_a_larger_treebank_gets_more_steps_in_fewer_passes():
    small, large = training_steps(30_000), training_steps(300_000)
    assert small < large < 10 * small


@pytest.mark.slow
def test_spacy_runs_the_whole_project_on_trees_conllu_and_text(init, tmp_path):
    (tmp_path / "raw.txt").write_text(TEXT)
    folder = init(FIXTURES, CONLLU, options=["--text", tmp_path / "raw.txt"])
    shrink(folder)
    command = [sys.executable, "-m", "spacy", "project", "run", "all", folder]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "LAS" in done.stdout
    assert "Brackets" in done.stdout
    assert (folder / "packages" / "en_parser-0.1.0" / "setup.py").exists()
    doc = spacy.load(folder / "pipeline")("She put the report on my desk.")
    assert doc[:]._.tree.words() == [token.text for token in doc]
    assert all(token.dep_ and token.lemma_ for token in doc)
