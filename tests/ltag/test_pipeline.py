import json
import pickle
from dataclasses import replace

import pytest
import spacy
from conftest import CONLLU, FIXTURES, ROOT
from spacy.cli.train import train
from spacy.tokens import Doc

from spacy_supertag import ModelError
from spacy_supertag.cli import main
from spacy_supertag.ltag.cotraining import SARKAR, Settings
from spacy_supertag.training import work
from spacy_supertag.treebank.tree import bare

TEXT = "They want a dog. She saw the report in town.\n\nWe left. The zork wants to leave."


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ltag")
    data = str(folder / "trees.spacy")
    main(["convert", str(FIXTURES), "-o", data])
    train(ROOT / "configs" / "ltag.cfg", folder, overrides={"paths.train": data, "paths.dev": data})
    return folder / "model-last"


@pytest.fixture
def text(tmp_path):
    (tmp_path / "text.txt").write_text(TEXT)
    return tmp_path / "text.txt"


def test_spacy_train_scores_both(folder):
    scores = spacy.load(folder).meta["performance"]
    assert scores["bracket_f"] > 0.9
    assert scores["elementary_tree_acc"] > 0.9


def test_the_derivation_and_the_derived_tree(folder):
    doc = spacy.load(folder)("They  want to leave.")
    sentence = next(doc.sents)
    they, want, *_, stop = sentence._.derivation
    assert (they.word, they.operation, they.head) == (doc[0], "substitution", doc[2])
    assert (want.operation, want.head, want.tree) == ("start", None, doc[2]._.elementary_tree)
    assert (stop.operation, stop.head) == ("adjunction", doc[2])
    assert str(sentence._.tree).startswith("(S (NP (PRP They)) (VP (VBP want)")
    assert [leaf.label for leaf in sentence._.tree.leaves()] == [
        token.tag_ for token in doc if not token.is_space
    ]
    assert doc[1]._.elementary_tree is None


def test_results_are_plain_data(folder):
    nlp = pickle.loads(pickle.dumps(spacy.load(folder)))
    doc = nlp("They want to leave.")
    joined = Doc.from_docs([nlp("We left."), Doc(nlp.vocab).from_bytes(doc.to_bytes())])
    steps = list(joined.sents)[1]._.derivation
    assert [(s.tree, s.head and s.head.text) for s in steps] == [
        (s.tree, s.head and s.head.text) for s in doc[:]._.derivation
    ]


@pytest.mark.parametrize("exclude", [[], ["ltag_supertagger"]])
@pytest.mark.parametrize("text", ["", " \n", "🙂", "of of of of", "Straße 北京 http://a.b/c ) ("])
def test_there_is_always_a_tree(folder, exclude, text):
    doc = spacy.load(folder, exclude=exclude)(text)
    words = [word for s in doc.sents if s._.tree for word in s._.tree.words()]
    assert words == [token.text for token in doc if not token.is_space]


def test_a_long_sentence_is_parsed_in_pieces(folder):
    nlp = spacy.load(folder, config={"components.ltag_parser.max_length": 5})
    words = ["They", "want", "to", "leave", ","] * 3
    with pytest.warns(UserWarning, match="in pieces"):
        doc = nlp(Doc(nlp.vocab, words, sent_starts=[True] + [False] * 14))
    assert doc[:]._.tree.words() == words
    assert doc[:]._.derivation[10].head == doc[11]


@pytest.mark.parametrize("factory", ["ltag_supertagger", "ltag_parser"])
def test_untrained_it_says_so(factory):
    nlp = spacy.blank("en")
    nlp.add_pipe(factory)
    with pytest.raises(ModelError, match=r"untrained.*spacy train"):
        nlp("It works.")


def test_the_commands_take_it(folder, run, trees):
    printed = run("parse", "--model", folder, "--tokenized", "--text", " ".join(trees[0].words()))
    assert printed == f"{bare(trees[0])}\n"
    assert json.loads(run("evaluate", FIXTURES, "--model", folder, "--json"))["brackets"]["f"] > 0.9
    assert "pcfg_parser" in run("frames", "put", "--model", folder, status=1)


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--dev", FIXTURES, "--self-training"],
        ["--oracle-dictionary", FIXTURES, "--step", 1],
        ["--paper", "--oracle-dictionary", FIXTURES, "--hard-dictionary"],
    ],
)
def test_cotrain_writes_a_pipeline(run, text, tmp_path, options, trees):
    run("cotrain", FIXTURES, text, "-o", tmp_path / "out", "--first", 1, *options)
    nlp = spacy.load(tmp_path / "out")
    assert next(nlp("They want to leave.").sents)._.labels == ("S",)
    weights = nlp.get_pipe("ltag_parser")._counts.to_state()["weights"]
    assert weights.count(1) == len(trees)  # with those that stood in for dev
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "text.txt"]


def test_cotrain_keeps_the_best_round_and_resumes(text, tmp_path, monkeypatch, capsys):
    scores = iter([0.1, 0.5, KeyboardInterrupt, 0.3, 0.2, 0.2])

    def summarise(_):
        if (score := next(scores)) is KeyboardInterrupt:
            raise score
        return {"brackets": {"f": score}}

    monkeypatch.setattr("spacy_supertag.training.cotraining.summarise", summarise)
    command = ["cotrain", str(FIXTURES), str(text), "-o", str(tmp_path / "out"), "--first", "1"]
    assert main(command) == 130
    assert work.Work(tmp_path / "out", "cotrain").folder.is_dir()
    assert main(command) == 0
    messages = capsys.readouterr().err
    assert "Resuming after round 1." in messages
    assert "round 1, dev F1 50.00" in messages
    weights = spacy.load(tmp_path / "out").get_pipe("ltag_parser")._counts.to_state()["weights"]
    assert len(weights) - weights.count(1) == 1


def test_cotrain_refuses_what_it_cannot_use(run, text, tmp_path):
    out, empty = tmp_path / "out", tmp_path / "empty.txt"
    empty.touch()
    assert "no bracketed trees" in run("cotrain", CONLLU, text, "-o", out, status=1)
    assert "no sentence" in run("cotrain", FIXTURES, empty, "-o", out, status=1)
    assert "is no pipeline" in run("cotrain", FIXTURES, text, "-o", tmp_path, status=1)
    hard = run("cotrain", FIXTURES, text, "-o", out, "--hard-dictionary", status=1)
    assert "needs --oracle-dictionary" in hard
    assert not out.exists()


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ([], Settings()),
        (["--paper"], SARKAR),
        (["--paper", "--rounds", 3], replace(SARKAR, rounds=3)),
        (["--shared", "--step", 5], Settings(shared=True, step=5)),
    ],
)
def test_flags_change_the_defaults_or_the_papers_settings(
    run, text, tmp_path, monkeypatch, options, settings
):
    seen = []
    monkeypatch.setattr(
        "spacy_supertag.cli.cotrain.run_cotraining", lambda _, own, *rest: seen.append(own)
    )
    run("cotrain", FIXTURES, text, "-o", tmp_path / "out", *options)
    assert seen == [settings]
