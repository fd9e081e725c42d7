"""`pp_resolver`, as a user meets it."""

import json
import re

import pytest
import spacy
from conftest import ROOT
from spacy.cli.train import train
from spacy.tokens import Doc, Span

from spacy_supertag import ModelError, Tree
from spacy_supertag.corpus.treebanks import gold_doc
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.files.model_files import BUNDLED
from spacy_supertag.training.attachment import raw_problems
from spacy_supertag.treebank.frames import supertags

TEXT = "In May, she put a map of New York on my desk. He is in the garden because of the noise."
QUADRUPLES = "1 ate pizza with fork V\n2 ate pizza with olives N\n3 read part of it N\n"


def found(doc):
    return [f"{a.head} {a.preposition} {a.object}" for a in doc._.pp_attachments]


def in_full(doc):
    return [
        (a.preposition.i, a.object.i, a.head.i, a.probability, [(t.i, p) for t, p in a.rivals])
        for a in doc._.pp_attachments
    ]


def blank(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("pp_resolver", config=config)
    return nlp


def test_every_preposition_with_an_object(nlp):
    doc = nlp(TEXT)
    assert found(doc) == [
        *("put In May", "map of York", "put on desk"),
        *("is in garden", "is because noise", "is of noise"),
    ]
    for one in doc._.pp_attachments:
        shares = [one.probability, *(share for _, share in one.rivals)]
        assert shares == sorted(shares, reverse=True)
        assert 0.5 < sum(shares) <= 1
    rivals = {rival.text for rival, _ in doc._.pp_attachments[2].rivals}
    assert set() < rivals <= {"map", "York"}


def test_texts_without_attachments(nlp):
    assert [found(doc) for doc in nlp.pipe(["", " ", "Who did you talk to?"])] == [[]] * 3
    assert found(nlp.make_doc(TEXT)) == found(blank()("")) == []
    assert found(nlp("For you")) == ["For For you"]


def test_a_bare_quadruple(nlp):
    resolve = nlp.get_pipe("pp_resolver").resolve
    assert resolve("ate", "pizza", "with", "fork")[:2] == ("ate", "V")
    head, label, probability = resolve("ate", "slice", "of", "pizza")
    assert (head, label) == ("slice", "N")
    assert 0.9 < probability <= 1
    assert resolve("", "😀", " ", "x" * 5000).probability >= 0.5


def test_alone_it_is_the_bundled_one_and_sets_no_parse(nlp):
    doc = blank(repair=True)(TEXT)
    assert in_full(doc) == in_full(nlp(TEXT))
    assert not doc.has_annotation("DEP")


@pytest.mark.parametrize("parser", ["pcfg_parser", "cluster_parser"])
def test_after_either_parser(nlp, parser):
    own = blank()
    own.add_pipe(parser, first=True)
    assert found(own(TEXT)) == found(nlp(TEXT))


def test_a_batch_of_parsed_and_unparsed_docs(nlp):
    docs = [nlp.make_doc(TEXT), nlp(TEXT, disable=["pp_resolver"]), nlp.make_doc("")]
    unparsed, parsed, empty = nlp.get_pipe("pp_resolver").pipe(docs)
    assert (in_full(unparsed), in_full(empty)) == (in_full(nlp(TEXT)), [])
    # A Doc keeps none of the parsers' scores, so the probabilities differ a little.
    assert found(parsed) == found(unparsed)


def test_merging_before_and_after(nlp):
    def merged(doc):
        doc.ents = [Span(doc, 8, 10, "GPE")]
        return spacy.pipeline.merge_entities(doc)

    before = nlp.get_pipe("pp_resolver")(merged(nlp(TEXT, disable=["pp_resolver"])))
    assert found(before) == found(merged(nlp(TEXT)))
    assert found(before)[1] == "map of New York"
    assert found(list(before.sents)[1].as_doc(copy_user_data=True)) == found(before)[3:]


WRONG = "(S (NP-SBJ (PRP We)) (VP (VBD ate) (NP (DT a) (NN slice)) (PP-CLR (IN of) (NP (NN pie)))))"


def wrongly_parsed(vocab, heads, deps):
    tree = Tree.from_string(WRONG)
    tags = [leaf.label for leaf in tree.leaves()]
    return Doc(vocab, tree.words(), tags=tags, heads=heads, deps=deps.split())


@pytest.mark.parametrize("repair", [True, False])
def test_repair_of_a_tree_keeps_the_frame_true(repair):
    nlp = blank(repair=repair)
    doc = nlp(gold_doc(nlp.vocab, [Tree.from_string(WRONG)]))
    assert found(doc) == ["slice of pie"]
    assert (doc[4:6]._.parent.text == "a slice of pie") == repair
    assert doc[1]._.frame == ("n" if repair else "n-p")
    assert [token._.supertag for token in doc] == supertags(doc[:]._.tree)


def test_repair_of_dependencies_in_both_schemes():
    nlp = blank(repair=True)
    ours = nlp(wrongly_parsed(nlp.vocab, [1, 1, 3, 1, 5, 1], "nsubj ROOT det obj case obl"))
    assert (ours[5].head.i, ours[5].dep_, ours[4].head.i) == (3, "nmod", 5)
    theirs = nlp(wrongly_parsed(nlp.vocab, [1, 1, 3, 1, 1, 4], "nsubj ROOT det dobj prep pobj"))
    assert (theirs[4].head.i, theirs[4].dep_, theirs[5].head.i) == (3, "prep", 4)
    assert found(ours) == found(theirs) == ["slice of pie"]


def test_a_very_long_chain(nlp):
    words = ["We", "sat", *["in", "a", "room", "of", "glass", "with", "friends"] * 55]
    doc = nlp(doc_from_sentences(nlp.vocab, [words]))
    assert len(doc._.pp_attachments) == 165
    assert doc[:]._.tree.words() == words
    assert len(list(doc[:].root.subtree)) == len(words)


def test_untrained_in_another_language():
    nlp = spacy.blank("de")
    nlp.add_pipe("pp_resolver")
    with pytest.raises(ModelError, match=r"untrained.*spacy train"):
        nlp("Hallo.")


def test_quadruple_files(run, tmp_path):
    (tmp_path / "gold").write_text(QUADRUPLES)
    other = "# no ids\r\n" + re.sub(r"\d ", "", QUADRUPLES.replace("olives N", "olives v"))
    (tmp_path / "other").write_bytes(other.replace(" ", "\t").encode("utf-16"))
    arguments = "evaluate", tmp_path / "gold", "--against", tmp_path / "other"
    scores = json.loads(run(*arguments, "--json"))
    assert scores["pp_attachments"]["gold"] == 3
    assert scores["against"]["pp_attachments"]["accuracy"] == 2 / 3
    assert "PP attachments (McNemar)" in run(*arguments)
    (tmp_path / "bad").write_text("0 ate pizza with V\n" + QUADRUPLES)
    assert "bad:1: expected `id verb" in run("evaluate", tmp_path / "bad", status=1)


def test_raw_problems_come_from_the_trees_if_the_dependencies_name_no_prepositions(tmp_path):
    other_scheme = spacy.load(BUNDLED)
    relations = other_scheme.get_pipe("cluster_parser").dependency_model.labels.relations
    relations[:] = [name.upper() for name in relations]
    other_scheme.to_disk(tmp_path / "model")
    (tmp_path / "text").write_text("We ate it with a fork.\n")
    found = raw_problems.raw_problems(tmp_path / "text", str(tmp_path / "model"), True, [], None, 1)
    assert ("Vate", "Nit", "Pwith", "Nfork") in found


def test_training_from_quadruples_and_raw_text(run, capsys, monkeypatch, tmp_path):
    (tmp_path / "train").write_text("1 ate pizza with fork N\n2 ate pizza with olives V\n" * 30)
    (tmp_path / "text").write_text("We ate it with a fork.\n" * 20)
    run("convert", tmp_path / "train", "-o", tmp_path / "train.spacy")
    paths = {"train": "train.spacy", "dev": "train.spacy", "text": "text", "work": "work"}
    overrides = {f"paths.{name}": str(tmp_path / path) for name, path in paths.items()}
    overrides |= {"paths.base": str(BUNDLED), "paths.clusters": None}
    train(ROOT / "configs" / "attachments.cfg", tmp_path, overrides=overrides)
    new = spacy.load(tmp_path / "model-last")
    assert new.get_pipe("pp_resolver").resolve("ate", "pizza", "with", "fork").label == "N"
    assert 0 < new.meta["performance"]["pp_acc"] <= 1
    monkeypatch.setattr(raw_problems, "map_pipeline", None)  # the second time, nothing is parsed
    problems = raw_problems.raw_problems(tmp_path / "text", None, True, [], tmp_path / "work", 1)
    assert problems == {("", "NWe"): 20, ("Vate", "Nit", "Pwith", "Nfork"): 20}
