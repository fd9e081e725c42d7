"""Treebanks that are unlike ours train all the same."""

import pytest
import spacy
from conftest import ROOT
from spacy.cli.train import train

from spacy_supertag import Tree

GERMAN = [
    "(VROOT (S (NP-SB (ART Der) (NN Hund)) (VVFIN-HD sieht) (NP-OA (ART die) (NN Katze))) ($. .))",
    "(VROOT (S (PPER-SB Er) (VVFIN-HD schläft) (PP-MO (APPR in) (NE Köln))) ($. .))",
    "(VROOT ($-LRB- -LRB-) (ITJ Ja) ($, ,) (ITJ ja))",
    "(ITJ Nein)",
    "(ROOT (NP (NN Ende)))",
    "( (S (PPER Es) (VVFIN regnet)) (S (PPER Wir) (VVFIN bleiben)) )",
]
NEW_LABELS = ["(VROOT (CS (XY-NEU Quux) (AVP (ADV hier)) (NP (-NONE- *NEU*-4))))"]
TREEBANKS = {"unlike ours": GERMAN, "one word": ["(ITJ Nein)"]}
SMALL = {
    "training.max_steps": 60,
    "training.eval_frequency": 30,
    "training.logger.progress_bar": False,
    "training.optimizer.learn_rate.warmup_steps": 1,
    "training.optimizer.learn_rate.initial_rate": 0.02,
    "components.shared_encoder.model.width": 32,
}


def trained(run, folder, config, data, dev, overrides):
    for name, text in (("train", data), ("dev", dev)):
        (folder / name).write_text(text, encoding="utf-8")
        run("convert", folder / name, "-o", folder / f"{name}.spacy")
    paths = {f"paths.{name}": str(folder / f"{name}.spacy") for name in ("train", "dev")}
    train(
        ROOT / "configs" / config, folder / "out", overrides=paths | {"nlp.lang": "de"} | overrides
    )
    return spacy.load(folder / "out" / "model-last")


@pytest.mark.parametrize("name", TREEBANKS)
@pytest.mark.parametrize("config", ["config.cfg", "pure.cfg", "ltag.cfg"])
def test_trees(run, tmp_path, config, name):
    data = "\n".join(TREEBANKS[name] * 3)
    overrides = {}
    if config == "config.cfg":  # that of a project from `init`
        (tmp_path / "gold").write_text(data, encoding="utf-8")
        run("init", tmp_path / "own", "--train", tmp_path / "gold", "--dev", tmp_path / "gold")
        config, overrides = tmp_path / "own" / config, SMALL
    nlp = trained(run, tmp_path, config, data, "\n".join(GERMAN + NEW_LABELS), overrides)
    for text in ["Nein", "Der Hund sieht die Katze.", "Völlig unbekannte Wörter stehen hier"]:
        doc = nlp(text)
        assert doc[:]._.tree.words() == [token.text for token in doc]
    first = Tree.from_string(TREEBANKS[name][0])
    ours = nlp(" ".join(first.words()))[:]._.tree
    assert [leaf.category for leaf in ours.leaves()] == [leaf.category for leaf in first.leaves()]
    assert len(first.words()) == 1 or ours.find("NP")[1].words() == ["die", "Katze"]
    assert "F1" in run("evaluate", tmp_path / "dev", "--model", tmp_path / "out" / "model-last")


@pytest.mark.parametrize("config", ["pure.cfg", "ltag.cfg"])
def test_a_root_with_several_children_is_learned_as_it_is(run, tmp_path, config):
    data = "\n".join(GERMAN * 3)
    tree = trained(run, tmp_path, config, data, data, {})("Es regnet Wir bleiben")[:]._.tree
    assert (tree.label, [child.label for child in tree.children]) == ("TOP", ["S", "S"])


def conllu(*sentences):
    return "".join(
        "".join(
            f"{i}\t{word}\t_\t{pos}\t_\t_\t{head}\t{relation}\t_\t_\n"
            for i, (word, pos, head, relation) in enumerate(map(str.split, rows), 1)
        )
        + "\n"
        for rows in sentences
    )


CROSSING = ["Das PRON 4 obj", "hat AUX 0 root", "er PRON 2 subj", "gesagt VERB 2 vc"]
ONE_WORD = ["Nein INTJ 0 root"]


@pytest.mark.parametrize("sentences", [[CROSSING, ONE_WORD], [ONE_WORD]], ids=["both", "one word"])
def test_dependencies(run, tmp_path, sentences):
    dev = conllu(CROSSING, ["Ganz NEU 2 neu:x", "neu ADJ 0 root"])
    overrides = {"initialize.components.cluster_parser.projective": False}
    overrides |= {"initialize.components.cluster_parser.table_bits": 14}
    nlp = trained(run, tmp_path, "koo.cfg", conllu(*sentences * 12), dev, overrides)
    heads = [token.head.i for token in nlp("Das hat er gesagt")]
    assert heads == [3, 1, 1, 1] or len(sentences) == 1
    assert sum(head == i for i, head in enumerate(heads)) == 1
    assert [token.dep_ for token in nlp("Nein")] == ["ROOT"]
