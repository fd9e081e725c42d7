"""What holds for any input. The cases are random, from fixed seeds."""

import json
import random
import unicodedata
from xml.etree import ElementTree

import pytest

from spacy_supertag import Tree, read_trees, write_trees
from spacy_supertag.corpus.readers.located import Located
from spacy_supertag.corpus.readers.texts import Corpus
from spacy_supertag.corpus.stream import Parsed
from spacy_supertag.corpus.writers.formats import FORMATS
from spacy_supertag.treebank.conllu import read_conllu
from spacy_supertag.treebank.tree import unescape
from spacy_supertag.words.typography import unbroken

WORDS = "the of to with and that was want put saw Smith cells 1,5 n't 's e.g."
PIECES = [
    *WORDS.split(),
    *".,;:?!\"'()[]{}<>&#_|=\\/*-“”’…—",
    *["-LRB-", "-NONE-", "*T*-1", "0", "é", "e\u0301", "👩\u200d👧", "שלום", "你好"],
    *["http://a.b/(c)", "\u200b", "\ufeff", "\xad", "\x00", "\x1b", "\u202e", "\uffff"],
]
SPACES = [" "] * 12 + ["", "", "  ", "\n", "\r\n", "\n\n", "\t", "\xa0", "\u2028", "\x1c", "\x85"]


def character(rng):
    code = rng.randrange(rng.choice([0x80, 0x800, 0xD800, 0x110000]))
    return "?" if 0xD800 <= code < 0xE000 else chr(code)


def random_text(rng):
    pieces = (
        rng.choice(PIECES) if rng.random() < 0.8 else character(rng) * rng.randint(1, 3)
        for _ in range(rng.randrange(30))
    )
    return rng.choice(SPACES) + "".join(piece + rng.choice(SPACES) for piece in pieces)


@pytest.fixture(scope="module")
def docs(nlp):
    rng = random.Random(0)
    return list(nlp.pipe(random_text(rng) for _ in range(400)))


def words_of(span):
    return [unbroken(token.text) for token in span if not token.is_space]


def test_any_text_gets_trees_over_exactly_its_words(docs):
    for doc in docs:
        leaves = [leaf for sent in doc.sents if sent._.tree for leaf in sent._.tree.leaves()]
        assert [leaf.word for leaf in leaves] == list(map(unescape, words_of(doc)))
        assert [leaf.label for leaf in leaves] == [t.tag_ for t in doc if not t.is_space]


def test_any_sentence_has_one_root_that_reaches_every_word(docs):
    for sentence in (sentence for doc in docs for sentence in doc.sents):
        assert [token.dep_ for token in sentence].count("ROOT") == 1
        assert sorted(sentence.root.subtree) == list(sentence)


def test_every_format_keeps_the_words(docs):
    expected = [words for doc in docs for words in map(words_of, doc.sents) if words]
    passage = next(Corpus(text="x").passages())
    parsed = [Parsed(doc, passage._replace(text=Located.at(doc.text))) for doc in docs]
    lines = {
        name: b"".join(form.assemble(iter([form.render(parsed)]))).decode().split("\n")
        for name, form in FORMATS.items()
        if name in ("jsonl", "conllu", "ptb")
    }
    assert [json.loads(line)["words"] for line in lines["jsonl"][:-1]] == expected
    assert [[w.text for w in one] for one in read_conllu(lines["conllu"], "test")] == expected
    trees = map(Tree.from_string, lines["ptb"][:-1])
    for tree, words in zip(trees, expected, strict=True):
        assert tree.words() == list(map(unescape, words))
        assert ElementTree.fromstring(tree.to_svg()).tag.endswith("svg")


def random_word(rng):
    word = "".join(
        rng.choice([rng.choice(PIECES), character(rng)]) for _ in range(rng.randint(1, 3))
    )
    # A file is read as composed text without zero bytes or marks, and a word has no spaces.
    word = "".join(char for char in word if not char.isspace() and char not in "\0\x1a\ufeff")
    return unicodedata.normalize("NFC", word) or "x"


def random_tree(rng, depth):
    if not depth or rng.random() < 0.25:
        return Tree(rng.choice(["NN", "-LRB-", "-NONE-", "$", "#", "''"]), (), random_word(rng))
    children = [random_tree(rng, depth - 1) for _ in range(rng.randint(1, 4))]
    return Tree(rng.choice(["S", "NP-SBJ-1", "PP-LOC=2", "Σ", "ADVP|PRT", "%"]), children)


def test_writing_and_reading_gives_the_same_trees(tmp_path):
    rng = random.Random(0)
    trees = [random_tree(rng, 4) for _ in range(500)]
    write_trees(trees, tmp_path / "trees")
    for tree, read in zip(trees, read_trees(tmp_path / "trees"), strict=True):
        assert read == tree == Tree.from_string(str(tree))
        assert [(n.label, len(n.children)) for n in read.subtrees()] == [
            (n.label, len(n.children)) for n in tree.subtrees()
        ]
