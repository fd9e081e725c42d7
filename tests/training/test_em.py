"""`em` and `frames`, in one process, in several, and on a Dask cluster on this machine."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import spacy
from conftest import ROOT

from spacy_supertag.cli import main
from spacy_supertag.engine import TokenBatch
from spacy_supertag.files import model_files
from spacy_supertag.training import work
from spacy_supertag.training.em import forests
from spacy_supertag.training.em.run import adopt, lexicon_of
from spacy_supertag.training.em.settings import Settings, read_settings

LINES = ["She glorped the report on my desk yesterday.", "They snarfed to leave.", "It is {}."]
TEXT = "".join(f"{line.format(number)}\n" for number in range(40) for line in LINES)


@pytest.fixture
def learn(pure, tmp_path, monkeypatch):
    """Run `em` on many small shards, and return the saved parser."""
    monkeypatch.setattr(forests, "_SHARD_CHARACTERS", 100)
    (tmp_path / "text").write_text(TEXT)

    def learn(name, *options, status=0):
        arguments = [tmp_path / "text", "--model", pure, "-o", tmp_path / name, "--lines", *options]
        assert main(["em", *map(str, arguments)]) == status
        return None if status else (tmp_path / name / "pcfg_parser" / "model").read_bytes()

    return learn


def best_frames(run, model, *words):
    printed = json.loads(run("frames", *words, "--model", model, "--json"))
    assert all(sum(supertags.values()) == pytest.approx(1) for supertags in printed.values())
    return [next(iter(printed[word])).partition(".")[2] for word in words]


@pytest.mark.parametrize(
    "config", ["", 'estimator = "interpolated"\nlambdas = 0.5', 'counts = "viterbi"']
)
def test_frames_are_learned_and_printed(learn, run, tmp_path, capsys, config):
    (tmp_path / "em.cfg").write_text(f"[em]\n{config}")
    learn("out", "--config", tmp_path / "em.cfg", "--rounds", 2)
    assert "Round 2 of 2: log-likelihood -" in capsys.readouterr().err
    assert best_frames(run, tmp_path / "out", "glorped", "snarfed") == ["n-p", "s.e.to"]
    assert "takes an" in run("frames", "glorped", "--model", tmp_path / "out").splitlines()[1]
    assert spacy.load(tmp_path / "out")("He glorped it on my desk.")[1]._.frame == "n-p"
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("counts", ["expected", "supertagger"])
def test_the_lexicon_reaches_the_supertagger_and_the_guided_parser(nlp, run, tmp_path, counts):
    lines = [f"{who} blicked me a {what}." for who in ("She", "He") for what in ("book", "gift")]
    (tmp_path / "text").write_text(" ".join(lines * 30))
    (tmp_path / "em.cfg").write_text(f'[em]\ncounts = "{counts}"\nrounds = 2')
    run("em", tmp_path / "text", "-o", tmp_path / "out", "--config", tmp_path / "em.cfg")
    assert best_frames(run, tmp_path / "out", "blicked", "gave") == [
        "n-n",
        *best_frames(run, model_files.BUNDLED, "gave"),
    ]
    # Two objects, or one compound noun?
    nouns = product(
        ["the boys", "the children", "her friends", "the dog"], ["money", "toys", "food"]
    )
    texts = [f"She blicked {first} {second}." for first, second in nouns]
    before, after = ([doc[1] for doc in p.pipe(texts)] for p in (nlp, spacy.load(tmp_path / "out")))
    old, new = (sum(dict(v._.supertags).get("VBD.n-n", 0) for v in own) for own in (before, after))
    assert new > 1.5 * old
    assert sum(v._.frame == "n-n" for v in after) > sum(v._.frame == "n-n" for v in before)


def test_a_prior_lifts_the_span_scorers_supertags_for_new_words_only(run, tmp_path):
    (tmp_path / "text").write_text("She blicked me a book. " * 60)
    (tmp_path / "em.cfg").write_text("[em]\nprior = 1\nrounds = 1")
    run("em", tmp_path / "text", "-o", tmp_path / "out", "--config", tmp_path / "em.cfg")
    nlp = spacy.load(tmp_path / "out", exclude=["supertagger", "cluster_parser", "pp_resolver"])
    doc = nlp("She blicked the boys money.")
    batch = TokenBatch([token.text for token in doc], np.array([len(doc)], np.int32))
    vectors = np.zeros((len(doc), nlp.get_pipe("shared_encoder").model.get_dim("nO")), np.float32)

    def supertags():
        model = nlp.get_pipe("pcfg_parser").tree_model
        return model.scores(batch, vectors).supertags, model.inventory

    lifted, _ = supertags()
    evidence = lexicon_of(nlp).evidence
    adopt(nlp, replace(evidence, estimator=replace(evidence.estimator, prior=0)))
    plain, inventory = supertags()
    assert inventory.names[(lifted[1] / plain[1]).argmax()] == "VBD.n-n"
    assert lifted.sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert np.array_equal(lifted[2], plain[2])


def test_the_bundled_lexicon_knows_words_that_the_treebanks_lack(nlp, run, capsys):
    assert not nlp.get_pipe("pcfg_parser").pcfg.lexicon.times_seen_as_verb("entreated")
    assert best_frames(run, model_files.BUNDLED, "entreated")[0] in ("n-s.e.to", "s.to", "n")
    assert main(["frames", "entreated", "qwzzled"]) == 0
    assert capsys.readouterr().err.count("is not in the lexicon") == 1


@pytest.mark.parametrize(
    ("module", "step", "calls_left"), [(forests, "forests_of", 10), (work, "replace_file", 2)]
)
def test_an_interrupted_run_goes_on_where_it_was(
    learn, tmp_path, monkeypatch, module, step, calls_left
):
    real, calls, limit = getattr(module, step), [], None

    def counted(*arguments):
        if len(calls) == limit:
            raise KeyboardInterrupt
        calls.append(None)
        return real(*arguments)

    monkeypatch.setattr(module, step, counted)
    expected, needed = learn("whole"), len(calls)
    old = learn("out", "--rounds", 1)
    calls, limit = [], calls_left
    learn("out", "--overwrite", status=130)
    assert (tmp_path / "out" / "pcfg_parser" / "model").read_bytes() == old != expected
    limit = None
    assert learn("out", "--overwrite") == expected
    assert len(calls) == needed


def test_jobs_change_nothing(learn):
    assert learn("two", "--jobs", 2) == learn("one")


def test_words_limits_the_text(learn, capsys):
    learn("out", "--words", 100)
    assert 100 <= int(capsys.readouterr().err.split(" words of text")[0].split()[-1]) < 130


def test_a_folder_of_other_files_is_not_replaced(learn, tmp_path, capsys):
    learn("out")
    (tmp_path / "out" / "README.md").write_text("mine")
    learn("out", "--overwrite")
    assert (tmp_path / "out" / "README.md").read_text() == "mine"
    (tmp_path / "out" / "config.cfg").unlink()
    learn("out", "--overwrite", status=1)
    assert "is no pipeline" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["", "word " * 40, "word " * 300_000], ids=len)
def test_a_text_without_short_sentences(learn, tmp_path, capsys, text):
    (tmp_path / "text").write_text(text)
    learn("out", status=1)
    assert "no sentence of up to 24 words" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["text"]


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("[other]", "no [em] block"),
        ("rounds = 2", "no config file"),
        ("[em]\nround = 2", "has no 'round'"),
        ('[em]\nestimator = "best"', "must be one of weighted"),
        ("[em]\ntext_weight = 0", "above 0"),
        ("[em]\nlambdas = [0.5, 0.1]", "one more value"),
        ('[em]\ncounts = "supertagger"', "no supertagger"),
    ],
)
def test_bad_settings(learn, tmp_path, capsys, config, cause):
    (tmp_path / "em.cfg").write_text(config)
    learn("out", "--config", tmp_path / "em.cfg", status=1)
    assert cause in capsys.readouterr().err


def test_the_example_config_has_the_defaults():
    assert read_settings(ROOT / "configs" / "em.cfg") == Settings()


@contextmanager
def dask_process(*arguments):
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler's address, and its two workers."""
    distributed = pytest.importorskip("distributed", reason="needs the `dask` extra")
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    worker = "worker", "--scheduler-file", file, "--no-nanny", "--nthreads", 2
    with (
        dask_process("scheduler", "--port", 0, "--scheduler-file", file) as scheduler,
        dask_process(*worker) as first,
        dask_process(*worker) as second,
    ):
        while not file.exists():
            assert scheduler.poll() is None
            time.sleep(0.1)
        with distributed.Client(scheduler_file=str(file), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client.scheduler.address, [first, second]


def test_a_cluster_gives_the_same_results_even_if_a_worker_is_killed(
    cluster, learn, run, tmp_path, monkeypatch
):
    address, workers = cluster
    expected = learn("here")
    assert learn("there", "--scheduler", address) == expected
    parse = "parse", tmp_path / "text", "--model", tmp_path / "here"
    assert run(*parse, "--scheduler", address) == run(*parse)

    real, written = forests.replace_file, []

    def kill_half_way(path):
        written.append(path)
        if len(written) == 12:
            workers[0].kill()
        return real(path)

    monkeypatch.setattr(forests, "replace_file", kill_half_way)
    assert learn("killed", "--scheduler", address) == expected
    assert len(written) > 20
    assert workers[0].wait() != 0


def test_a_scheduler_without_dask(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    error = run("parse", "--text", "Hi", "--scheduler", "tcp://127.0.0.1:1", status=1)
    assert "`dask` extra" in error
