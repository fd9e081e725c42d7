"""Each sentence keeps its own results, and no others, however Docs are cut, joined and saved."""

import gc
import json
import pickle
import random
import weakref

import pytest
import spacy
from conftest import ROOT
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_supertag import Tree, upgrade

SENTENCES = [
    "She put the report on my desk.",
    "They want to leave New York with a friend.",
    "He gave me a map of the city.",
    "We saw the parcel by my shed.",
    "You put the report on my car.",
    "Yes.",
    "The  fence was painted\nby the neighbours.",
    "Zoë ate crème brûlée with a 🥄.",
]


def parsed(nlp, sentences):
    """Whatever the splitter thinks of them, these are the sentences."""
    parts = [nlp.make_doc(text) for text in sentences]
    for part in parts:
        for token in part:
            token.is_sent_start = token.i == 0
    return nlp(Doc.from_docs(parts))


def results(sentence):
    def place(token):
        return token.i - sentence.start

    return (
        str(sentence._.tree),
        [(w.text, w.tag_, w.dep_, place(w.head), w._.supertag, w._.supertags) for w in sentence],
        [
            (place(one.preposition), place(one.object), place(one.head), one.probability)
            for one in sentence.doc._.pp_attachments
            if one.preposition in sentence
        ],
        [chunk.text for chunk in sentence.noun_chunks],
    )


def all_results(doc):
    return [results(sentence) for sentence in doc.sents]


def through_docbin(doc, vocab):
    data = DocBin(store_user_data=True, docs=[doc]).to_bytes()
    return next(DocBin(store_user_data=True).from_bytes(data).get_docs(vocab))


ROUND_TRIPS = {
    "bytes": lambda doc, vocab: Doc(vocab).from_bytes(doc.to_bytes()),
    "docbin": through_docbin,
    "json": lambda doc, vocab: Doc(vocab).from_json(
        json.loads(json.dumps(doc.to_json(underscore=["syntax"]))), validate=True
    ),
    "copy": lambda doc, vocab: doc.copy(),
}


@pytest.fixture(scope="module")
def doc(nlp):
    return parsed(nlp, SENTENCES)


def spacys_as_doc(span):
    return span.as_doc(copy_user_data=True)


@pytest.mark.parametrize("as_doc", [lambda span: span._.as_doc(), spacys_as_doc])
def test_any_slices_in_any_order(doc, as_doc):
    chance = random.Random(0)
    for _ in range(15):
        current, expected = doc, all_results(doc)
        for _ in range(3):
            sentences, parts, kept = list(current.sents), [], []
            for _ in range(chance.randint(1, 4)):
                first = chance.randrange(len(sentences))
                last = chance.randrange(first, min(first + 3, len(sentences)))
                span = current[sentences[first].start : sentences[last].end]
                part = as_doc(span)
                parts.append(chance.choice(list(ROUND_TRIPS.values()))(part, doc.vocab))
                kept += expected[first : last + 1]
            current, expected = Doc.from_docs(parts, exclude=["tensor"]), kept
            assert all_results(current) == expected


def test_a_slice_carries_only_its_own_records(nlp, doc):
    for text, sentence in zip(SENTENCES, doc.sents, strict=True):
        part = sentence._.as_doc()
        assert set(part.user_data) == set(parsed(nlp, [text]).user_data)


def test_part_of_a_sentence(doc):
    sentence = next(doc.sents)
    for first in range(len(sentence)):
        for past in range(first + 1, len(sentence) + 1):
            span = doc[first:past]
            part = span._.as_doc()
            assert [w._.supertags for w in part] == [w._.supertags for w in span]
            is_constituent = span in list(sentence._.constituents)
            assert part[:]._.tree == (span._.tree if is_constituent else None)
    # The phrase's head stays behind, and no word of the other Doc may take its place.
    joined = Doc.from_docs([doc[8:16].as_doc(), doc[4:8]._.as_doc()])
    assert joined._.pp_attachments == []


def test_the_values_of_others_are_left_to_spacy(nlp):
    doc = parsed(nlp, SENTENCES[:2])
    doc.user_data["note"], doc.user_data["._.", "mark", 0, None] = "mine", True
    part = list(doc.sents)[1]._.as_doc()
    assert part.user_data["note"] == "mine"
    assert part.user_data["._.", "mark", -31, None]
    assert not doc[:3].as_doc().user_data


@pytest.mark.parametrize("name", ROUND_TRIPS)
@pytest.mark.parametrize("vocab", [Vocab, lambda: spacy.blank("en").vocab], ids=["bare", "en"])
def test_another_vocabulary(nlp, name, vocab):
    doc = parsed(nlp, SENTENCES[:3])
    assert "the report" in [chunk.text for chunk in doc.noun_chunks]
    assert all_results(ROUND_TRIPS[name](doc, nlp.vocab)) == all_results(doc)
    copy = ROUND_TRIPS[name](doc, vocab())
    copy.noun_chunks_iterator = nlp.vocab.get_noun_chunks
    assert all_results(copy) == all_results(doc)


def test_pickling(doc):
    assert all_results(pickle.loads(pickle.dumps(doc))) == all_results(doc)


def test_json_of_format_2(doc):
    new = doc.to_json(underscore=["syntax"])
    old = doc.to_json() | {"spacy_supertag": new["_"]["syntax"]}
    assert upgrade(old) == upgrade(new) == new
    assert "_" not in old


def test_newer_json_is_refused(doc):
    data = doc.to_json(underscore=["syntax"])
    data["_"]["syntax"]["version"] += 1
    with pytest.raises(ValueError, match="Upgrade"):
        Doc(doc.vocab).from_json(data)


def test_slices_that_were_saved_in_format_1(nlp):
    def old():
        stored = DocBin().from_disk(ROOT / "tests/saved/format-1/docs.spacy")
        return next(stored.get_docs(nlp.vocab))

    def parts():
        return list(map(spacys_as_doc, old().sents))[::-1]

    expected = all_results(old())[::-1]
    assert all(key[1].endswith(".v1") for part in parts() for key in part.user_data)
    assert all_results(Doc.from_docs(list(map(upgrade, parts())))) == expected
    # Without that, the last one's neighbours' records fall on the other words.
    other = nlp.make_doc("Nobody parsed these words at all, and so none of them has any results.")
    joined = Doc.from_docs([parts()[-1], other])
    with pytest.warns(UserWarning, match="upgrade"):
        assert [word._.supertag for word in joined[-len(other) :]] == [None] * len(other)
    assert str(joined[: -len(other)]._.tree) == expected[-1][0]


def test_reads_follow_changes_to_the_user_data(doc):
    own, tree = doc.copy(), next(doc.sents)._.tree
    assert own[0]._.supertag
    own.user_data.clear()
    assert own[0]._.supertag is None
    own.user_data.update(doc.user_data)
    assert next(own.sents)._.tree == tree
    own.user_data = {}
    assert next(own.sents)._.tree is None


def test_reading_keeps_no_doc_alive(doc):
    own = doc.copy()
    own.user_data["span"] = own[:2]
    assert own[0]._.supertag
    reference = weakref.ref(own)
    del own
    gc.collect()
    assert reference() is None


def test_setting_one_supertag(doc):
    own = doc.copy()
    own[1]._.supertag = "VBD.z"
    assert (own[1]._.frame, own[1]._.supertags) == ("z", [])
    assert [w._.supertags for w in own[2:]] == [w._.supertags for w in doc[2:]]
    assert [w._.supertag for w in own if w.i != 1] == [w._.supertag for w in doc if w.i != 1]


def test_setting_a_constituent_changes_its_sentence():
    doc = Doc(Vocab(), ["We", "saw", "her", "duck"])
    doc[:]._.tree = Tree.from_string("(S (NP (PRP We)) (VP (VBD saw) (NP (PRP$ her) (NN duck))))")
    doc[2:]._.tree = Tree.from_string("(S (NP-SBJ (PRP her)) (VP (VB duck)))")
    assert doc[:]._.parse_string == (
        "(S (NP (PRP We)) (VP (VBD saw) (S (NP (PRP her)) (VP (VB duck)))))"
    )
    assert doc[1]._.frame != "n"


def test_a_token_that_is_split_later(doc):
    own = doc.copy()
    with own.retokenize() as retokenizer:
        retokenizer.split(own[3], ["re", "port"], heads=[(own[3], 1), own[1]])
    own[4]._.supertag = "NN"
    assert [w._.supertag for w in own[2:6]] == ["DT", "NN", "NN", "IN"]
    assert next(own.sents)._.tree == next(doc.sents)._.tree
