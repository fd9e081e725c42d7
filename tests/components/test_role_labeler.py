"""Senses and roles on Docs, and training the component."""

import json

import pytest
import spacy
from conftest import ROOT
from spacy.cli.train import train
from spacy.tokens import Doc, DocBin

import spacy_supertag
from spacy_supertag import NonConstituentError, Tree
from spacy_supertag.cli import main

TEXT = "No tenant may sell the boat unless the owner agrees."
SOLD = [
    ("ARG0", "No tenant"),
    ("ARGM-MOD", "may"),
    ("ARG1", "the boat"),
    ("ARGM-ADV", "unless the owner agrees"),
]


def roles(token):
    return [(role.label, role.span.text) for role in token._.roles]


def results(doc):
    return [(t._.sense, roles(t), [role.description for role in t._.roles]) for t in doc]


def word(doc, text):
    return next(token for token in doc if token.text == text)


def test_a_verb_has_its_sense_and_its_roles_in_order(nlp):
    doc = nlp(TEXT)
    assert [t._.sense for t in doc if t._.sense] == ["sell.01", "agree.01"]
    assert roles(doc[3]) == SOLD
    assert [role.description for role in doc[3]._.roles[:2]] == ["Seller", "modal"]
    assert (doc[4]._.sense, doc[4]._.roles) == (None, [])


@pytest.mark.parametrize(
    ("text", "predicate", "sense", "role"),
    [
        ("We regret the acquisition of the firm.", "acquisition", "acquire.01", "of the firm"),
        ("She is afraid of dogs.", "afraid", "fear.01", "of dogs"),
        ("He gave up the job.", "gave", "give_up.07", "the job"),
        ("The boat that she sold has sunk.", "sold", "sell.01", "The boat"),
        ("They glorped the data.", "glorped", "glorp.01", "the data"),
    ],
)
def test_nouns_adjectives_particles_traces_and_unknown_verbs(nlp, text, predicate, sense, role):
    token = word(nlp(text), predicate)
    assert token._.sense == sense
    assert role in dict(roles(token)).values()


def test_a_lemma_that_is_one_of_spacys_symbols_is_found_in_the_lexicon(nlp):
    assert nlp("They rooted for the team.")[1]._.sense == "root.03"
    assert nlp("She marked the page.")[1]._.roles[0].description != "agent"


def test_roles_are_constituents_that_do_not_overlap(nlp):
    doc = nlp((ROOT / "LICENSE").read_text(encoding="utf-8"))
    assert sum(len(token._.roles) for token in doc) > 20
    for token in doc:
        words = [token.i, *(one.i for role in token._.roles for one in role.span)]
        assert len(set(words)) == len(words)
        assert all(role.span._.tree and role.description for role in token._.roles)


def test_a_batch_and_space_tokens_change_nothing(nlp):
    texts = ["", "  ", "Yes.", TEXT, "She left.  " + TEXT.replace(" the boat", "\nthe boat")]
    docs = list(nlp.pipe(texts))
    assert list(map(results, docs)) == [results(nlp(text)) for text in texts]
    assert roles(word(docs[-1], "sell")) == SOLD


def test_roles_survive_saving_joining_and_slicing(nlp):
    doc = nlp(TEXT)
    data = DocBin(store_user_data=True, docs=[doc]).to_bytes()
    assert results(next(DocBin().from_bytes(data).get_docs(nlp.vocab))) == results(doc)
    as_json = json.loads(json.dumps(doc.to_json(underscore=["syntax"])))
    assert results(Doc(nlp.vocab).from_json(as_json)) == results(doc)
    joined = Doc.from_docs([nlp("She left."), doc])
    assert results(joined[3:]) == results(joined[3:]._.as_doc()) == results(doc)
    assert roles(doc[2:10]._.as_doc()[1]) == SOLD[1:]


def test_a_role_that_a_merged_token_cuts_is_passed_over(nlp):
    doc = nlp(TEXT)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
        retokenizer.merge(doc[5:7])
    assert roles(doc[2]) == SOLD[:2]
    assert roles(nlp.get_pipe("role_labeler")(doc)[2])[0] == SOLD[0]


def test_a_new_tree_hides_the_roles_until_it_is_labelled(nlp):
    doc = nlp("She sold the boat on Monday")
    doc[:]._.tree = doc[:]._.tree
    assert roles(doc[1])[1:] == [("ARG1", "the boat"), ("ARGM-TMP", "on Monday")]
    doc[2:4]._.tree = Tree.from_string("(NP (DT the) (NNP boat))")
    assert (doc[1]._.sense, doc[1]._.roles, doc[:4]._.as_doc()[1]._.sense) == (None, [], None)
    doc[:]._.tree = Tree.from_string(
        "(S (NP-SBJ (PRP She)) (VP (VBD sold) (NP (NP (DT the) (NN boat)) "
        "(PP (IN on) (NP (NNP Monday))))))"
    )
    assert roles(nlp.get_pipe("role_labeler")(doc)[1])[1] == ("ARG1", "the boat on Monday")


def test_without_trees_there_are_no_roles(nlp):
    with nlp.select_pipes(disable=["pcfg_parser"]):
        assert not any(token._.sense for token in nlp(TEXT))


def test_added_without_a_parser_it_says_that_the_trees_are_missing():
    nlp = spacy.blank("en")
    nlp.add_pipe("role_labeler")
    assert results(nlp(" ")) == [(None, [], [])]
    with pytest.raises(NonConstituentError, match="pcfg_parser"):
        nlp(TEXT)


def test_it_can_be_added_after_a_parser_alone():
    nlp = spacy.blank("en")
    nlp.add_pipe("pcfg_parser")
    nlp.add_pipe("role_labeler")
    sold = nlp("She sold the boat.")[1]
    assert (sold._.sense, roles(sold)) == ("sell.01", [("ARG0", "She"), ("ARG1", "the boat")])


@pytest.fixture
def gold(tmp_path):
    """Its labels and senses are not the bundled ones."""
    path = tmp_path / "gold.jsonl"
    own = {"predicate": 1, "sense": "sell.09", "roles": [["ARG2", 0, 1], ["ARGM-WARE", 2, 4]]}
    sentences = ([who, "sold", "the", what] for who in ("She", "He") for what in ("boat", "car"))
    lines = (json.dumps({"words": words, "propositions": [own]}) + "\n" for words in sentences)
    path.write_text("".join(lines))
    return path


@pytest.mark.filterwarnings("ignore:.*W113")
def test_convert_train_and_evaluate(gold, tmp_path, capsys):
    data = str(tmp_path / "gold.spacy")
    main(["convert", str(gold), "-o", data])
    paths = {"paths.train": data, "paths.dev": data, "paths.base": spacy_supertag.load().path}
    steps = {"training.max_steps": 30, "training.eval_frequency": 30, "vars.warmup_steps": 1}
    overrides = {key: str(value) for key, value in paths.items()} | steps
    train(ROOT / "configs" / "roles.cfg", tmp_path, overrides=overrides)
    trained = spacy_supertag.load(tmp_path / "model-last")
    assert trained.meta["performance"]["role_f"] == trained.meta["performance"]["sense_acc"] == 1
    assert roles(trained("We sold the house")[1]) == [("ARG2", "We"), ("ARGM-WARE", "the house")]
    capsys.readouterr()
    main(["evaluate", str(gold), "--model", str(tmp_path / "model-last")])
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [row[-2:] for row in rows[1:3]] == [["100.00", "8"]] * 2
    assert rows[-1][-2:] == ["100.00", "4"]
