"""The bundled weights, as a user meets them."""

import pickle
import subprocess
import sys
import unicodedata
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span

import spacy_supertag
from spacy_supertag import ModelError, NonConstituentError, Tree
from spacy_supertag.treebank.labels import split_label, split_trace

TEXT = "She put the report on my desk. They want to leave."
HARDER = (
    "Ada Lovelace, whom we met in New York, said that the café was closed (again). "
    '"Why didn\'t you call?" he asked. It seems odd that nobody was told to wait.'
)


def analysis(doc):
    words = [token for token in doc if not token.is_space]
    trees = [str(sentence._.tree) for sentence in doc.sents]
    arcs = [(t.dep_, t.head.text) for t in words]
    found = doc._.pp_attachments
    arcs += [(one.preposition.text, one.head.text, one.probability) for one in found]
    return trees, arcs, [(t.tag_, t.pos_, t._.supertag, t._.frame, t._.supertags) for t in words]


def trees_of(doc):
    return analysis(doc)[0]


def skeleton(doc):
    labels = [[node.label for node in sent._.tree.subtrees()] for sent in doc.sents]
    return labels, [(token.head.i, token.dep_) for token in doc]


def test_the_readme_example(nlp):
    doc = nlp(TEXT)
    first, second = doc.sents
    assert first._.parse_string == (
        "(S (NP (PRP She)) (VP (VBD put) (NP (DT the) (NN report)) "
        "(PP (IN on) (NP (PRP$ my) (NN desk)))) (. .))"
    )
    assert str(second._.tree) == (
        "(S (NP-SBJ-1 (PRP They)) (VP (VBP want) (S (NP-SBJ (-NONE- *PRO*-1)) "
        "(VP (TO to) (VP (VB leave))))) (. .))"
    )
    assert [doc[i]._.supertag for i in (0, 1, 9)] == ["PRP", "VBD.n-p", "VBP.s.e.to"]
    assert [doc[i]._.frame for i in (0, 1, 7)] == [None, "n-p", None]
    assert [doc[i].pos_ for i in (0, 1, 4, 7)] == ["PRON", "VERB", "ADP", "PUNCT"]
    assert doc[1]._.supertags[0][0] == "VBD.n-p"


def test_one_analysis(nlp):
    doc = nlp(HARDER + " Time flies like an arrow, and the old man the boats.")
    leaves = [leaf for sentence in doc.sents for leaf in sentence._.tree.leaves()]
    assert [(leaf.word, leaf.label) for leaf in leaves] == [(t.text, t.tag_) for t in doc]
    for token in doc:
        assert token._.supertag == ".".join(filter(None, [token.tag_, token._.frame]))
        probabilities = [p for _, p in token._.supertags]
        assert probabilities == sorted(probabilities, reverse=True)
        assert 0 < sum(probabilities) < 1.0001


def test_every_trace_has_its_antecedent(nlp):
    linked = 0
    for sentence in nlp(HARDER).sents:
        nodes = list(sentence._.tree.subtrees())
        traces = {split_trace(node.word)[1] for node in nodes if node.label == "-NONE-"}
        antecedents = {split_label(node.label).identity for node in nodes}
        assert traces - {None} == antecedents - {None}
        linked += len(traces - {None})
    assert linked >= 4


def test_benepar_extensions(nlp):
    doc = nlp(TEXT)
    first, second = doc.sents
    assert first._.labels == ("S",)
    assert [child.text for child in first._.children] == ["She", "put the report on my desk", "."]
    assert [c.text for c in second._.constituents] == [
        *("They want to leave.", "They", "want to leave", "want", "to leave", "to", "leave", ".")
    ]
    assert doc[10:12]._.labels == ("S", "VP")
    assert doc[10:12]._.parse_string == "(S (VP (TO to) (VP (VB leave))))"
    assert str(doc[0:1]._.tree) == "(NP-SBJ (PRP She))"
    assert (doc[0]._.labels, doc[1]._.labels) == (("NP",), ())
    assert doc[0]._.parse_string == "(NP (PRP She))"
    assert (doc[2]._.parent, doc[0]._.parent, first._.parent) == (doc[2:4], first, None)
    assert list(doc[0:1]._.children) == []


@pytest.mark.parametrize(
    "name", ["labels", "parse_string", "children", "constituents", "parent", "tree"]
)
def test_a_span_that_is_no_constituent(nlp, name):
    doc = nlp(TEXT)
    for span in (doc[0:2], doc[:]):
        with pytest.raises(NonConstituentError):
            span._.get(name)


def test_an_unparsed_doc_says_so(nlp):
    span = nlp.make_doc(TEXT)[:3]
    assert span._.tree is None
    with pytest.raises(NonConstituentError, match="add_pipe"):
        _ = span._.labels


def test_brackets_in_words_are_escaped(nlp):
    words = ["f(x)", "[", "{a}", "two words", ")"]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[True, False, False, False, False]))
    for printed in ("f-LRB-x-RRB-", "-LSB-", "-LCB-a-RCB-", "two_words", "-RRB-"):
        assert f" {printed})" in doc[:]._.parse_string
    assert [token.text for token in doc] == words


ROUND_TRIPS = {
    "bytes": lambda doc: Doc(spacy.blank("en").vocab).from_bytes(doc.to_bytes()),
    "docbin": lambda doc: next(
        DocBin(store_user_data=True)
        .from_bytes(DocBin(store_user_data=True, docs=[doc]).to_bytes())
        .get_docs(doc.vocab)
    ),
    "pickle": lambda doc: pickle.loads(pickle.dumps(doc)),
    "copy": lambda doc: doc.copy(),
    "split and join": lambda doc: Doc.from_docs([s.as_doc(copy_user_data=True) for s in doc.sents]),
}


@pytest.mark.parametrize("name", ROUND_TRIPS)
def test_results_survive(nlp, name):
    doc = nlp(HARDER)
    assert analysis(ROUND_TRIPS[name](doc)) == analysis(doc)


def test_results_survive_joining_and_cutting(nlp):
    first, second = nlp(TEXT), nlp(HARDER)
    assert trees_of(Doc.from_docs([first, second])) == trees_of(first) + trees_of(second)
    alone = list(second.sents)[1].as_doc(copy_user_data=True)
    assert trees_of(alone) == trees_of(second)[1:2]
    assert alone[:]._.labels == list(second.sents)[1]._.labels


def test_results_survive_merging(nlp):
    doc = nlp(TEXT)
    before = trees_of(doc)
    doc.ents = [Span(doc, 2, 4, "THING"), Span(doc, 4, 6, "ODD")]
    doc[2].tag_, doc[3].tag_ = "NN", "NN"
    spacy.pipeline.merge_entities(doc)
    assert trees_of(doc) == before
    sentence = next(doc.sents)
    assert [c.text for c in sentence._.constituents][2:] == [
        *("put the report on my desk", "put", "the report", "on my desk", "on my", "desk", ".")
    ]
    assert (doc[2]._.labels, doc[2]._.supertag) == (("NP",), "NN")
    assert (doc[3]._.labels, doc[3]._.parse_string) == ((), "(IN on) (PRP$ my)")
    assert doc[4]._.parent == doc[3]._.parent == doc[3:5]


def test_the_same_result_alone_in_a_batch_and_elsewhere(nlp):
    texts = [TEXT, "", HARDER, "Yes.", HARDER * 40]
    alone = [analysis(nlp(text)) for text in texts]
    assert [analysis(doc) for doc in nlp.pipe(texts)] == alone
    assert [analysis(doc) for doc in nlp.pipe(texts, n_process=2, batch_size=2)] == alone
    with ThreadPoolExecutor(3) as threads:
        assert [analysis(doc) for doc in threads.map(nlp, texts)] == alone
    assert analysis(pickle.loads(pickle.dumps(nlp))(HARDER)) == alone[2]
    assert analysis(nlp(nlp(HARDER))) == alone[2]


def test_the_same_result_without_vector_instructions(nlp, monkeypatch):
    monkeypatch.setenv("SPACY_SUPERTAG_SIMD", "portable")
    results = f"[(t._.supertags, t.head.i) for t in s.load()({HARDER!a})]"
    program = f"import spacy_supertag as s; print({results})"
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert printed.stdout.decode().strip() == str([(t._.supertags, t.head.i) for t in nlp(HARDER)])


def test_space_tokens_change_nothing(nlp):
    spaced = nlp(
        "\n " + HARDER.replace(" ", "\n", 9).replace(" ", "  ", 9).replace(" ", "\xa0") + "\n"
    )
    assert analysis(spaced) == analysis(nlp(HARDER))
    for sentence in spaced.sents:
        assert all(child._.parent == sentence for child in sentence._.children)
    assert (spaced[0].tag_, spaced[0]._.supertag, spaced[0]._.labels) == ("_SP", None, ())


def test_typography_changes_no_decision(nlp):
    text = HARDER + " We left the café."
    curly = text.replace('"', "“", 1).replace('"', "”").replace("'", "’")
    assert skeleton(nlp(unicodedata.normalize("NFD", curly))) == skeleton(nlp(text))


@pytest.mark.parametrize("text", ["", " ", "\n\n \t"])
def test_empty_text(nlp, text):
    assert [(s._.tree, s._.parse_string) for s in nlp(text).sents] == [(None, "")] * bool(text)


@pytest.mark.parametrize(
    "text",
    [
        "Hello",
        ".",
        "the the the the",
        "😀 🎉",
        "https://example.com/a_(b)?c=1",
        "Příliš žluťoučký kůň úpěl ďábelské ódy",
        "你好，世界",
        ") ) ( ] -LRB- -NONE- *T*-1 0",
        '" " "',
        "a " * 390,
        "x" * 5000,
    ],
    ids=lambda text: ascii(text[:12]),
)
@pytest.mark.parametrize("use_scorer", [True, False])
def test_any_sentence_gets_a_tree(nlp, monkeypatch, text, use_scorer):
    monkeypatch.setattr(nlp.get_pipe("pcfg_parser"), "use_scorer", use_scorer)
    for sentence in nlp(text if use_scorer else text[:120]).sents:
        assert len(Tree.from_string(sentence._.parse_string).words()) == len(sentence)
        assert sum(len(c) == 1 for c in sentence._.constituents) == len(sentence)
        assert sorted(sentence.root.subtree) == list(sentence)


def test_a_long_sentence_is_parsed_in_pieces_with_one_warning(nlp):
    words = ["they", "want", "to", "leave", ";"] * 300
    doc = Doc(nlp.vocab, words, sent_starts=[True] + [False] * 1499)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tree = nlp(doc)[:]._.tree
    assert ["max_length = 400" in str(warning.message) for warning in caught] == [True]
    assert tree.words() == words
    assert [token.dep_ for token in doc].count("ROOT") == len(list(doc.sents)) == 1
    assert [len(piece.words()) for piece in tree.children] == [400, 400, 400, 300]
    indices = [split_label(node.label).identity for node in tree.subtrees()]
    assert len(set(filter(None, indices))) == len(list(filter(None, indices))) > 100


@pytest.mark.parametrize(
    "sentences",
    [
        ["Dr. Smith paid $3.50 in the U.S. last year.", "Was it worth it?", "No!"],
        ["He left.", '"Come back," she said.', '"It is late."', "Nobody moved."],
        ["The cells grew (see Fig. 2).", "Smith et al. found the same."],
    ],
)
def test_sentences(nlp, sentences):
    assert [sentence.text for sentence in nlp(" ".join(sentences)).sents] == sentences


@pytest.fixture(scope="module")
def parser_alone():
    nlp = spacy.blank("en")
    nlp.add_pipe("pcfg_parser")
    return nlp


def test_the_parser_alone_is_the_bundled_one(nlp, parser_alone):
    text = TEXT + " " + HARDER.replace("é", "e")
    assert trees_of(parser_alone(text)) == trees_of(nlp(text, disable=["pp_resolver"]))
    assert parser_alone(TEXT)[1].tag_ == "VBD"


def test_the_supertagger_alone_is_the_bundled_one(nlp):
    alone = spacy.blank("en")
    alone.add_pipe("supertagger", config={"n_best": 2})
    alone.initialize()
    assert [t._.supertags for t in alone(HARDER)] == [t._.supertags[:2] for t in nlp(HARDER)]


def test_no_import_is_needed(tmp_path):
    program = (
        "import spacy; nlp = spacy.blank('en'); nlp.add_pipe('pcfg_parser'); nlp.to_disk('saved');"
        "print(spacy.load('saved')('It works.')[:]._.parse_string)"
    )
    printed = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert printed.stdout.decode().strip() == "(S (NP (PRP It)) (VP (VBZ works)) (. .))"


def given(vocab):
    words = ["They", "saw", "her", "duck", ".", "We", "ran", "."]
    tags = ["NEW-TAG", "VBD", "PRP", "VB", ".", "", "", ""]
    doc = Doc(vocab, words, tags=tags, sent_starts=[True] + [False] * 7)
    doc.ents = [Span(doc, 0, 1, "PERSON")]
    return doc


def test_what_is_already_set_stays(nlp, parser_alone):
    for pipeline in (parser_alone, nlp):
        doc = pipeline(given(pipeline.vocab))
        assert [t.tag_ for t in doc] == ["NEW-TAG", "VBD", "PRP", "VB", ".", "PRP", "VBD", "."]
        assert (len(list(doc.sents)), len(doc.ents), len(doc[:]._.tree.words())) == (1, 1, 8)
    assert [leaf.label for leaf in doc[:]._.tree.leaves()][1:] == [t.tag_ for t in doc[1:]]


def test_overwrite():
    nlp = spacy.blank("en")
    nlp.add_pipe("pcfg_parser", config={"overwrite": True})
    doc = nlp(given(nlp.vocab))
    assert (doc[0].tag_, len(list(doc.sents))) == ("PRP", 2)


def test_a_dependency_parse_keeps_its_sentences(parser_alone):
    words, heads = ["Go", ".", "We", "ran", "."], [0, 0, 3, 0, 3]
    doc = parser_alone(Doc(parser_alone.vocab, words, heads=heads, deps=["dep"] * 5))
    assert [token.head.i for token in doc] == heads
    assert doc[:]._.tree.words() == words


def test_the_pure_pcfg_needs_no_encoder():
    config = {"components": {"pcfg_parser": {"use_scorer": False}}}
    nlp = spacy_supertag.load(
        exclude=["shared_encoder", "supertagger", "cluster_parser"], config=config
    )
    assert nlp(TEXT)[9]._.supertag == "VBP.s.e.to"


def test_a_listener_without_its_encoder_says_so(nlp):
    with pytest.raises(ModelError, match="encoder that has not run"):
        nlp(TEXT, disable=["shared_encoder"])


@pytest.mark.parametrize("factory", ["supertagger", "pcfg_parser", "cluster_parser"])
@pytest.mark.parametrize(("language", "model"), [("de", {}), ("en", {"tok2vec": {"width": 64}})])
def test_untrained_without_bundled_weights(factory, language, model):
    nlp = spacy.blank(language)
    nlp.add_pipe(factory, config={"model": model})
    with pytest.raises(ModelError, match=r"untrained.*spacy train"):
        nlp("Hallo.")


BENEPAR = """
from spacy.tokens import Span
Span.set_extension("labels", getter=lambda span: "theirs")
"""


@pytest.mark.parametrize("first", ["benepar", "spacy_supertag"])
def test_sharing_names_with_benepar(tmp_path, first):
    (tmp_path / "benepar.py").write_text(BENEPAR)  # like the real one, it does not force
    program = (
        f"import {first}, benepar, spacy_supertag; nlp = spacy_supertag.load();"
        "print(nlp('It works.')[:]._.labels, nlp.make_doc('It works.')[:]._.labels)"
    )
    printed = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert printed.stdout.decode().strip() == "('S',) theirs"
