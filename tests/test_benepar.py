import nltk
import pytest

from spacy_supertag import InputSentence, ModelError, Parser
from spacy_supertag import benepar as benepar_api


@pytest.fixture(autouse=True)
def loaded_once(nlp, monkeypatch):
    monkeypatch.setattr(benepar_api, "load_for_trees", {None: nlp}.__getitem__)


def test_every_kind_of_sentence_gives_one_plain_tree():
    parser = Parser("benepar_en3", batch_size=2)
    tree = parser.parse(InputSentence(words=["She", "left", "."]))
    assert tree == nltk.Tree.fromstring("(TOP (S (NP (PRP She)) (VP (VBD left)) (. .)))")
    same = [
        "She left.",
        ["She", "left", "."],
        tree.pos(),
        InputSentence(None, None, None, tree.leaves()),
    ]
    assert list(parser.parse_sents(iter(same))) == [tree] * 4
    assert len(parser.parse("She left. He stayed.").leaves()) == 6
    assert [one[0].label() for one in parser.parse_sents("She left. He stayed.")] == ["S", "S"]
    assert (parser.parse(" "), list(parser.parse_sents(""))) == (nltk.Tree("TOP", []), [])


def test_tags_and_escaped_words_are_kept():
    escaped, tags = ["``", "Fly", "-LRB-", "1\\/2", "''"], ["``", "NNP", "-LRB-", "MINE", "''"]
    tree = Parser().parse(InputSentence(escaped_words=escaped, tags=tags))
    assert tree.pos() == list(zip(escaped, tags, strict=True))
    assert Parser().parse(["a", "(", "b", ")"]).leaves() == ["a", "-LRB-", "b", "-RRB-"]


@pytest.mark.parametrize(
    ("sentence", "cause"),
    [
        (InputSentence(), "needs a list"),
        (InputSentence("She left"), "needs a list"),
        (InputSentence(["a", "b"], tags=["DT"]), "2 words, but 1 tags"),
        (["a", " "], "not a word"),
    ],
)
def test_a_bad_sentence_is_refused(sentence, cause):
    with pytest.raises(ValueError, match=cause):
        Parser().parse(sentence)


def test_another_language_is_refused():
    with pytest.raises(ModelError, match="not 'de'"):
        Parser("benepar_de2")
