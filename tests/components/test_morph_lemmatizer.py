from pathlib import Path

import pytest
import spacy
from spacy.matcher import Matcher
from spacy.tokens import Doc
from spacy.training import Example

import spacy_supertag
from spacy_supertag.doc.heads import doc_of
from spacy_supertag.treebank.conllu import Word

SMALL = {"width": 32, "depth": 1, "embed_width": 32, "vector_width": 0, "spelling_rows": 251}


@pytest.fixture(scope="module", params=["ud", "spacy"])
def either(request, nlp):
    return nlp if request.param == "ud" else spacy_supertag.load(scheme="spacy")


def test_lemmas_and_features(nlp):
    doc = nlp("The fence was painted by the neighbours. Geese flew, and she's eaten them.")
    assert str(doc[3].morph) == "Tense=Past|VerbForm=Part|Voice=Pass"
    assert " ".join(token.lemma_ for token in doc) == (
        "the fence be paint by the neighbour . goose fly , and she have eat they ."
    )


@pytest.mark.parametrize(
    ("text", "lemmas"),
    [
        ("The groupies wore hoodies and took selfies in cities.", "groupie hoodie selfie city"),
        ("Leaves hid the bases of the cacti from the fieldmice.", "leaf base cactus fieldmouse"),
        ("The mitochondria of these larvae make peptides.", "mitochondrion larva peptide"),
        ("She downvoted it, and he is reframing it.", "downvote reframe"),
        ("The birds ﬂed, and the ﬁles were classiﬁed.", "flee file classify"),
        ("You'd best go.", "have"),
        ("She'd already left.", "have"),
        ("Who'd want that?", "would"),
        ("How’d you find it?", "do"),
        ("Where's she work?", "do"),
        ("Where's he gone?", "have"),
        ("What's the thing you want?", "be"),
        ("I shan't, and I ain't got time.", "shall have"),
    ],
)
def test_english_lemmas(nlp, text, lemmas):
    assert set(lemmas.split()) <= {token.lemma_ for token in nlp(text)}


def test_a_contraction_without_a_dependency_parser(nlp):
    assert (
        nlp("She's never eaten it.", disable=["cluster_parser", "pp_resolver"])[1].lemma_ == "have"
    )


@pytest.mark.parametrize(
    ("text", "features"),
    [
        ("If I *were you, I would go.", "Mood=Sub Number=Sing Person=1 Tense=Past"),
        ("If the house *were bigger, we would buy it.", "Mood=Sub Number=Sing Person=3"),
        ("You *were late.", "Mood=Ind Person=2"),
        ("I *was late.", "Mood=Ind Number=Sing Person=1"),
        ("We sat down and *ate.", "Number=Plur Person=1"),
        ("They demand that he *leave at once.", "Mood=Sub Number=Sing Person=3 Tense=Pres"),
        ("It is essential that we *be told.", "Mood=Sub Number=Plur Person=1"),
        ("We ask that the board not *approve it.", "Mood=Sub VerbForm=Fin"),
        ("The data suggest that cells *divide.", "Mood=Ind Number=Plur"),
        ("Long *live the king!", "Mood=Sub"),
        ("They love *each other.", "ExtPos=PRON PronType=Rcp"),
        ("We stayed *because of the rain.", "ExtPos=ADP"),
    ],
)
def test_features_that_follow_from_the_clause(either, text, features):
    token = next(t for t in either(text.replace("*", "")) if t.idx == text.index("*"))
    assert set(features.split()) <= set(token.morph)


def test_the_matcher_finds_lemmas_and_features(nlp):
    matcher = Matcher(nlp.vocab)
    matcher.add("x", [[{"LEMMA": "buy"}, {"MORPH": {"IS_SUPERSET": ["Number=Plur"]}}]])
    doc = nlp("We bought  bread.\n\nThey buy apples.")
    assert [doc[start:end].text for _, start, end in matcher(doc)] == ["buy apples"]
    assert doc.has_annotation("LEMMA", require_complete=True)
    assert doc.has_annotation("MORPH", require_complete=True)


@pytest.mark.parametrize(
    ("tag", "lemma", "feature"), [("NN", "saw", "Number=Sing"), ("VBD", "see", "Tense=Past")]
)
def test_they_follow_a_given_tag(nlp, tag, lemma, feature):
    token = nlp(Doc(nlp.vocab, ["I", "saw", "it"], tags=["PRP", tag, "PRP"]))[1]
    assert (token.lemma_, feature in token.morph) == (lemma, True)


def test_what_is_set_stays_unless_overwritten(nlp, monkeypatch):
    def doc():
        return Doc(nlp.vocab, ["Dogs", "bark"], lemmas=["hound", ""], morphs=["Foo=Bar", ""])

    kept = nlp(doc())
    assert (kept[0].lemma_, str(kept[0].morph), kept[1].lemma_) == ("hound", "Foo=Bar", "bark")
    monkeypatch.setattr(nlp.get_pipe("morph_lemmatizer"), "overwrite", True)
    assert "Foo" not in str(nlp(doc())[0].morph)


def test_text_without_words(nlp):
    assert [[token.lemma_ for token in doc] for doc in nlp.pipe(["", "\n"])] == [[], ["\n"]]


def test_without_its_encoder_it_warns(nlp):
    others = [name for name in nlp.pipe_names if name != "morph_lemmatizer"]
    with pytest.warns(UserWarning, match="left unset"):
        assert not nlp("Dogs bark.", disable=others).has_annotation("LEMMA")


def test_it_learns_another_language_and_is_saved(tmp_path: Path):
    spacy.util.fix_random_seed(0)
    nlp = spacy.blank("de")
    nlp.add_pipe("morph_lemmatizer", config={"model": {"tok2vec": SMALL}})
    examples = []
    for noun in "Hund", "Tisch", "Berg", "Weg":
        for article, form, number in ("der", noun, "Sing"), ("die", f"{noun}e", "Plur"):
            sentence = [
                Word(article, 1, "det", "", "DET", "", "der"),
                Word(form, 1, "ROOT", "", "NOUN", f"Number={number}", noun),
            ]
            examples.append(Example(Doc(nlp.vocab, [article, form]), doc_of(nlp.vocab, [sentence])))
    optimizer = nlp.initialize(lambda: examples)
    optimizer.learn_rate = 0.01
    for _ in range(40):
        nlp.update(examples, sgd=optimizer)
    nlp.to_disk(tmp_path)
    loaded = spacy_supertag.load(tmp_path)
    scores = loaded.evaluate(examples)
    assert (scores["morph_acc"], scores["lemma_acc"]) == (1, 1)
    assert [(t.lemma_, str(t.morph)) for t in loaded("die Steine")] == [
        ("der", ""),
        ("Stein", "Number=Plur"),
    ]


def test_training_needs_features_or_lemmas():
    nlp = spacy.blank("en")
    nlp.add_pipe("morph_lemmatizer", config={"model": {"tok2vec": SMALL}})
    with pytest.raises(ValueError, match="neither features nor lemmas"):
        nlp.initialize(lambda: [Example.from_dict(nlp.make_doc("Dogs bark"), {})])
