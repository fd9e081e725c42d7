"""A batch's compiled columns, against spaCy's own tokens."""

import random

import numpy as np
import pytest
from spacy.lang.en import English
from spacy.tokens import Doc

from spacy_supertag.doc import storage
from spacy_supertag.doc.batch import Batch

VOCAB = English().vocab


def random_doc(rng):
    words = rng.choices(["a", "bee", "sée", " ", "\n\n"], k=rng.randrange(9))
    spaces, starts = ([rng.random() < share for _ in words] for share in (0.7, 0.3))
    return Doc(VOCAB, words, spaces, sent_starts=starts)


@pytest.mark.parametrize("seed", range(20))
def test_words_sentences_and_records(seed):
    rng = random.Random(seed)
    docs = [random_doc(rng) for _ in range(rng.randrange(5))]
    batch = Batch(docs)
    by_doc = [[[t for t in span if not t.is_space] for span in doc.sents] for doc in docs]
    sentences = [own for found in by_doc for own in found if own]
    assert batch.sentences == [[token.text for token in own] for own in sentences]
    assert batch.doc_lengths.tolist() == [sum(map(len, found)) for found in by_doc]
    batch.store("texts", batch.texts)
    found = [record for doc in docs for record in storage.between(doc.copy(), "texts")]
    assert [[record.start + offset for offset in record.offsets] for record in found] == [
        [edge for t in own for edge in (t.idx, t.idx + len(t))] for own in sentences
    ]


def test_more_words_than_are_remembered():
    strings, batch = VOCAB.strings, Batch([Doc(VOCAB, ["a"])])
    words = [f"w{i}" for i in range(70_000)] * 2
    with strings.memory_zone():
        assert batch.names(batch.string_ids(words)) == words


def test_vectors_are_joined_without_a_copy_only_in_their_order():
    batch = Batch([Doc(VOCAB, ["a", "b"]), Doc(VOCAB, ["c", "d"])])
    vectors = np.random.default_rng(0).random((4, 3), np.float32)
    assert batch.join(batch.split(vectors)) is vectors
    assert (batch.join(batch.split(vectors)[::-1]) == vectors[[2, 3, 0, 1]]).all()


def test_the_checksum_is_that_of_the_saved_docs():
    words = ["didn 't", ". . .", "ﬁ eld", "exam-\nple", "a\u200b b"]
    assert storage.checksum(words) == "4fd84ff6"
