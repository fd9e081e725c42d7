import json
import random
import textwrap
from collections import defaultdict

import pytest
import spacy
from conftest import ROOT
from spacy.tokens import Doc

import spacy_supertag

CASES = ROOT.parent / "shared" / "cases"
PROSE = [
    "Dr. Lee joined the U.S. Army in 1999.",
    "She met John F. Smith - a cook - at 5 p.m. on Friday.",
    '"Is it far?" Mary asked.',
    "It was not (see Fig. 2).",
]


@pytest.fixture(scope="module")
def splitting(nlp):
    others = [name for name in nlp.pipe_names if name != "sentence_splitter"]
    return spacy_supertag.load(exclude=others)


def sentences(doc):
    return [" ".join(sent.text.split()) for sent in doc.sents]


def test_prose_at_any_width(splitting):
    texts = (textwrap.fill(" ".join(PROSE), width) for width in range(25, 200, 3))
    assert all(sentences(doc) == PROSE for doc in splitting.pipe(texts))


def test_paragraphs_are_judged_alone(splitting):
    paragraphs = ["Notes", "is it far? call me.", "- tea\n- milk", *PROSE]
    apart = [one for doc in splitting.pipe(paragraphs) for one in sentences(doc)]
    assert sentences(splitting("\n" + "\n \n".join(paragraphs) + "\n")) == apart


def test_boundaries_that_are_set_stay(splitting):
    doc = splitting.make_doc("We left early. It rained\n\nall day. We were wet.")
    doc[2].is_sent_start, doc[4].is_sent_start, doc[7].is_sent_start = True, False, False
    assert sentences(splitting(doc)) == ["We left", "early. It rained all day.", "We were wet."]


def test_words_without_their_spaces(splitting):
    words = ["He", "said", '"', "Go", ".", '"', "We", "left", "."]
    assert sentences(splitting(Doc(splitting.vocab, words))) == ['He said " Go . "', "We left ."]


def test_a_superseded_network_is_not_trained_from_nothing():
    nlp = spacy.blank("en")
    model = {"@architectures": "spacy_supertag.SentenceSplitter.v1"}
    nlp.add_pipe("sentence_splitter", config={"model": model})
    gold = Doc(nlp.vocab, ["Go", "Stop"], sent_starts=[True, True])
    with pytest.raises(ValueError, match=r"Name spacy_supertag\.SentenceSplitter\.v2"):
        nlp.initialize(lambda: [spacy.training.Example(nlp.make_doc("Go Stop"), gold)])


def test_a_word_that_was_hyphenated_is_whole_in_the_analysis(nlp):
    doc = nlp("The govern-\nments fell.")
    assert (doc[1].lemma_, doc[1]._.supertag) == ("government", "NNS")
    assert next(doc.sents)._.tree.words() == ["The", "governments", "fell", "."]


def test_a_word_with_stray_spaces_is_whole_in_the_analysis(nlp):
    doc = nlp("She . . . didn 't reply.")
    assert next(doc.sents)._.tree.words() == ["She", "...", "did", "n't", "reply", "."]
    assert doc._.predicates[0].is_negated


@pytest.mark.parametrize(
    "text",
    [
        "The evidence is barred by Fed. R. Evid. 403 and Tex. Penal Code Ann. § 22.01 alike.",
        "See N.Y. Gen. Bus. Law § 349; Del. Code Ann. tit. 8, § 102; 75 U. Chi. L. Rev. 1.",
        "It relies on Exec. Order No. 13,769 and H.R. Rep. No. 94-1476, at 5.",
        "He cited Roe v. Wade, 410 U. S. 113, and 123 F. Supp. 2d 456 (S.D.N.Y. 2000).",
        "Read Treas. Reg. § 1.61-1, Rev. Rul. 99-7 and Mass. Gen. Laws ch. 93A first.",
        "It appeared in Phys. Rev. Lett. 116 and in J. Biol. Chem. 276 that year.",
        "Congress shall make no law . . . abridging the freedom of speech.",
        "A. Smith met B. Jones in Leeds.",
    ],
)
def test_stops_inside_a_sentence(splitting, text):
    assert sentences(splitting(f"{text} The court agreed.")) == [text, "The court agreed."]


def test_a_users_abbreviations_are_saved_with_the_pipeline(tmp_path):
    nlp = spacy.blank(
        "en", config={"nlp.tokenizer": {"@tokenizers": "spacy_supertag.Tokenizer.v1"}}
    )
    nlp.add_pipe("sentence_splitter")
    expected = [
        "We wrote to Abp. Welby about the encl. Forms 3 and 4.",
        "He asked the Abp.",
        "It helped.",
    ]
    assert sentences(nlp(" ".join(expected))) != expected
    nlp.tokenizer.add_abbreviations("Abp.", "encl")
    nlp.to_disk(tmp_path)
    for each in nlp, spacy.load(tmp_path):
        assert sentences(each(" ".join(expected))) == expected
    with pytest.raises(ValueError, match="one word"):
        nlp.tokenizer.add_abbreviations("et seq.")


@pytest.mark.skipif(not CASES.exists(), reason="the shared cases are not here")
@pytest.mark.parametrize("name", ["segmentation.jsonl", "words.jsonl"])
def test_the_reported_cases(nlp, name):
    kinds = defaultdict(list)
    for case in map(json.loads, (CASES / name).read_text(encoding="utf-8").splitlines()):
        doc, ((key, expected),) = nlp(case["text"]), case["expect"].items()
        if key == "lemmas":
            is_right = expected.items() <= {token.text: token.lemma_ for token in doc}.items()
        elif key == "predicate":
            found = [[one.verb.text, {"is_negated": one.is_negated}] for one in doc._.predicates]
            is_right = expected in found
        else:
            parts = doc.sents if key == "sentences" else (t for t in doc if not t.is_space)
            is_right = expected == [part.text.strip() for part in parts]
        kinds[case["kind"]].append(is_right)
    assert [kind for kind, right in kinds.items() if not all(right)] == []


def test_any_text_has_sentences_with_words(splitting):
    chance = random.Random(0)
    pieces = [*"..?!\"'()[]1-•#:", *"  \n", "\n\n", "The", " we", "Mr.", "[1]", "1.", "U.S."]
    texts = ["".join(chance.choices(pieces, k=chance.randint(1, 12))) for _ in range(3000)]
    for doc in splitting.pipe(texts):
        assert doc.text.isspace() or all(sentences(doc))
