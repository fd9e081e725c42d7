import bz2
import gzip
import lzma
import pickle
import random

import pytest

from spacy_supertag import InputError, Tree, read_trees, write_trees
from spacy_supertag.files.reading import GivenUp
from spacy_supertag.treebank._brackets import scan_regular
from spacy_supertag.treebank.cleaning import clean
from spacy_supertag.treebank.tree import MAX_DEPTH, bare, scan_closely, unescape, unwrap

FIRST = "(S (NP-SBJ (NNP Zoë)) (VP (VBD left)))"
SECOND = "(NP (-LRB- -LRB-) (NN a-RRB-b))"
INDENTED = """*x*x*x*x*x*x*x*x*x*x*x*
*x*  A banner (like the Wall Street Journal's)  *x*

( (S
    (NP-SBJ (NNP Zoë) )
    (VP (VBD left) )))
((NP (-LRB- -LRB-)
  (NN a-RRB-b) ))
"""


def read(tmp_path, content, **options):
    path = tmp_path / "trees.mrg"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [str(tree) for tree in read_trees(path, **options)]


@pytest.mark.parametrize(
    "content",
    [
        f"{FIRST}\n{SECOND}",
        f"{FIRST} {SECOND}",
        f"(TOP {FIRST})\n(ROOT {SECOND})\n",
        f"( (TOP {FIRST}) )\n( {SECOND} )\n",
        f"My trees (2026)\n\n# one\n{FIRST}\n%% two (the last\n{SECOND} ; done\n",
        f"  {FIRST}\n  {SECOND}\n",
        f"<text title='A (b)'>\n<s> {FIRST} </s>\n<s id=10>{SECOND}</s>\n</text>",
        f"<s>{FIRST}</s><s>{SECOND}</s>",
        INDENTED,
        INDENTED.replace("\n", "\r\n"),
        INDENTED.replace("\n", "\r"),
        INDENTED.replace("ë", "e\u0308").replace("(NNP ", "(NNP\u00a0"),
        INDENTED.encode("utf-8-sig"),
        INDENTED.encode("utf-16"),
        INDENTED.encode("utf-16-be"),
        gzip.compress(INDENTED.encode("utf-16"), mtime=0),
        lzma.compress(INDENTED.encode()),
        bz2.compress(INDENTED.encode(), compresslevel=1),
    ],
    ids=range(18),
)
def test_every_layout_gives_the_same_trees(tmp_path, content):
    assert read(tmp_path, content) == [FIRST, SECOND]


def test_windows_1252_is_read_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="--encoding"):
        assert read(tmp_path, FIRST.encode("cp1252")) == [FIRST]


def test_another_code_page_must_be_named(tmp_path):
    content = "(NN привет)".encode("cp1251")
    with pytest.raises(InputError, match=r"trees.mrg:1: .*ambiguous.*--encoding"):
        read(tmp_path, content)
    assert read(tmp_path, content, encoding="cp1251") == ["(NN привет)"]


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        ("(S (NP (NN a))", "not closed"),
        ("( (S (NP (NN a)) )", "not closed"),
        ("(S (NP (NN a))) (VP (VB b)))", "no opening"),
        ("(S (NP (NN a b)))", "no tag of its own"),
        ("(S (NP) (VB b))", "is empty"),
        ("S (NP (NN a)))", "no tag of its own"),
        ("( ((NN a) (NN b)) (NN c))", "without a label"),
        ("(X " * MAX_DEPTH + "(X (NN a))" + ")" * MAX_DEPTH, "nests more than"),
    ],
    ids=range(8),
)
def test_a_broken_tree_is_located_or_skipped(tmp_path, broken, cause):
    content = f"{FIRST}\n{broken}\n{SECOND}\n"
    with pytest.raises(InputError, match=rf"trees.mrg:2: .*{cause}"):
        read(tmp_path, content)
    errors = []
    assert read(tmp_path, content, on_error=errors.append) == [FIRST, SECOND]
    assert len(errors) == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"Just words.\n", "no bracketed tree"), (gzip.compress(b"(NN a)" * 99)[:20], "damaged")],
    ids=["prose", "truncated"],
)
def test_a_file_without_trees(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_trees_that_are_lost_with_a_broken_one_are_not_counted_as_one(tmp_path):
    errors = []
    read(tmp_path, f"{FIRST} (S (NP) (VB b)) {SECOND}", on_error=errors.append)
    assert [type(error) for error in errors] == [GivenUp]


def test_an_empty_file_has_no_trees(tmp_path):
    assert read(tmp_path, " \n") == []


def test_writing_and_reading_a_folder(tmp_path, trees):
    write_trees(trees[:5], tmp_path / "00" / "a.mrg")
    write_trees(trees[5:], tmp_path / "01" / "a.mrg")
    (tmp_path / "README").write_text("Not a tree.")
    with pytest.warns(UserWarning, match="Skipped 1 file: README"):
        assert list(read_trees(tmp_path)) == trees


def test_an_interrupted_write_leaves_the_old_file(tmp_path, trees):
    def interrupted():
        yield trees[1]
        raise KeyboardInterrupt

    write_trees(trees[:1], tmp_path / "a.mrg")
    with pytest.raises(KeyboardInterrupt):
        write_trees(interrupted(), tmp_path / "a.mrg")
    assert list(read_trees(tmp_path)) == trees[:1]
    assert len(list(tmp_path.iterdir())) == 1


def test_parts_of_a_tree():
    tree = Tree.from_string("(NP-SBJ-TMP=2-1 (-NONE- *T*-3) (-LRB- -LRB-) (NN a-RSB-))")
    assert (tree.category, tree.function_tags) == ("NP", ("SBJ", "TMP"))
    assert tree.words() == ["(", "a]"]
    assert str(bare(tree)) == "(NP (-LRB- -LRB-) (NN a-RSB-))"


def test_a_deep_tree_needs_no_recursion():
    text = "(X " * 3000 + "(NN a)" + ")" * 3000
    assert str(pickle.loads(pickle.dumps(clean(Tree.from_string(text))))) == text


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("(CODE <begin_x>)", "None"),
        ("(NP (-NONE--1 *))", "None"),
        ("( (CODE <x>) (NP (NN-TMP 1\\/2) (X (CODE {y}))) )", "(NP (NN 1/2))"),
        ('(NP (" ") (NN a) (" "))', "(NP (`` \") (NN a) ('' \"))"),
        ("(S (NP-SBJ -NONE- *-1) (VB go))", "(S (NP-SBJ (-NONE- *-1)) (VB go))"),
        (
            "(S (NP-SBJ-1 (NN a)) (VP (VBN seen) (NP-1 (-NONE- *)) (-NONE- *0*)))",
            "(S (NP-SBJ-1 (NN a)) (VP (VBN seen) (NP (-NONE- *-1)) (-NONE- 0)))",
        ),
    ],
)
def test_cleaning(given, expected):
    assert str(clean(Tree.from_string(given))) == expected


def test_the_quick_reader_agrees_with_the_general_one(trees):
    rng, accepted = random.Random(0), 0
    for tree in trees:
        assert scan_regular(str(tree), 0, Tree, unescape, 100, "-NONE-")[0] == tree
        for _ in range(400):
            text = list(str(rng.choice(list(tree.subtrees()))))
            for _ in range(2):
                text[rng.randrange(len(text))] = rng.choice(["", "(", ")", " ", "\n", "x", "))"])
            text = "".join(text)
            if quick := scan_regular(text, 0, Tree, unescape, 100, "-NONE-"):
                assert (unwrap(quick[0]), quick[1]) == scan_closely(text, 0)
                accepted += 1
    assert accepted > 100


@pytest.mark.parametrize("word", ["C:\\temp\\", "\\", "a\\)", "\\(", "\\\\"])
def test_nltk_reads_a_backslash_as_we_do(word):
    nltk = pytest.importorskip("nltk")
    tree = Tree("NP", [Tree("NN", (), word), Tree("NN", (), word)])
    assert Tree.from_string(str(tree)).words() == [word, word]
    assert nltk.Tree.fromstring(str(tree)) == tree.to_nltk()


def test_the_penn_historical_corpora(tmp_path):
    content = """( (IP-MAT (NP-SBJ *pro*)
          (VBDI sá-sjá) (NUM 0)
          (CP-THT (C 0) (NP *T*-1)))
      (ID 1150.FIRSTGRAMMAR.SCI-LIN,.1))
( (METADATA (YEAR 1150)) (FRAG (N a)) (ID text,.2))"""
    assert read(tmp_path, content) == [
        "(IP-MAT (NP-SBJ (-NONE- *pro*)) (VBDI sá-sjá) (NUM 0)"
        " (CP-THT (C (-NONE- 0)) (NP (-NONE- *T*-1))))",
        "(FRAG (N a))",
    ]
