"""Candidates, the lexicon, and the labeller's gradient."""

import numpy as np
import pytest
from thinc.api import fix_random_seed, noop

from spacy_supertag import Tree
from spacy_supertag.kernels import gemm
from spacy_supertag.kernels.cpu import Level
from spacy_supertag.neural import role_scorer, weights
from spacy_supertag.neural.role_scorer import build_role_scorer, initialize_role_scorer
from spacy_supertag.semantics.roles.inventory import Gold, RoleInventory
from spacy_supertag.semantics.roles.labeler import Labeler
from spacy_supertag.semantics.roles.lexicon import hashed
from spacy_supertag.semantics.roles.problems import Problems
from spacy_supertag.semantics.roles.syntax import Syntax
from spacy_supertag.treebank.propbank import Argument, Proposition
from spacy_supertag.treebank.propbank_frames import RoleEntry, Roleset

TREES = [
    "(S (NP-SBJ (PRP We)) (VP (VBP have) (NP (NP (DT a) (NN chat)) (PP (IN about) (NP (PRP it)))))"
    " (. .))",
    "(NP (NP (NNS boats)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ (PRP we)) (VP (VBP sell)"
    " (NP (-NONE- *T*-1))))))",
]
WORDS = [word for text in TREES for word in Tree.from_string(text).words()]
SYNTAX = Syntax(TREES, hashed(WORDS))
GOLD = Gold(
    SYNTAX,
    [
        Proposition(1, "have.LV", (Argument("ARGM-PRR", 3, 4),)),
        Proposition(3, "chat.01", (Argument("ARG0", 0, 1), Argument("ARG2", 4, 6))),
        Proposition(10, "sell.01", (Argument("ARG1", 7, 8), Argument("ARG0", 9, 10))),
    ],
)
SELLER, WARE = RoleEntry("Seller", "PAG", ""), RoleEntry("Thing sold", "PPT", "")
ROLESETS = [
    Roleset("sell.01", [("sell", "v")], {"ARG0": SELLER, "ARG1": WARE}),
    Roleset("sell_out.02", [("sell_out", "v")], {"ARG0": SELLER}),
]
INVENTORY = RoleInventory.of([GOLD, GOLD], ROLESETS)


def candidates(syntax, word):
    return syntax.paths.arguments(np.array([word], np.int32))[0][:, 1:].tolist()


@pytest.fixture
def labeler():
    fix_random_seed(0)
    model = build_role_scorer(noop(), 16)
    initialize_role_scorer(model, 8, INVENTORY.sizes)
    return Labeler(INVENTORY, model)


def test_the_candidates_are_sisters_and_their_parts_with_their_content_words():
    found = [(" ".join(WORDS[a : b + 1]), WORDS[head]) for a, b, head in candidates(SYNTAX, 1)]
    phrases = [("a chat about it", "chat"), ("a chat", "chat"), ("about it", "it")]
    assert found == [*phrases, ("chat", "chat"), ("We", "We")]
    assert [WORDS[first] for first, _, _ in candidates(SYNTAX, 10)] == ["we", "that", "boats"]


def test_a_long_flat_phrase_gives_a_bounded_number_of_candidates():
    syntax = Syntax(["(NP" + " (NN sale)" * 500 + ")"], hashed(["sale"] * 500))
    assert len(candidates(syntax, 250)) == 64


def test_lemmas_that_do_not_fit_the_trees_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        Syntax(TREES, hashed(WORDS[1:]))


def test_problems_are_split_by_sentence_and_joined_again():
    whole, lengths = INVENTORY.problems(GOLD), np.array([7, 4], np.int32)
    parts = whole.split(lengths)
    assert parts[1].predicates["words"][:, 0].tolist() == [3]
    assert not parts[1].arguments["owner"].any()
    assert all(map(np.array_equal, Problems.join(parts, lengths), whole))


def test_a_sense_gets_only_the_numbered_roles_of_its_frame(labeler):
    labeler.model.get_ref("roles").get_param("b")[INVENTORY.labels.index("ARG2")] = 50
    found = labeler.predict(SYNTAX, np.zeros((len(WORDS), 8), np.float32), GOLD.words)
    with_arg2 = [owner for owner, label, *_ in found.roles if INVENTORY.labels[label] == "ARG2"]
    assert with_arg2 == [0, 1]  # no frame describes those two
    assert INVENTORY.describe(found.senses[2], "R-ARG1") == "Thing sold"


def test_the_compiled_networks_score_as_those_that_are_trained(labeler, monkeypatch):
    monkeypatch.setattr(gemm, "best_level", lambda: Level.PORTABLE)  # which does not round
    random, model = np.random.default_rng(0), labeler.model
    for node in model.walk():
        for name in node.param_names:
            node.get_param(name)[:] = random.normal(0, 0.1, node.get_param(name).shape)
    weights.from_state(model, weights.to_state(model))
    vectors = random.normal(size=(20 * len(WORDS), 8)).astype(np.float32)
    lengths = np.full(20, len(WORDS), np.int32)
    problems = Problems.join([INVENTORY.problems(GOLD)] * 20, lengths)
    options, _ = labeler._options(problems.predicates)
    phrases = labeler._candidates(problems, INVENTORY.senses(problems.predicates))
    for score, train, inputs in [
        (role_scorer.score_senses, role_scorer.train_senses, options),
        (role_scorer.score_roles, role_scorer.train_roles, phrases),
    ]:
        expected, _ = train(model, vectors, inputs)
        error = score(model, vectors, inputs) - expected
        assert np.linalg.norm(error) < 0.03 * np.linalg.norm(expected)
        with pytest.raises(IndexError):
            score(model, vectors[:5], inputs)


def test_the_gradient_is_that_of_the_loss(labeler, monkeypatch):
    monkeypatch.setattr(gemm, "best_level", lambda: Level.PORTABLE)  # which does not round
    random, problems = np.random.default_rng(0), INVENTORY.problems(GOLD)
    vectors = random.normal(size=(len(WORDS), 8)).astype(np.float32)
    params = [(node, name) for node in labeler.model.walk() for name in node.param_names]
    for node, name in params:
        node.get_param(name)[:] = random.normal(0, 0.1, node.get_param(name).shape)
    gradients = [labeler.learn(problems, vectors)[1], *(n.get_grad(k).copy() for n, k in params)]
    for array, gradient in zip(
        [vectors, *(n.get_param(k) for n, k in params)], gradients, strict=True
    ):
        step, losses = 3e-4 * gradient / np.linalg.norm(gradient), []
        for times in (1, -2):
            array += times * step
            losses.append(labeler.learn(problems, vectors)[0])
        array += step
        assert (losses[0] - losses[1]) / 6e-4 == pytest.approx(np.linalg.norm(gradient), rel=0.05)
