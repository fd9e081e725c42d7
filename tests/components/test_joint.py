"""One analysis for all the pipes, however they are put together and called."""

import pickle
import random
from itertools import combinations

import pytest
import spacy
from conftest import FIXTURES
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import NumpyOps, get_current_ops, set_current_ops

import spacy_supertag
from spacy_supertag import explain
from spacy_supertag.engine import Engine

TEXTS = ["She put the report on my desk. They want to leave.", "", "We ate  pizza with a fork.\n"]
PIPES = ["supertagger", "pcfg_parser", "cluster_parser", "pp_resolver"]
ROLES = dict(zip(PIPES, ["tagger", "trees", "arcs", "attachments"], strict=True))


@Language.component("retag_first_word")
def retag_first_word(doc):
    for token in doc[:1]:
        token.tag_ = "NNP"
    return doc


def results(doc):
    return (
        [(w.tag_, w.pos_, w.dep_, w.head.i, w._.supertag, w._.supertags) for w in doc],
        [str(sentence._.tree) for sentence in doc.sents],
        [(one.preposition.i, one.head.i, one.probability) for one in doc._.pp_attachments],
    )


def leaf_tags(doc):
    return [leaf.label for sentence in doc.sents for leaf in sentence._.tree.leaves()]


@pytest.fixture
def calls(monkeypatch):
    """The models that each call of the engine had."""
    found, analyse = [], Engine.analyse

    def noted(engine, *arguments):
        found.append([name for name, role in ROLES.items() if getattr(engine, role)])
        return analyse(engine, *arguments)

    monkeypatch.setattr(Engine, "analyse", noted)
    return found


@pytest.fixture(scope="module")
def separate():
    """Pipes that each have their own encoder."""
    nlp = spacy.blank("en")
    for name in PIPES:
        nlp.add_pipe(name, config={"repair": True} if name == "pp_resolver" else {})
    return nlp


def made_of(source, names):
    nlp = spacy.blank("en")
    for name in names:
        nlp.add_pipe(name, source=source if name in source.pipe_names else None)
    return nlp


def test_a_batch_is_analysed_once(nlp, calls):
    nlp(TEXTS[0])
    list(nlp.pipe(TEXTS))
    assert calls == [PIPES] * 2


@pytest.mark.parametrize("off", [c for n in (1, 2) for c in combinations(PIPES, n)], ids="+".join)
def test_what_is_disabled_is_not_computed(nlp, calls, off):
    if set(off) == {"pcfg_parser", "cluster_parser"}:
        off = (*off, "pp_resolver")  # which would parse a copy
    with nlp.select_pipes(disable=off):
        expected = [results(nlp(text)) for text in TEXTS]
        assert list(map(results, nlp.pipe(TEXTS))) == expected
    assert {tuple(call) for call in calls} == {tuple(name for name in PIPES if name not in off)}
    doc = nlp(TEXTS[0], disable=off)
    assert doc.has_annotation("DEP") == ("cluster_parser" not in off)
    assert (next(doc.sents)._.tree is None) == ("pcfg_parser" in off)
    assert bool(doc[1]._.supertags) == ("supertagger" not in off)
    assert bool(doc._.pp_attachments) == ("pp_resolver" not in off)


@pytest.mark.filterwarnings("ignore:.*W113")
@pytest.mark.parametrize("order", ["0123", "2103", "1320", "2013"])
def test_sourced_pipes_in_any_order(nlp, separate, order):
    mine = made_of(separate, [PIPES[int(i)] for i in order])
    docs = [nlp.make_doc(text) for text in TEXTS]
    assert list(map(results, mine.pipe(docs))) == list(map(results, nlp.pipe(TEXTS)))


def jumbled(chance, number=16):
    """Word salad, on which it matters much which models decode together."""
    words = [word for tree in spacy_supertag.read_trees(FIXTURES) for word in tree.words()]
    return [" ".join(chance.choices(words, k=chance.randint(1, 25))) for _ in range(number)]


def by_halves(pipe, docs):
    docs = list(docs)
    for part in docs[1::2], docs[::2]:
        pipe.set_annotations(part, pipe.predict(part))
    return docs


def beside_another_pipeline(other, pipe, docs):
    docs = list(pipe.pipe(docs))
    list(other.pipe(doc.text for doc in docs[:2]))
    return docs


def test_the_way_of_calling_changes_nothing(nlp, separate):
    chance = random.Random(0)
    texts = jumbled(chance, 50)
    ways = [
        lambda pipe, docs: map(pipe, docs),
        lambda pipe, docs: [(lambda doc: pipe(doc))(doc) for doc in docs],
        lambda pipe, docs: pipe.pipe(docs, batch_size=chance.randint(1, 9)),
        lambda pipe, docs: list(pipe.pipe(list(docs)[::-1]))[::-1],
        lambda pipe, docs: beside_another_pipeline(separate, pipe, docs),
        by_halves,
    ]
    expected = [results(nlp(text)) for text in texts]
    assert list(map(results, nlp.pipe(texts))) == expected
    for _ in range(6):
        docs = map(nlp.make_doc, texts)
        for _, pipe in nlp.pipeline:
            docs = chance.choice(ways)(pipe, docs)
        assert list(map(results, docs)) == expected
    with nlp.select_pipes(disable=["cluster_parser", "pp_resolver"]):
        trees_alone = [results(doc)[1] for doc in nlp.pipe(texts)]
    assert trees_alone != [trees for _, trees, _ in expected]  # or this test could not fail


def test_one_pipeline_feeds_another(nlp, separate):
    texts, seen = jumbled(random.Random(0)), []
    with separate.select_pipes(enable=["pcfg_parser"]):
        expected = list(map(results, separate.pipe(texts)))
        first = (seen.append(results(doc)) or doc.text for doc in separate.pipe(texts))
        list(nlp.pipe(first))
    assert seen == expected


def test_a_doc_that_came_parsed_does_not_affect_its_neighbours(nlp):
    texts = jumbled(random.Random(1))
    parsed = nlp(TEXTS[0])
    with nlp.select_pipes(disable=["cluster_parser"]):
        docs = list(nlp.pipe([parsed, *texts]))[1:]
        assert list(map(results, docs)) == [results(nlp(text)) for text in texts]


@pytest.mark.filterwarnings("ignore:.*W113")
def test_pipelines_that_share_pipes_each_decode_their_own(calls):
    first = made_of(spacy.blank("en"), PIPES)
    second = made_of(first, PIPES[:2])
    for change in (lambda: None, lambda: first.add_pipe("sentencizer", first=True)):
        change()
        calls.clear()
        first(TEXTS[0]), second(TEXTS[0])
        assert calls == [PIPES, PIPES[:2]]
    calls.clear()
    first.replace_pipe("cluster_parser", "doc_cleaner")
    first.remove_pipe("pp_resolver")
    second.add_pipe("cluster_parser")
    first(TEXTS[0]), second(TEXTS[0])
    assert calls == [PIPES[:2], PIPES[:3]]


def test_pipes_that_a_config_has_sourced(calls):
    names = ["shared_encoder", "pcfg_parser"]
    source = {"source": spacy_supertag.loading.locate("fast")}
    config = {"nlp": {"lang": "en", "pipeline": names}, "components": dict.fromkeys(names, source)}
    spacy.util.load_model_from_config(config, auto_fill=True)(TEXTS[0])
    assert calls == [["pcfg_parser"]]


def test_a_pickled_pipeline_knows_what_is_enabled(nlp, calls):
    copy = pickle.loads(pickle.dumps(nlp))
    copy(TEXTS[0])
    copy.disable_pipe("cluster_parser")
    copy(TEXTS[0])
    assert calls == [PIPES, [name for name in PIPES if name != "cluster_parser"]]


def test_a_doc_is_parsed_again_after_doc_cleaner(nlp):
    doc = spacy.blank("en").add_pipe("doc_cleaner")(nlp(TEXTS[0]))
    assert doc.tensor is None
    assert nlp.get_pipe("pcfg_parser").k_best(next(doc.sents), 1)
    assert results(nlp(doc)) == results(nlp(TEXTS[0]))


@pytest.mark.parametrize("model", ["fast", "accurate"])
def test_the_layers_keep_to_numpy_where_a_gpu_is_preferred(model):
    class Elsewhere(NumpyOps):
        def asarray(self, *arguments, **options):
            raise AssertionError("The weights would be on the GPU.")

    before = get_current_ops()
    set_current_ops(Elsewhere())
    try:
        nlp = spacy.blank("en")
        for name in ["sentence_splitter", "shared_encoder", *PIPES, "morph_lemmatizer"]:
            nlp.add_pipe(name, config={"pretrained": model})
        assert nlp("She left.")[1].dep_ == "ROOT"
    finally:
        set_current_ops(before)


@pytest.mark.filterwarnings("ignore:.*W113")
def test_a_component_between_ours(separate, calls):
    idle = made_of(separate, ["supertagger", "sentencizer", "pcfg_parser"])
    assert results(idle(TEXTS[0])) == results(next(idle.pipe(TEXTS)))
    assert calls == [PIPES[:2]] * 2
    busy = made_of(separate, ["supertagger", "retag_first_word", "pcfg_parser"])
    for doc in (busy(TEXTS[0]), next(busy.pipe(TEXTS))):
        assert leaf_tags(doc)[0] == doc[0].tag_ == "NNP"


def test_parsing_twice_changes_nothing(nlp):
    for text in TEXTS:
        assert results(nlp(nlp(text))) == results(nlp(text))
        assert set(nlp(nlp(text)).user_data) == set(nlp(text).user_data)


def test_no_scores_are_left_on_the_doc(nlp):
    layers = {key[1].split(".")[1] for key in nlp(TEXTS[0]).user_data}
    assert layers == {"tree", "parser", "supertag", "candidates", "guesses", "attachment", "roles"}


@pytest.mark.parametrize("names", [PIPES, ["pcfg_parser"]], ids=["all", "the parser alone"])
@pytest.mark.parametrize(("tag", "pos", "phrase"), [("VB", "VERB", "VP"), ("NN", "NOUN", "NP")])
def test_a_preset_tag_constrains_the_tree_and_pos(separate, names, tag, pos, phrase):
    doc = Doc(separate.vocab, ["Press", "the", "button", "."][: 4 if tag == "VB" else 1])
    doc[0].tag_ = tag
    with separate.select_pipes(enable=names):
        separate(doc)
    assert (doc[0].tag_, doc[0].pos_, leaf_tags(doc)[0]) == (tag, pos, tag)
    assert any(
        node.category == phrase and node.children[0].word == "Press"
        for node in doc[:]._.tree.subtrees()
        if node.children
    )


def test_a_preset_tag_that_the_grammar_lacks(nlp):
    doc = nlp.make_doc("They want to leave.")
    doc[1].tag_ = "ODD"
    assert leaf_tags(nlp(doc)) == [token.tag_ for token in doc]
    assert doc[1].tag_ == "ODD"


def test_an_error_handler_may_skip_a_batch(separate, monkeypatch):
    seen, parser = [], separate.get_pipe("pcfg_parser")
    monkeypatch.setattr(parser, "set_annotations", lambda docs, _: 1 / len(docs[0]))
    monkeypatch.setattr(parser, "error_handler", lambda name, *_: seen.append(name), raising=False)
    assert [doc.text for doc in separate.pipe(TEXTS, batch_size=1)] == [TEXTS[0], TEXTS[2]]
    assert seen == ["pcfg_parser"]


def test_the_labels_are_explained(nlp):
    for name in ("supertagger", "pcfg_parser"):
        labels = nlp.get_pipe(name).labels
        assert len(labels) > 20
        assert [label for label in labels if not explain(label)] == []
    assert all(map(explain, ["S-IMP", "REF", "ETC"]))
