"""The bundled models' accuracy on a slice of the dev sets, so that no change loses it unseen."""

import json
from itertools import islice

import pytest
from conftest import FIXTURES, ROOT

import spacy_supertag
from spacy_supertag.corpus.cases import holds
from spacy_supertag.corpus.evaluation import compare_docs, parse_gold
from spacy_supertag.corpus.propbank import score_roles
from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.engine import TokenBatch
from spacy_supertag.evaluation.dependencies import summarise_dependencies
from spacy_supertag.evaluation.summary import summarise
from spacy_supertag.files.model_files import BUNDLED_BY_NAME
from spacy_supertag.neural.encoder import encode_words
from spacy_supertag.treebank.propbank import read_propbank

# What each model scored when it was bundled. After new weights, copy in what the failure shows.
EXPECTED = json.loads((ROOT / "tests" / "accuracy.json").read_bytes())
TOLERANCE = 0.004
EVERY = 4  # sentences


def scores_of(nlp, corpora):
    trees, arcs = (
        list(islice(read_treebank([corpora / name]), 0, None, EVERY))
        for name in ("masc/dev", "ewt/dev.conllu")
    )
    of_trees = summarise(compare_docs(parse_gold(nlp, trees), trees))
    of_arcs = summarise_dependencies(list(map(sentence_of, parse_gold(nlp, arcs))), arcs)
    scores = {
        "brackets": of_trees["brackets"]["f"],
        "function tags": of_trees["function_tags"]["grammatical"]["f"],
        "empty categories": of_trees["empty_categories"]["with_antecedents"]["f"],
        "las": of_arcs["dependencies"]["las"],
    }
    propbank = list(islice(read_propbank(corpora / "propbank/ewt-dev.jsonl"), 0, None, EVERY))
    scores["roles"] = score_roles(nlp, propbank)["found"]["roles"]["f"]
    return {name: round(score, 4) for name, score in scores.items()}


@pytest.mark.parametrize("model", BUNDLED_BY_NAME)
def test_no_accuracy_is_lost(nlp, corpora, model):
    found = scores_of(nlp if model == "fast" else spacy_supertag.load(model), corpora)
    assert model in EXPECTED, json.dumps(found)
    for name, expected in EXPECTED[model].items():
        # There are far fewer function tags and empty categories than brackets or arcs.
        tolerance = TOLERANCE * (1 if name in ("brackets", "las") else 3)
        # A gain has to be written down too, or it could be lost again.
        assert expected - tolerance <= found[name] <= expected + 3 * tolerance, json.dumps(found)


@pytest.mark.parametrize(
    ("name", "model", "least"),
    [
        ("syntax", "fast", 0.6),
        ("syntax", "accurate", 0.8),
        ("constructions", "fast", 0.5),
        ("constructions", "accurate", 0.75),
    ],
)
def test_kinds_of_sentence_that_treebanks_lack(nlp, corpora, name, model, least):
    path = corpora.parent / "cases" / f"{name}.jsonl"
    if not path.exists():
        pytest.skip("needs the cases in ../shared/cases")
    cases = list(map(json.loads, path.read_text(encoding="utf-8").splitlines()))
    parse = nlp if model == "fast" else spacy_supertag.load(model)
    failed = [case["text"] for case in cases if not holds(parse(case["text"]), case["expect"])]
    assert len(failed) <= (1 - least) * len(cases), failed


@pytest.mark.parametrize("model", BUNDLED_BY_NAME)
def test_tags_follow_the_penn_guidelines(nlp, model):
    parse = nlp if model == "fast" else spacy_supertag.load(model)
    doc = parse("The mill, which closed in 1974, was sold to a bank.")
    assert holds(doc, {"tags": {"which": "WDT", "1974": "CD", "to": "IN"}})


@pytest.mark.parametrize("model", BUNDLED_BY_NAME)
def test_brackets_follow_the_penn_guidelines(nlp, model):
    parse = nlp if model == "fast" else spacy_supertag.load(model)
    doc = parse("A lot of people were proud of the town.")
    assert not doc._.find("QP")
    assert [span.text for span in doc._.find("ADJP")] == ["proud of the town"]


@pytest.mark.parametrize("model", BUNDLED_BY_NAME)
def test_a_citation_is_a_parenthetical_and_no_treebanks_own_label(nlp, model):
    parse = nlp if model == "fast" else spacy_supertag.load(model)
    doc = parse("The gene is expressed in the limb (Smith et al. 1999).")
    assert [span.text for span in doc._.find("PRN")] == ["(Smith et al. 1999)"]
    assert not {"CIT", "REF"} & set(parse.get_pipe("pcfg_parser").labels)


@pytest.mark.parametrize("model", BUNDLED_BY_NAME)
def test_no_span_score_has_run_away_in_training(nlp, model):
    """A huge hidden value would leave the others none of their row's seven bits."""
    parse = nlp if model == "fast" else spacy_supertag.load(model)
    batch = TokenBatch.of([tree.words() for tree in spacy_supertag.read_trees(FIXTURES)])
    vectors, _ = encode_words(parse.get_pipe("shared_encoder").model, batch.texts, batch.lengths)
    scores = parse.get_pipe("pcfg_parser").tree_model.scores(batch, vectors)
    assert abs(scores.span_scores).max() < 60


@pytest.mark.parametrize("model", BUNDLED_BY_NAME)
def test_a_question_with_a_stranded_preposition_is_not_left_flat(nlp, model):
    parse = nlp if model == "fast" else spacy_supertag.load(model)
    assert next(parse("Where was Elvis from?").sents)._.tree.category == "SBARQ"


def test_a_new_lexicon_leaves_the_calibration_and_the_trust_in_the_scorer():
    parser = spacy_supertag.load().get_pipe("pcfg_parser")
    before = parser.pcfg
    parser.set_lexicon(before.lexicon.with_evidence(None))
    assert before.calibration
    assert (parser.pcfg.calibration, parser.pcfg.trusts_scorer) == (before.calibration, True)
