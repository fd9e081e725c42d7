"""Taking parentheticals out of a sentence, putting them into its tree, and teaching them."""

import pytest

from spacy_supertag import Tree, load
from spacy_supertag.training.adaptation import parentheticals
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.parentheticals import put_parenthetical, take_parentheticals

HOST = (
    "(S (NP-SBJ-1 (DT The) (NN wug)) (VP (VBD was) (VP (VBN seen) (NP (-NONE- *-1))"
    " (PP (IN in) (NP (NNS mice))))) (. .))"
)
PARENTHETICAL = "(PRN (-LRB- -LRB-) (NP (CD 2)) (-RRB- -RRB-))"


def test_a_sentence_falls_into_its_rest_and_its_parentheticals():
    rest, found = take_parentheticals(["(", "A", ")", "It", "grew", "[", "1", ",", "2", "]", "."])
    assert rest == ["It", "grew", "."]
    assert found == [(0, ["A"]), (5, ["1", ",", "2"])]


@pytest.mark.parametrize(
    "text", ["a b c", "a b ( c", "a ) b c", "a b ( )", "a b ( c ]", "a b ( c ( d ) )", "( a b ) ."]
)
def test_only_plain_pairs_are_parentheticals(text):
    assert take_parentheticals(text.split()) is None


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
def test_a_parenthetical_goes_high_but_into_the_verb_phrase_before_it(place, before, after):
    host = Tree.from_string(HOST)
    words = host.words()
    put_parenthetical(host, place, Tree.from_string("(NP (CD 2))"), "(")
    assert host.words() == [*words[:place], "(", "2", ")", *words[place:]]
    assert f"{before}{PARENTHETICAL} {after}".replace(" )", ")") in str(host)


def test_a_parenthetical_keeps_its_own_antecedents():
    host = Tree.from_string(HOST)
    put_parenthetical(host, 6, Tree.from_string(HOST), "[")
    assert [str(host).count(part) for part in ("SBJ-1", "*-1", "SBJ-2", "*-2")] == [1, 1, 1, 1]
    assert annotate(host)


def test_only_a_guided_parser_without_brackets_needs_the_lessons(nlp, pure):
    assert not parentheticals.lacks_parentheticals(nlp)
    assert not parentheticals.lacks_parentheticals(load(pure))
    forgetful = load()
    treebank = forgetful.get_pipe("pcfg_parser").pcfg.lexicon.treebank
    treebank.frequencies = treebank.frequencies * [word not in "([" for word in treebank.words]
    assert parentheticals.lacks_parentheticals(forgetful)


def test_the_step_teaches_its_way_with_brackets(nlp, run, tmp_path, monkeypatch):
    monkeypatch.setattr(parentheticals, "_RARE", 1)
    monkeypatch.setattr(
        parentheticals, "_TUNING", parentheticals._TUNING._replace(epochs=4, batch_words=80)
    )
    line = "We measured the growth factor (GF{}) in mice.\n"
    (tmp_path / "text").write_text("".join(map(line.format, range(60))))
    run("adapt", tmp_path / "text", "--lines", "--steps", "parentheticals", "-o", tmp_path / "out")

    taught = "(NN factor)) (PRN (-LRB- -LRB-) (NP (NN GF77)) (-RRB- -RRB-)) (PP"
    text = line.format(77).strip()
    assert taught not in str(nlp(text)[:]._.tree)
    assert taught in str(load(tmp_path / "out")(text)[:]._.tree)
