"""Training an encoder with all its heads, distilling it, and making a pipeline of the student."""

from collections import Counter
from itertools import islice
from random import Random

import numpy as np
import pytest
from conftest import CONLLU, FIXTURES
from spacy.vocab import Vocab
from thinc.api import fix_random_seed

from spacy_supertag import Tree
from spacy_supertag.corpus.propbank import parsed
from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.neural.arc_scorer import score_arcs
from spacy_supertag.neural.span_scorer import score_spans
from spacy_supertag.neural.weights import param
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.training.loop import Plan, train
from spacy_supertag.training.multitask.annotated import (
    Annotated,
    from_treebank,
    recased,
    unpunctuated,
)
from spacy_supertag.training.multitask.assembly import assemble, load_network, require_network
from spacy_supertag.training.multitask.distillation import completed, label
from spacy_supertag.training.multitask.ensemble import ensemble
from spacy_supertag.training.multitask.instances import HEAD, SUPERTAG, Instance, Instances
from spacy_supertag.training.multitask.inventory import Inventory
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.training.multitask.roles import syntax_of
from spacy_supertag.training.multitask.sampling import Source, batches
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.conllu import Word

ENCODER = {"@architectures": "spacy_supertag.BiLSTMEncoder.v1", "width": 64, "depth": 1}
ENCODER |= {"embed_width": 32, "vector_width": 0, "spelling_rows": 509}
TREES = from_treebank(read_treebank([FIXTURES]))[:6]
ARCS = [from_treebank(read_treebank([CONLLU]))[i] for i in (0, 1, 3, 5)]  # projective ones
INVENTORY = Inventory.of(TREES + ARCS)
GOLD = Instances.of(map(INVENTORY.instance, TREES + ARCS))


def untrained():
    fix_random_seed(0)
    return Network.untrained(INVENTORY, ENCODER, GOLD.words * 2, Vocab())


def trained(instances):
    network = untrained()
    train(network, batches([Source(instances)], 100), Plan(120, 0.02, dropout=0.0))
    return network


@pytest.fixture(scope="module")
def teacher():
    return trained(GOLD)


def test_a_student_that_saw_only_soft_targets_gives_the_gold_analyses(teacher, nlp, tmp_path):
    teacher.to_disk(tmp_path / "teacher")
    labelled = label(Network.from_disk(tmp_path / "teacher"), [one.words for one in GOLD])
    assert all(len(one.spans) and one.has_arcs for one in labelled)
    trees = [one.tree for one in TREES]
    pcfg = Pcfg.from_derivations(list(map(annotate, trees)), [tree.words() for tree in trees])
    student = assemble(trained(labelled), pcfg, {}, nlp)
    with student.select_pipes(disable=["cluster_parser", "pp_resolver"]):
        for one in TREES:
            assert student(doc_from_sentences(student.vocab, [one.words]))[:]._.tree == one.tree
    with student.select_pipes(disable=["pcfg_parser", "pp_resolver"]):
        for one in ARCS:
            doc = student(doc_from_sentences(student.vocab, [one.words]))
            assert [(t.head.i, t.dep_) for t in doc] == [w[1:3] for w in one.dependencies]


def test_a_network_has_nothing_to_learn_from_its_own_soft_targets(teacher):
    """Unless the targets are cut short, the gradient is the difference of two equal marginals."""

    def gradient(instances):
        network = trained(GOLD[:0])
        for new, old in zip(network.models, teacher.models, strict=True):
            new.from_bytes(old.to_bytes())
        network.learn(instances, 0.0)
        return [np.linalg.norm(m.get_ref(n).get_grad("W")) for m, n in heads(network)]

    def heads(network):
        return (network.spans, "edges"), (network.spans, "labels"), (network.arcs, "roles")

    shuffled = [Random(0).sample(one.words, len(one.words)) for one in GOLD]
    own, other = (label(network, shuffled) for network in (teacher, untrained()))
    assert all(a < b / 3 for a, b in zip(gradient(own), gradient(other), strict=True))


def test_a_run_that_was_killed_goes_on_from_its_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr("spacy_supertag.training.loop._SECONDS_TO_A_CHECKPOINT", 0)
    plan, whole, resumed = Plan(6, dropout=0.0), untrained(), untrained()
    train(whole, batches([Source(GOLD)], 50), plan)
    train(untrained(), islice(batches([Source(GOLD)], 50), 3), plan, tmp_path / "checkpoint")
    train(resumed, batches([Source(GOLD)], 50), plan, tmp_path / "checkpoint")
    moved = np.abs(param(whole.features, "W") - param(untrained().features, "W")).mean()
    assert np.abs(param(resumed.features, "W") - param(whole.features, "W")).mean() < moved / 10


def test_instances_are_saved_whole(tmp_path):
    GOLD.to_disk(tmp_path / "gold.npz")
    for one, gold in zip(Instances.from_disk(tmp_path / "gold.npz"), TREES + ARCS, strict=True):
        assert one.words == gold.words
        assert len(one.spans) == (2 * len(one.words) - 1 if gold.tree else 0)
        assert one.has_arcs == bool(gold.dependencies)
        if gold.dependencies:
            assert one.targets["labels"][:, HEAD, 0].tolist() == [w.head for w in gold.dependencies]


def test_a_treebank_without_clr_does_not_teach_its_absence():
    text = "(S (NP-SBJ (PRP We)) (VP (VBP rely) ({} (IN on) (NP (PRP it)))))"
    plain, marked = (Annotated(Tree.from_string(text.format(pp)), None) for pp in ("PP", "PP-CLR"))
    inventory = Inventory.of([plain, marked, *ARCS] * 10)
    for knows_clr, shares in (True, [255] * 4), (False, [255, 0, 255, 255]):
        instance = inventory.instance(plain._replace(knows_clr=knows_clr))
        assert instance.targets["shares"][:, SUPERTAG, 0].tolist() == shares
        assert instance.spans["shares"][:, :, 0].all() == knows_clr


def test_an_unpunctuated_copy_keeps_its_tree_and_its_heads():
    tree = Tree.from_string("(S (INTJ (UH Well)) (, ,) (VP (VB go)) (. .))")
    arcs = [Word(text, 2, "dep") for text in tree.words()]
    copy = unpunctuated(Annotated(tree, arcs), frozenset(",."))
    assert str(copy.tree) == "(S (INTJ (UH Well)) (VP (VB go)))"
    assert [word[:2] for word in copy.dependencies] == [("Well", 1), ("go", 1)]


def test_sources_are_mixed_by_their_weights_and_some_sentences_are_recased():
    sources = [Source(GOLD[:2], 3.0), Source(GOLD[-2:]), Source([])]
    seen = [one.has_arcs for batch in islice(batches(sources, 100), 100) for one in batch]
    assert np.mean(seen) == pytest.approx(0.25, abs=0.04)
    random = Random(0)
    assert {recased(["Oslo"], random)[0] for _ in range(1000)} == {"Oslo", "oslo", "OSLO"}


def test_a_limited_draw_comes_again_and_again():
    instances = [Instance([f"W{i}", "x"], None, None) for i in range(500)]
    drawn = islice(batches([Source(instances)], 20, distinct=100), 15)
    times = Counter(tuple(one.words) for batch in drawn for one in batch)
    assert list(times.values()) == [3] * 50


@pytest.mark.parametrize("path", [FIXTURES, CONLLU])
def test_a_treebank_keeps_its_own_layer_and_gets_the_others(nlp, path):
    teacher = require_network(nlp)
    gold = teacher.inventory.instance(from_treebank(read_treebank([path]))[0])
    (labelled,) = label(teacher, [gold.words])
    whole = completed(gold, labelled)
    trees, arcs = (labelled, gold) if gold.has_arcs else (gold, labelled)
    assert whole.spans is trees.spans
    for column, source in (SUPERTAG, trees), (HEAD, arcs):
        for field in "labels", "shares":
            assert (whole.targets[field][:, column] == source.targets[field][:, column]).all()


def test_an_ensemble_has_the_mean_of_its_members_scores(nlp):
    members = [require_network(nlp), load_network("accurate")]
    words = "She saw the man with the telescope from the hill .".split()  # noqa: SIM905
    lengths, heads = np.array([len(words)], np.int32), np.ones(len(words), np.int32)
    syntax = syntax_of(parsed(nlp, [words]))

    def scores(network):
        vectors = network.encode([words], False)[0]
        spans = score_spans(network.spans, vectors, lengths, network.inventory.trees.sizes, 1e4, 99)
        arcs = score_arcs(network.arcs, vectors, lengths)
        roles = network.labeler._run(syntax, vectors, heads[:1])[3]
        shares = spans.supertags, spans.labels[:, :20], arcs.relations(heads), roles[:, :2]
        logs = [*map(np.log, shares), arcs.arcs.reshape(len(words), -1).T, arcs.tags]
        centred = [one - one.mean(axis=1, keepdims=True) for one in logs]
        return [*centred, spans.span_scores, network.features.predict(vectors)]

    for mean, *own in zip(scores(ensemble(members)), *map(scores, members), strict=True):
        error = np.abs(mean - np.mean(own, axis=0)).mean()
        assert error < 0.25 * np.abs(own[0] - own[1]).mean()
