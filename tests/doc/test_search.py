import nltk
import pandas as pd
import pytest
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_supertag import NonConstituentError, PatternError, Tree
from spacy_supertag.corpus.treebanks import gold_doc

FIRST = (
    "(S (PP-TMP (IN On) (NP (NNP Monday))) (NP-SBJ-1 (DT the) (NN box)) (VP (VBD was) "
    "(VP (VBN put) (NP (-NONE- *-1)) (PP-LOC-CLR (IN on) (NP (DT a) (NN desk))) "
    "(ADVP-TMP (RB again)))))"
)
SECOND = "(S (NP-SBJ-1 (PRP We)) (VP (VBD tried) (S (NP-SBJ (-NONE- *PRO*-1)) (VP (VBG waiting)))))"


def doc_of(*trees):
    return gold_doc(Vocab(), list(map(Tree.from_string, trees)))


def shown(spans):
    return [(span.label_, span.text.strip()) for span in spans]


def test_finding_subtrees():
    tree = Tree.from_string(FIRST)
    assert [node.label for node in tree.find(function="TMP")] == ["PP-TMP", "ADVP-TMP"]
    assert [node.label for node in tree.find("PP")] == ["PP-TMP", "PP-LOC-CLR"]
    assert tree.find("PP-CLR-LOC") == tree.find("PP", "CLR") == tree.find("PP")[1:]
    assert [node.word for node in tree.find("-NONE-") + tree.find("NN")] == ["*-1", "box", "desk"]
    assert (tree.find("N"), tree.find()) == ([], list(tree.subtrees()))


def test_finding_spans():
    doc = doc_of(FIRST, SECOND)
    assert shown(doc._.find(function="SBJ")) == [("NP-SBJ", "the box"), ("NP-SBJ", "We")]
    assert shown(doc._.find("PP", "TMP")) == [("PP-TMP", "On Monday")]
    assert shown(list(doc.sents)[1]._.find("NP")) == [("NP-SBJ", "We")]
    assert shown(doc[3:11]._.find("NP")) == [("NP", "a desk"), ("NP-SBJ", "We")]
    assert shown(list(doc.sents)[1].as_doc(copy_user_data=True)._.find("NP")) == [("NP-SBJ", "We")]


QUESTIONS = {
    "search": lambda doc: doc._.search("NP"),
    "find": lambda doc: doc._.find("NP"),
    "span": lambda doc: doc[-2:]._.search("NP"),
    "complements": lambda doc: [one for token in doc for one in token._.complements],
}


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_a_question_without_trees_names_the_cause(ask):
    parsed = doc_of(FIRST)
    unparsed = Doc(parsed.vocab, ["Not", "parsed"])
    [stripped] = DocBin(docs=[parsed]).get_docs(parsed.vocab)
    for doc in (unparsed, stripped, Doc.from_docs([parsed, unparsed])):
        with pytest.raises(NonConstituentError, match="trees are missing"):
            ask(doc)
    assert ask(Doc(Vocab())) == ask(Doc(Vocab(), [" \n"])) == []


@pytest.mark.parametrize(
    ("tree", "verb", "expected"),
    [
        (FIRST, "put", [("NP", "the box"), ("PP-LOC-CLR", "on a desk")]),
        (FIRST, "box", []),
        (SECOND, "tried", [("S", "waiting")]),
        (SECOND, "waiting", []),
        (
            "(SBARQ (WHNP-1 (WP What)) (SQ (VBD did) (NP-SBJ (PRP he)) "
            "(VP (VB see) (NP (-NONE- *T*-1)))))",
            "see",
            [("NP", "What")],
        ),
        (
            "(NP (NP (DT the) (NN book)) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (PRP I)) "
            "(VP (VBD read) (NP (-NONE- *T*-1))))))",
            "read",
            [("NP", "the book")],
        ),
        (
            "(NP (NP (NNS men)) (SBAR (WHNP-1 (WP who)) (S (NP-SBJ-2 (-NONE- *T*-1)) "
            "(VP (VBD were) (VP (VBN paid) (NP (-NONE- *-2)))))))",
            "paid",
            [("NP", "men")],
        ),
        ("(NP (NP (NNS bills)) (VP (VBN paid) (NP (-NONE- *))))", "paid", [("NP", "bills")]),
        (
            "(S (S-TPC-1 (NP-SBJ (PRP It)) (VP (VBD broke))) (NP-SBJ (PRP he)) "
            "(VP (VBD said) (SBAR (-NONE- 0) (S (-NONE- *T*-1)))))",
            "said",
            [("SBAR", "It broke")],
        ),
        ("(VP (VBN paid) (NP-1 (-NONE- *-1)) (NP (-NONE- *-7)))", "paid", []),
    ],
)
def test_complements_follow_gaps(tree, verb, expected):
    token = next(token for token in doc_of(tree) if token.text == verb)
    assert shown(token._.complements) == expected


def test_after_merging():
    doc = doc_of(FIRST)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
        retokenizer.merge(doc[4:6], attrs={"TAG": "VBN"})
    assert shown(doc._.find(function="SBJ")) == [("NP-SBJ", "the box")]
    assert shown(doc[3]._.complements) == [("NP", "the box"), ("PP-LOC-CLR", "on a desk")]


def test_to_nltk(trees):
    for tree in [*trees, Tree("NP", [Tree("NN", (), "f(x)")]), Tree("NN", (), "word")]:
        assert tree.to_nltk() == nltk.Tree.fromstring(str(tree))


def test_a_pattern_sees_the_plain_tree_under_root():
    doc = doc_of(FIRST, SECOND)
    found = doc._.search("PP < NP=object")
    assert [(one.span.text, one["object"].span.text) for one in found] == [
        ("On Monday", "Monday"),
        ("on a desk", "a desk"),
    ]
    assert str(found[0].tree) == "(PP (IN On) (NP (NNP Monday)))"
    assert [one.span.start for one in doc._.search("S > ROOT")] == [0, 10]
    assert [one.text for one in doc._.search("NP-SBJ-1")] == ["the box", "We"]
    with pytest.warns(UserWarning, match="full=True"):
        assert doc._.search("NP-SBJ-1", full=False) == []


def test_matches_have_the_docs_lemmas_and_offsets():
    doc = doc_of(FIRST, SECOND)
    assert [one.text for one in doc._.search("{try|be}")] == ["was", "tried"]
    doc[11].lemma_ = "attempt"
    table = pd.DataFrame(doc._.search("VP < (VBD=verb < {attempt|be})", limit=5))
    assert list(table.verb_lemma) == ["be", "attempt"]
    assert [doc.text[a:b] for a, b in zip(table.start, table.end, strict=True)] == list(table.text)
    assert [one.text for one in doc[6:]._.search("NP", limit=1)] == ["a desk"]


def test_a_gap_in_the_full_tree_has_an_empty_span():
    found = doc_of(FIRST, SECOND)._.search("@NP < -NONE- >> ROOT", full=True)
    assert [(one.label, one.span.start, len(one.span)) for one in found] == [
        ("NP", 6, 0),
        ("NP-SBJ", 12, 0),
    ]


def test_a_span_is_searched_in_its_sentence():
    doc = doc_of(FIRST, SECOND)
    assert [one.text for one in doc[6:9]._.search("NP >> VP")] == ["a desk"]
    assert [one.text for one in doc[3:11]._.search("NP")] == ["a desk", "We"]


def test_mistakes_are_told_even_without_words():
    for doc in (doc_of(FIRST), Doc(Vocab())):
        with pytest.raises(PatternError, match="column 5"):
            doc._.search("NP <")
        with pytest.warns(UserWarning, match="use search"):
            assert doc._.find("NP < PP") == []


def test_every_constituent_has_a_head_word_of_its_own(nlp):
    doc = nlp(" The old man's dog  was fed.\n\nWe left")
    for span in (span for sentence in doc.sents for span in sentence._.constituents):
        assert span.start <= span._.head_word.i < span.end
        assert not span._.head_word.is_space
    with pytest.raises(NonConstituentError):
        _ = doc_of(FIRST)[1:3]._.head_word
