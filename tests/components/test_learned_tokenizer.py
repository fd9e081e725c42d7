"""The learned tokenizer, on made-up languages."""

import pickle
import random

import pytest
import spacy

from spacy_supertag import ModelError
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.heads import sentence_of
from spacy_supertag.doc.multiword import as_written
from spacy_supertag.treebank.conllu import Word, conllu_sentence
from spacy_supertag.treebank.paragraphs import Written

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_supertag.LearnedTokenizer.v1"}}}
NOUNS = ["pain", "vin", "chat", "train", "port", "bruit", "film", "lait", "riz", "sol"]


def written(text, *tokens):
    """A token is a word, or `token=word+word`."""
    pairs = [(one.partition("=")[0], one.rpartition("=")[2].split("+")) for one in tokens]
    words = [Word(word, 0, "") for _, own in pairs for word in own]
    return Written(text, [(token, len(own)) for token, own in pairs], words)


def trained(sentences, gap=" ", language="xx"):
    nlp = spacy.blank(language, config=CONFIG)
    nlp.tokenizer.learn(sentences, gap)
    return nlp


@pytest.fixture(scope="module")
def french():
    return trained(
        one
        for a in NOUNS
        for one in (
            written(f"Du {a}, au {a}.", "Du=De+le", a, ",", "au=à+le", a, "."),
            written(f"L'{a} de M. {a.title()} dure!", "L'", a, "de", "M.", a.title(), "dure", "!"),
            written(f"{a}-moi 10 000 {a}lo.", a, "-moi", "10 000", f"{a}lo={a}r+lo", "."),
        )
    )


def words(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    return Batch([doc]).texts


def test_it_cuts_new_words_as_the_treebank_cuts_their_like(french):
    found = words(french, "L'ami de M. Martin dure! Dis-moi 20 000 fois.")
    assert "|".join(found) == "L'|ami|de|M.|Martin|dure|!|Dis|-moi|20 000|fois|."


def test_a_multiword_token_keeps_its_text_and_gives_its_words(french):
    doc = french("Du sel,  au mur.")
    assert [token.text for token in doc[:2]] == ["D", "u"]
    assert [span.text for span in doc.spans["multiword_tokens"]] == ["Du", "au"]
    assert Batch([french("x"), doc]).texts == ["x", "De", "le", "sel", ",", "à", "le", "mur", "."]
    assert words(french, "10 000 canlo.")[1:3] == ["canr", "lo"]


def test_conllu_has_a_range_for_it(french):
    doc = french("Du sel")
    sentence, tokens = as_written(list(doc), sentence_of(list(doc)))
    rows = conllu_sentence(sentence, tokens=tokens).splitlines()
    assert rows[0] == "# text = Du sel"
    assert [row.split("\t")[:2] for row in rows[1:4]] == [["1-2", "Du"], ["1", "De"], ["2", "le"]]


def test_a_word_without_letters_of_its_own_borrows_one():
    nlp = trained(written(f"ו ב{a} .", "ו", f"ב{a}=ב+ה_+{a}", ".") for a in NOUNS)
    assert words(nlp, "ו בmur .") == ["ו", "ב", "ה_", "mur", "."]


def test_it_finds_words_where_there_are_no_spaces():
    chance, lexicon = random.Random(0), ["我们", "喜欢", "猫", "大学生", "在", "北京", "学习", "的"]
    drawn = [[*chance.choices(lexicon, k=6), "。"] for _ in range(60)]
    nlp = trained((written("".join(own), *own) for own in drawn[:50]), "", "zh")
    assert [words(nlp, "".join(own)) for own in drawn[50:]] == drawn[50:]


def test_marks_that_the_treebank_lacks_stand_alone_and_vowel_signs_do_not(french):
    assert words(french, "«किताब»??") == ["«", "किताब", "»", "??"]


@pytest.mark.parametrize("seed", range(3))
def test_any_text_is_kept_whole(french, seed):
    chance = random.Random(seed)
    parts = ["du", "au", " ", " ", "\n", "\u00a0", "\u0301", ".", "'", "10", "000", "😀", "\0"]
    for size in range(30):
        doc = french(text := "".join(chance.choices(parts, k=size)))
        assert doc.text == text
        assert all(token.is_space or token.text == token.text.strip() for token in doc)


def test_it_is_saved_and_pickled(french, tmp_path):
    french.to_disk(tmp_path)
    for copy in (spacy.load(tmp_path), pickle.loads(pickle.dumps(french))):
        assert words(copy, "Du sel, L'ami.") == words(french, "Du sel, L'ami.")
    with pytest.raises(ModelError, match="untrained"):
        spacy.blank("xx", config=CONFIG)("x")
