"""Each pipe inside the pipeline that most users will add it to."""

import pytest
import spacy

pytest.importorskip("en_core_web_sm", reason="needs spaCy's en_core_web_sm")

TEXT = (
    "Press the red button twice.  Ada Lovelace, whom we met in New York, said that the well-known "
    'café was closed (again). "Why didn\'t you call?" he asked. Time flies like an arrow.'
)
ADDING = ["shared_encoder", "supertagger", "pcfg_parser", "pp_resolver", "morph_lemmatizer"]


@pytest.fixture(scope="module")
def loaded():
    return spacy.load("en_core_web_sm")


@pytest.fixture
def theirs(loaded):
    names = set(loaded.component_names)
    yield loaded
    for name in set(loaded.component_names) - names:
        loaded.remove_pipe(name)


def their_work(doc):
    tokens = [(t.tag_, t.pos_, t.lemma_, t.head.i, t.dep_, t.ent_type_) for t in doc]
    return tokens, [chunk.text for chunk in doc.noun_chunks], doc.tensor.tobytes()


@pytest.mark.parametrize(
    "names", [*([one] for one in ADDING), ["sentence_splitter"], ADDING], ids=str
)
def test_their_results_stay(theirs, names):
    expected = their_work(theirs(TEXT))
    for name in names:
        theirs.add_pipe(name)
    assert their_work(theirs(TEXT)) == expected
    assert their_work(next(theirs.pipe([TEXT]))) == expected


def test_the_tree_is_built_on_their_tags(theirs):
    theirs.add_pipe("pcfg_parser")
    doc = theirs(TEXT)
    leaves = [leaf for sentence in doc.sents for leaf in sentence._.tree.leaves()]
    assert [leaf.label for leaf in leaves] == [token.tag_ for token in doc if not token.is_space]


def test_our_dependencies_take_the_place_of_theirs(theirs):
    theirs.add_pipe("cluster_parser", config={"scheme": "ud"})
    doc = theirs(TEXT)
    assert "obj" in [token.dep_ for token in doc]
    assert "New York" in [chunk.text for chunk in doc.noun_chunks]


@pytest.mark.parametrize("place", [{"first": True}, {"after": "tok2vec"}, {"last": True}], ids=str)
def test_two_encoders(theirs, nlp, place):
    text = "She put the report on my desk."
    expected = their_work(theirs(text))
    theirs.add_pipe("shared_encoder", **place)
    listener = nlp.get_pipe_config("pcfg_parser")["model"]["tok2vec"]
    theirs.add_pipe("pcfg_parser", config={"model": {"tok2vec": dict(listener)}})
    for doc in (theirs(text), next(theirs.pipe([text]))):
        assert their_work(doc) == expected
        assert doc[:]._.parse_string == nlp(text)[:]._.parse_string
