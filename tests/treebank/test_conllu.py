"""Dependency treebanks: reading, writing, head rules and scores."""

import gzip
import json

import pytest
from conftest import CONLLU, FIXTURES
from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_supertag import InputError, Tree
from spacy_supertag.cli import main
from spacy_supertag.corpus.treebanks import read_dependencies
from spacy_supertag.evaluation.dependencies import Attachments, sign_tests
from spacy_supertag.treebank.conllu import Word
from spacy_supertag.treebank.dependencies import dependencies_of

TEXT = CONLLU.read_text(encoding="utf-8")


def rows(*heads):
    return "".join(f"{i}\tw\t_\tX\tX\t_\t{head}\tdep\t_\t_\n" for i, head in enumerate(heads, 1))


def test_ranges_and_empty_nodes_are_no_words(sentences):
    assert list(map(len, sentences)) == [8, 5, 6, 7, 5, 8, 1]
    assert sentences[0][0] == Word("She", 1, "nsubj", "PRP", "PRON", "Case=Nom|Number=Sing")
    assert sentences[0][1][1:3] == (1, "ROOT")


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\t", "  ").encode(),
        TEXT.replace("\n\n", "\n").encode(),
        TEXT.replace("\n\n", "\n\t\t\n\n").rstrip().encode(),
        gzip.compress(TEXT.encode()),
    ],
    ids=range(7),
)
def test_files_as_people_save_them(tmp_path, sentences, data):
    (tmp_path / "unnamed").write_bytes(data)
    assert list(read_dependencies([tmp_path / "unnamed"])) == sentences


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows(0, 3, 2), ":2: there is a cycle"),
        (rows(0, 2), ":2: there is a cycle"),
        (rows(0, 1, 0), ":3: the sentence has a second root"),
        (rows(0, 9), ":2: the head '9' is no word"),
        (rows("_"), ":1: the head '_' is no word"),
        (rows(0) + "2\tw\t_\n", ":2: the row has 3 columns"),
        (rows(0, 1).replace("2\t", "3\t"), ":2: the word's number is '3'"),
    ],
    ids=range(7),
)
def test_a_broken_sentence(tmp_path, sentences, text, message):
    (tmp_path / "bad.conllu").write_text(f"{text}\n{TEXT}", encoding="utf-8")
    with pytest.raises(InputError, match=f"bad.conllu{message}"):
        list(read_dependencies([tmp_path / "bad.conllu"]))
    errors = []
    assert list(read_dependencies([tmp_path / "bad.conllu"], None, errors.append)) == sentences
    assert len(errors) == 1


@pytest.mark.parametrize("name", ["out.spacy", "out.conllu"])
def test_converting_loses_nothing(run, tmp_path, sentences, name):
    run("convert", CONLLU, "--sentences-per-doc", 3, "-o", tmp_path / name)
    assert list(read_dependencies([tmp_path / name])) == sentences


def test_trees_and_dependencies_in_one_file(run, tmp_path):
    run("convert", FIXTURES, CONLLU, "--sentences-per-doc", 20, "-o", tmp_path / "out.spacy")
    docs = DocBin().from_disk(tmp_path / "out.spacy").get_docs(Vocab())
    assert [(doc.has_annotation("DEP"), len(list(doc.sents))) for doc in docs] == [
        (False, 15),
        (True, 7),
    ]


def test_yamada_matsumoto_heads(run, tmp_path, trees):
    def arcs(tree):
        words = dependencies_of(tree)
        return " ".join(f"{w.text}<{w.relation}<{words[w.head].text}" for w in words)

    assert arcs(trees[3]) == (
        "The<NMOD<boat boat<SUB<was was<ROOT<was painted<VC<was by<VMOD<painted my<NMOD<aunt "
        "aunt<PMOD<by .<P<was"
    )
    owned = Tree.from_string("(NP (NP (NNP Bo) (POS 's)) (NML (NN oak) (NN tree)) (NNS roots))")
    assert arcs(owned) == "Bo<NMOD<'s 's<NMOD<roots oak<NMOD<tree tree<NMOD<roots roots<ROOT<roots"
    run("convert", FIXTURES, "--dependencies", "-o", tmp_path / "out.spacy")
    assert list(read_dependencies([tmp_path / "out.spacy"])) == list(map(dependencies_of, trees))


def test_scores_leave_out_punctuation_and_subtypes(run, tmp_path):
    changed = (
        TEXT.replace("2\tobl\t", "4\tnmod\t")
        .replace("2\txcomp", "2\tccomp")
        .replace("nmod:poss", "nmod")
        .replace("3\tpunct", "5\tpunct")
        .replace("INTJ", "X")
    )
    (tmp_path / "parses").write_text(changed, encoding="utf-8")
    arguments = "evaluate", CONLLU, "--predicted", tmp_path / "parses", "--against", CONLLU
    scores = json.loads(run(*arguments, "--json"))
    assert scores["dependencies"] == {"uas": 34 / 35, "las": 33 / 35, "gold": 35}
    assert scores["with_punctuation"] == {"uas": 38 / 40, "las": 37 / 40, "gold": 40}
    assert (scores["tag_accuracy"], scores["pos_accuracy"]) == (1, 39 / 40)
    assert scores["p_values"] == {"uas": 1, "las": 0.5}
    assert run(*arguments).splitlines()[1].split() == ["Dependencies", "97.14", "94.29", "35"]


def test_the_sign_test_counts_sentences_and_not_words():
    first = [Attachments(9, 5, 5)] * 8 + [Attachments(9, 0, 0), Attachments(9, 4, 4)]
    assert sign_tests(first, [Attachments(9, 4, 4)] * 10)["uas"] == 2 * (1 + 9) / 2**9


def test_evaluate_refuses_what_does_not_match(run, tmp_path, pure):
    (tmp_path / "other").write_text(TEXT.replace("boat", "ship"), encoding="utf-8")
    assert "tree 6 does not" in run("evaluate", CONLLU, "--predicted", tmp_path / "other", status=1)
    assert "different kinds" in run("evaluate", CONLLU, "--predicted", FIXTURES, status=1)
    assert "no dependency parser" in run("evaluate", CONLLU, "--model", pure, status=1)


def test_the_real_treebanks_are_read_whole(corpora, tmp_path):
    for path in (corpora / "ewt" / "dev.conllu", corpora / "czech" / "test.conllu"):
        found = list(read_dependencies([path]))
        assert len(found) == path.read_text(encoding="utf-8").count("\n1\t")
        assert main(["convert", str(path), "--limit=100", "-o", str(tmp_path / "out.spacy")]) == 0
        saved = read_dependencies([tmp_path / "out.spacy"])
        assert [[w[:5] for w in s] for s in saved] == [[w[:5] for w in s] for s in found[:100]]
