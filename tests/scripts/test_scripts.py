"""The scripts behind project.yml, on made-up archives."""

import json
import lzma
import subprocess
import sys
from zipfile import ZipFile

import pytest
import spacy
from conftest import CONLLU, FIXTURES, ROOT
from spacy.tokens import Doc
from spacy_supertag.components.adapters.encoders import build_encoder

from spacy_supertag import read_trees
from spacy_supertag.files import model_files
from spacy_supertag.neural.weights import param
from spacy_supertag.training.multitask.annotated import from_treebank
from spacy_supertag.training.multitask.assembly import network_of
from spacy_supertag.training.multitask.instances import SUPERTAG, Instances
from spacy_supertag.training.multitask.inventory import Inventory
from spacy_supertag.training.multitask.network import Network

HELD_OUT = "one two three four five six seven eight"
TREE = f"(S {' '.join(f'(CD {word})' for word in HELD_OUT.split())})"


def script(name, *arguments):
    command = [sys.executable, *ROOT.glob(f"*/{name}.py"), *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def archive(path, files):
    with ZipFile(path, "w") as written:
        for name, text in files.items():
            written.writestr(f"repository-1234/{name}", text)


def test_the_downloads_are_laid_out(tmp_path):
    splits, data = tmp_path / "splits.txt", tmp_path / "data"
    wanted = ["masc/dev/a.mrg", "masc/test/b.mrg", "craft/dev/1.tree", "craft/test/2.tree"]
    splits.write_text("\n".join(wanted))
    assert "spacy project assets" in script("unpack_data", splits, tmp_path, data).stderr

    masc, craft = "masc/annotations/Penn_Treebank/blog", "structural-annotation/treebank/penn"
    archive(tmp_path / "masc.zip", {f"{masc}/a.mrg": TREE, f"{masc}/b.mrg": TREE})
    archive(tmp_path / "craft.zip", {f"{craft}/1.tree": TREE, f"{craft}/2.tree": TREE})
    archive(tmp_path / "ewt.zip", {f"en_ewt-ud-{s}.conllu": s for s in ("train", "dev", "test")})
    parts = ("training", "devset", "test")
    archive(tmp_path / "nak.zip", {f"data/classify/ppa/{name}": name for name in parts})
    archive(tmp_path / "english-pud.zip", {"en_pud-ud-test.conllu": "d"})
    archive(tmp_path / "gum.zip", {"dep/GUM_bio_x.conllu": "e", "dep/GUM_reddit_x.conllu": "f"})
    archive(tmp_path / "pud.zip", {"cs_pud-ud-test.conllu": "a"})
    archive(tmp_path / "cac.zip", {"cs_cac-ud-dev.conllu": "b", "cs_cac-ud-test.conllu": "c"})
    script("unpack_data", splits, tmp_path, data).check_returncode()
    assert [p.read_text() for p in sorted(data.glob("*/*.conllu"))] == [
        "c",
        "ab",
        "dev",
        "test",
        "train",
        "e",
        "d",
    ]
    assert [(data / name).read_text() for name in wanted] == [TREE] * 4

    technical = {"technical/plos/a.txt": "Cells\n  divide.", "technical/law/b.txt": "It is law."}
    archive(tmp_path / "oanc-technical.zip", technical)
    archive(tmp_path / "oanc-written.zip", {"written_2/c.txt": f"Go. Go. Say {HELD_OUT}."})
    archive(tmp_path / "speeches.zip", {"data/1899_a.txt": "Old.", "data/1901_b.txt": "New."})
    archive(tmp_path / "novels.zip", {"original/d.txt": "She sat.", "README.txt": "No."})
    script("unpack_text", tmp_path, data).check_returncode()
    texts = {
        path.name: sorted(lzma.decompress(path.read_bytes()).decode().splitlines())
        for path in (data / "text").iterdir()
    }
    assert texts == {
        "general.txt.xz": ["Go.", "It is law.", "New."],
        "biomedical.txt.xz": ["Cells divide."],
        "fiction.txt.xz": ["She sat."],
    }


def test_counted_vectors_reach_the_encoder(tmp_path):
    lines = [f"The {noun} {verb} it." for noun in ("cat", "dog") for verb in ("saw", "ate")]
    (tmp_path / "text").write_text("\n".join(lines * 4))
    script("count_vectors", tmp_path / "text", "-o", tmp_path / "out").check_returncode()
    encoder = build_encoder(8, 1, 8, vector_width=6)
    encoder.initialize(X=[Doc(spacy.load(tmp_path / "out").vocab, ["it"])])
    cat, dog, saw, unknown = encoder.layers[1].predict(["cat", "Dog", "saw", "zebra"])
    assert cat @ dog > 0.8 * (cat @ cat) > 2 * (cat @ saw)
    assert not unknown.any()


def test_held_out_verbs_are_in_no_training_sentence(tmp_path):
    verbs = {"ran": 5, "ate": 5, "sang": 5, "had": 50, "dove": 1}
    trees = [
        f"(S (NP-SBJ (PRP We)) (VP (VBD {verb}){complement}))"
        for verb, count in verbs.items()
        for complement in ("", " (NP (PRP it))") * count
    ]
    (tmp_path / "all.mrg").write_text("\n".join(trees))
    script("hold_out_verbs", tmp_path / "all.mrg", tmp_path, "--verbs", "1").check_returncode()
    parts = {
        name: {tree.words()[1] for tree in read_trees(tmp_path / f"{name}.mrg")}
        for name in ("train", "dev", "test")
    }
    assert all(parts[name] == {(tmp_path / f"{name}.txt").read_text()} for name in ("dev", "test"))
    assert parts["train"] == verbs.keys() - parts["dev"] - parts["test"] > {"had", "dove"}


def test_the_em_experiment_writes_its_tables_and_plot(pure, tmp_path):
    (tmp_path / "text").write_text("They snarfed to leave.\n" * 50)
    (tmp_path / "gold").write_text(FIXTURES.read_text().replace("want", "snarfed"))
    arguments = pure, tmp_path / "text", "--gold", tmp_path / "gold", "--work", tmp_path / "work"
    options = "--treebank", FIXTURES, "--rounds", "1", "3"
    script("em_experiment", *arguments, *options, "-o", tmp_path).check_returncode()
    tables = (tmp_path / "tables.md").read_text(encoding="utf-8")
    assert "| unseen verbs (1) |" in tables
    assert "| EM | 0.0M | 0.00 |" in tables
    assert "| EM | self-training |" in tables
    assert "| self-training, whole PCFG | 0.0M | 0.00 |" in tables
    assert "| EM, round 1 | 0.0M |" in tables
    assert "| Lexicon | rare nouns (" in tables
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_dependency_experiment_writes_its_tables_and_plot(tmp_path):
    (tmp_path / "paths").write_text("0\tthe\t9\n10\tboat\t5\n11\tdesk\t5\n")
    arguments = CONLLU, CONLLU, "--dev", CONLLU, "--clusters", tmp_path / "paths", "--sizes", "2"
    script("dependency_experiment", *arguments, "--crossing", "-o", tmp_path).check_returncode()
    tables = (tmp_path / "tables.md").read_text(encoding="utf-8")
    row = next(line for line in tables.splitlines() if line.startswith("| No tags | 1 |"))
    without, with_clusters, gain = map(float, row.split("|")[3:6])
    assert abs(with_clusters - without - gain) < 0.02 < gain
    assert "| 2 sentences | 2 | " in tables
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def rows_of(finished):
    finished.check_returncode()
    lines = (line for line in finished.stdout.splitlines() if line.startswith("| "))
    return {cells[0]: cells[1:] for cells in (line[2:-2].split(" | ") for line in lines)}


def test_the_adapt_experiment_scores_the_default_and_each_change_to_it(pure, tmp_path):
    (tmp_path / "text").write_text("They snarfed to leave.\n\nWe snarfed to leave.\n")
    (tmp_path / "gold").write_text(FIXTURES.read_text().replace("want", "snarfed"))
    arguments = tmp_path / "text", "--model", pure, "--gold", tmp_path / "gold", "-o", tmp_path
    rows = rows_of(script("adapt_experiment", *arguments, "--without", "clusters"))
    assert list(rows)[2:] == ["The start", "The default", "without clusters", "The accurate model"]
    assert rows["The default"][2] == rows["without clusters"][2]  # it has no clusters
    assert spacy.load(tmp_path / "The-default").get_pipe("pcfg_parser").pcfg.lexicon.evidence
    assert "no step" in script("adapt_experiment", *arguments, "--adding", "x").stderr


def test_a_student_selects_the_text_and_another_parser_gives_its_opinion(tmp_path):
    rare = "Whether it rains is not known."
    (tmp_path / "text.txt").write_text("She left.\n" * 6 + f"{rare}\n")
    (tmp_path / "mix").write_text("text.txt 7\n")
    others = "--student", "fast"
    done = script("label_text", "fast", tmp_path / "mix", tmp_path, *others, "-o", tmp_path)
    done.check_returncode()
    assert Instances.from_disk(tmp_path / "text-000.npz").words == [*rare[:-1].split(), "."]


def test_cases_are_counted_by_kind(tmp_path):
    cases = [("a", "VBD"), ("a", "NN"), ("b", "VBD")]
    lines = ({"kind": k, "text": "She left.", "expect": {"tags": {"left": t}}} for k, t in cases)
    (tmp_path / "cases").write_text("\n".join(map(json.dumps, lines)))
    printed = script("score_cases", tmp_path / "cases", "--models", "fast").stdout
    assert printed.splitlines()[2:5] == ["| a | 2 | 1 |", "| b | 1 | 1 |", "| All | 3 | 2 |"]


def test_a_pipeline_labels_text_and_lends_its_labels_to_a_treebank(nlp, tmp_path):
    (tmp_path / "text.txt").write_text("She left. He stayed.\n")
    (tmp_path / "mix").write_text("text.txt 1000\n")
    script("label_text", "accurate", tmp_path / "mix", tmp_path, "-o", tmp_path).check_returncode()
    arguments = f"trees={FIXTURES}", "--teacher", "accurate", "-o", tmp_path
    script("prepare_treebanks", *arguments).check_returncode()
    inventory = Inventory.from_state(model_files.read(tmp_path / "labels"))
    assert inventory == network_of(nlp).inventory
    left = Instances.from_disk(tmp_path / "text-000.npz")[0].targets["labels"][1, SUPERTAG, 0]
    assert inventory.trees.supertags[left] == "VBD.z"


def test_training_goes_on_from_a_pipeline_and_keeps_a_share_of_its_weights(nlp, tmp_path):
    network = network_of(nlp)
    trees = from_treebank(read_trees(FIXTURES))
    Instances.of(map(network.inventory.instance, trees)).to_disk(tmp_path / "trees.npz")

    def change(*options):
        arguments = tmp_path / "trees.npz", "--start", "fast", "--steps", "2", *options
        script("train_network", *arguments, "-o", tmp_path / "net").check_returncode()
        trained = Network.from_disk(tmp_path / "net")
        return param(trained.spans, "bracket") - param(network.spans, "bracket")

    whole = change()
    assert abs(whole).max() > 1e-4
    assert change("--keep", "0.75") == pytest.approx(whole / 4, abs=1e-6)


def test_a_frozen_role_head_keeps_its_weights(nlp, tmp_path):
    (tmp_path / "text.txt").write_text("She sold the house to him.\n")
    (tmp_path / "mix").write_text("text.txt 1000\n")
    script("label_text", "accurate", tmp_path / "mix", tmp_path, "-o", tmp_path).check_returncode()

    def head(*options):
        arguments = tmp_path, "--start", "fast", "--steps", "2", "--learn-rate", "0.1", *options
        script("train_network", *arguments, "-o", tmp_path / "net").check_returncode()
        return param(Network.from_disk(tmp_path / "net").roles.get_ref("roles"), "W")

    bundled = param(network_of(nlp).roles.get_ref("roles"), "W")
    assert (head("--freeze-roles") == bundled).all()
    assert (head() != bundled).any()
