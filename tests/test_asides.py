"""Taking asides out of a sentence, putting them into its tree, and teaching them."""

import pytest

from spacy_supertag import Tree, load
from spacy_supertag.training.adaptation import asides
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.asides import put_aside, take_asides

HOST = (
    "(S (NP-SBJ-1 (DT The) (NN wug)) (VP (VBD was) (VP (VBN seen) (NP (-NONE- *-1))"
    " (PP (IN in) (NP (NNS mice))))) (. .))"
)
ASIDE = "(PRN (-LRB- -LRB-) (NP (CD 2)) (-RRB- -RRB-))"


def test_a_sentence_falls_into_its_rest_and_its_asides():
    rest, found = take_asides(["(", "A", ")", "It", "grew", "[", "1", ",", "2", "]", "."])
    assert rest == ["It", "grew", "."]
    assert found == [(0, ["A"]), (5, ["1", ",", "2"])]


@pytest.mark.parametrize(
    "text", ["a b c", "a b ( c", "a ) b c", "a b ( )", "a b ( c ]", "a b ( c ( d ) )", "( a b ) ."]
)
def test_only_plain_pairs_are_asides(text):
    assert take_asides(text.split()) is None


@pytest.mark.parametrize(
    ("place", "before", "after"),
    [
        (0, "(S ", "(NP-SBJ-1"),
        (1, "(DT The) ", "(NN wug)"),
        (2, "(NN wug)) ", "(VP"),
        (4, "(-NONE- *-1)) ", "(PP"),
        (6, "(NNS mice))) ", ")) (. .)"),
        (7, "(. .) ", ")"),
    ],
)
def test_an_aside_goes_high_but_into_the_verb_phrase_before_it(place, before, after):
    host = Tree.from_string(HOST)
    words = host.words()
    put_aside(host, place, Tree.from_string("(NP (CD 2))"), "(")
    assert host.words() == [*words[:place], "(", "2", ")", *words[place:]]
    assert f"{before}{ASIDE} {after}".replace(" )", ")") in str(host)


def test_an_aside_keeps_its_own_antecedents():
    host = Tree.from_string(HOST)
    put_aside(host, 6, Tree.from_string(HOST), "[")
    assert [str(host).count(part) for part in ("SBJ-1", "*-1", "SBJ-2", "*-2")] == [1, 1, 1, 1]
    assert annotate(host)


def test_only_a_guided_parser_without_brackets_needs_the_lessons(nlp, pure):
    assert not asides.lacks_asides(nlp)
    assert not asides.lacks_asides(load(pure))
    forgetful = load()
    treebank = forgetful.get_pipe("pcfg_parser")._pcfg.lexicon.treebank
    treebank.frequencies = treebank.frequencies * [word not in "([" for word in treebank.words]
    assert asides.lacks_asides(forgetful)


def test_the_step_teaches_its_way_with_brackets(nlp, run, tmp_path, monkeypatch):
    monkeypatch.setattr(asides, "_RARE", 1)
    monkeypatch.setattr(asides, "_PLAN", asides._PLAN._replace(epochs=4, batch_words=80))
    line = "We measured the growth factor (GF{}) in mice.\n"
    (tmp_path / "text").write_text("".join(map(line.format, range(60))))
    run("adapt", tmp_path / "text", "--lines", "--steps", "asides", "-o", tmp_path / "out")

    taught = "(NN factor)) (PRN (-LRB- -LRB-) (NP (NN GF77)) (-RRB- -RRB-)) (PP"
    text = line.format(77).strip()
    assert taught not in str(nlp(text)[:]._.tree)
    assert taught in str(load(tmp_path / "out")(text)[:]._.tree)
