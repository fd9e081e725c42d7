"""`cluster_parser` with the bundled weights, and trained on the fixtures."""

import json
import warnings

import pytest
import spacy
from conftest import CONLLU, ROOT
from spacy import displacy
from spacy.cli.train import train
from spacy.matcher import DependencyMatcher
from spacy.tokens import Doc
from spacy.training import Example

import spacy_supertag
from spacy_supertag.corpus.evaluation import parse_gold
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.doc.heads import doc_of, sentence_of

TEXT = "She put the report on my desk. They want to leave."
HARDER = "The old man's dog, which we had met in New York, chased two cats and a very big rat."


def arcs(doc):
    return [(token.head.i, token.dep_) for token in doc]


@pytest.fixture(scope="module")
def alone():
    nlp = spacy.blank("en")
    nlp.add_pipe("cluster_parser")
    return nlp


def test_universal_dependencies(nlp, sentences):
    found = [sentence_of(list(sentence)) for sentence in nlp(TEXT).sents]
    assert [[word[:5] for word in one] for one in found] == [
        [word[:5] for word in one] for one in sentences[:2]
    ]


def test_noun_chunks_have_objects(nlp):
    assert [chunk.text for chunk in nlp(TEXT).noun_chunks] == [
        *("She", "the report", "my desk", "They")
    ]
    assert [chunk.text for chunk in next(nlp(HARDER).sents).noun_chunks] == [
        *("The old man's dog", "which", "we", "New York", "two cats", "a very big rat")
    ]


def test_noun_chunks_of_spacys_own_scheme_stay(alone):
    words, pos = ["Sit", "on", "it"], ["VERB", "ADP", "PRON"]
    doc = Doc(alone.vocab, words, pos=pos, heads=[0, 0, 1], deps=["ROOT", "prep", "pobj"])
    assert [chunk.text for chunk in doc.noun_chunks] == ["it"]


def test_displacy_and_the_matcher(nlp):
    doc, matcher = nlp(TEXT), DependencyMatcher(nlp.vocab)
    verb = {"RIGHT_ID": "verb", "RIGHT_ATTRS": {"POS": "VERB"}}
    thing = {"LEFT_ID": "verb", "REL_OP": ">", "RIGHT_ID": "thing", "RIGHT_ATTRS": {"DEP": "obj"}}
    matcher.add("objects", [[verb, thing]])
    assert [tokens for _, tokens in matcher(doc)] == [[1, 3]]
    assert ">nmod:poss</textPath>" in displacy.render(doc, jupyter=False)


def test_alone_it_is_the_bundled_one(nlp, alone):
    ours, theirs = (one(f"{TEXT} {HARDER}", disable=["pp_resolver"]) for one in (alone, nlp))
    assert arcs(ours) == arcs(theirs)
    assert [token.pos_ for token in ours] == [token.pos_ for token in theirs]
    assert (ours[1].tag_, len(list(ours.sents))) == ("VBD", 3)


def test_what_is_already_set_stays(alone):
    doc = doc_from_sentences(alone.vocab, [["Go", ".", "We", "ran", "."]])
    doc[0].tag_, doc[0].pos_ = "NEW-TAG", "X"
    doc = alone(doc)
    assert [(doc[i].tag_, doc[i].pos_) for i in (0, 4)] == [("NEW-TAG", "X"), (".", "PUNCT")]
    assert len(list(doc.sents)) == 1


@pytest.mark.parametrize("text", ["\n \n", "\n\nHi.  \n\n Go  away.\n"])
def test_space_tokens_join_their_sentence(alone, text):
    for sentence in alone(text).sents:
        assert [token.dep_ for token in sentence].count("ROOT") == 1
        assert not sentence.root.is_space or text.isspace()


def test_a_long_sentence_has_one_root_and_one_warning(alone):
    doc = doc_from_sentences(alone.vocab, [["they", "want", "to", "leave", ";"] * 300])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        doc = alone(doc)
    assert ["max_length = 400" in str(warning.message) for warning in caught] == [True]
    assert len(list(doc[:].root.subtree)) == 1500


def test_the_bundled_perceptron_needs_no_encoder(nlp):
    config = {"components": {"cluster_parser": {"use_scorer": False}}}
    others = ["shared_encoder", "supertagger", "pcfg_parser"]
    assert arcs(spacy_supertag.load(exclude=others, config=config)(TEXT)) == arcs(nlp(TEXT))


def test_its_conllu_reads_back(run, tmp_path):
    run("parse", "--text", f"{TEXT}\n# 1_ _", "--format", "conllu", "-o", tmp_path / "out")
    scores = json.loads(run("evaluate", tmp_path / "out", "--json"))
    assert scores["with_punctuation"]["las"] == 1


def parse_gold_words(nlp, sentences):
    return [sentence_of(list(doc)) for doc in parse_gold(nlp, sentences)]


def trained(sentences, language="xx", epochs=20, **settings):
    nlp = spacy.blank(language)
    parser = nlp.add_pipe("cluster_parser", config={"use_scorer": False})
    golds = [doc_of(nlp.vocab, [sentence]) for sentence in sentences]
    examples = [Example(Doc(nlp.vocab, [token.text for token in doc]), doc) for doc in golds * 2]
    parser.initialize(lambda: examples, table_bits=18, **settings)
    for _ in range(epochs):
        nlp.update(examples)
    return nlp


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("projective", [True, False])
def test_crossing_arcs_are_learned_only_when_asked(sentences, order, projective):
    nlp = trained(sentences, order=order, projective=projective, use_tags=False)
    pairs = zip(parse_gold_words(nlp, sentences), sentences, strict=True)
    wrong = [a.text for one in pairs for a, b in zip(*one, strict=True) if a[:3] != b[:3]]
    assert wrong == ["Oslo"] * projective


def test_without_labels_or_tags(sentences):
    doc = trained(sentences, labelled=False, use_tags=False)("They want to leave.")
    assert arcs(doc) == [(1, "dep"), (1, "ROOT"), (3, "dep"), (1, "dep"), (1, "dep")]
    assert not doc.has_annotation("TAG")


def test_the_bundled_clusters_can_be_borrowed(nlp, sentences):
    ours = trained(sentences, clusters="bundled").get_pipe("cluster_parser")
    assert ours.clusters == nlp.get_pipe("cluster_parser").clusters != {}


def test_clusters_carry_over_to_words_that_the_treebank_lacks(sentences, tmp_path):
    known = sorted({word.text for sentence in sentences for word in sentence})
    lines = [f"{i:06b}\t{prefix}{w}\t5\n" for i, w in enumerate(known) for prefix in ("", "zz")]
    (tmp_path / "paths").write_text("".join(lines), encoding="utf-8")
    new = [[word._replace(text=f"zz{word.text}") for word in sentences[0]]]

    def right(clusters):
        found = parse_gold_words(trained(sentences, clusters=clusters, use_tags=False), new)
        return sum(a[:3] == b[:3] for a, b in zip(found[0], new[0], strict=True))

    assert right(tmp_path / "paths") == 8 > right(None)


def test_training_needs_dependencies():
    nlp = spacy.blank("en")
    nlp.add_pipe("cluster_parser")
    with pytest.raises(ValueError, match="no dependency trees"):
        nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("No heads here"), {})])


def spacy_train(run, folder, config, overrides):
    data = str(folder / "data.spacy")
    run("convert", CONLLU, CONLLU, "-o", data)
    overrides |= {"paths.train": data, "paths.dev": data, "training.eval_frequency": 20}
    overrides["initialize.components.cluster_parser.table_bits"] = 18
    train(ROOT / "configs" / config, folder, overrides=overrides)
    return folder / "model-last"


def test_the_papers_config_in_another_language(run, capsys, tmp_path):
    overrides = {"nlp.lang": "cs", "training.max_epochs": 21}
    model = spacy_train(run, tmp_path, "koo.cfg", overrides)
    capsys.readouterr()
    scores = json.loads(run("evaluate", CONLLU, "--model", model, "--json"))
    assert scores["dependencies"]["las"] > 0.7
    parse = "parse", "--model", model, "--text", "They want\n to leave.  Hello"
    lines = run(*parse, "--format", "conllu").splitlines()
    assert [line for line in lines if line.startswith("# text")] == [
        *("# text = They want to leave.", "# text = Hello")
    ]
    assert json.loads(run(*parse, "--format", "jsonl").splitlines()[1])["deps"] == ["ROOT"]
    assert "--format conllu" in run(*parse, status=1)
