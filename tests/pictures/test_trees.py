from itertools import combinations
from xml.etree import ElementTree

from conftest import ROOT

from spacy_supertag import Tree
from spacy_supertag.pictures.canvas import lanes, width_of

QUESTION = Tree.from_string(
    "(SBARQ (WHNP-1 (WP What)) (SQ (VBD did) (NP-SBJ-2 (PRP she)) (VP (VB try) "
    "(S (NP-SBJ (-NONE- *PRO*-2)) (VP (TO to) (VP (VB say) (NP (-NONE- *T*-1))))))) (. ?))"
)
SVG = "{http://www.w3.org/2000/svg}"
TEXT = f"{SVG}text"


def texts(svg):
    root = ElementTree.fromstring(svg)
    return [(one.text, float(one.get("x")), float(one.get("y"))) for one in root.iter(TEXT)]


def arrowheads(svg):
    paths = ElementTree.fromstring(svg).iter(f"{SVG}path")
    return [float(one.get("d")[1:].split()[0]) for one in paths if one.get("class") == "arrow"]


def test_words_stand_in_order_under_their_frames():
    found = texts(QUESTION._repr_svg_())
    bottom = max(y for _, _, y in found)
    words = sorted((x, text) for text, x, y in found if y == bottom)
    assert " ".join(text for _, text in words) == "What did she try *PRO*-2 to say *T*-1 ?"
    places = {text: x for text, x, _ in found}
    assert (places["VB.s.e.to"], places["VB.n"]) == (places["try"], places["say"])


def test_each_gap_points_at_its_filler():
    svg = QUESTION.to_svg()
    words = [(x, text) for text, x, _ in texts(svg) if text in QUESTION.words()]
    nearest = [min(words, key=lambda word: abs(word[0] - tip))[1] for tip in arrowheads(svg)]
    assert nearest == ["she", "What"]


def test_no_text_touches_another_or_the_edge(trees):
    wide = Tree.from_string("(A-VERY-LONG-LABEL (B-ALSO-RATHER-LONG (C 东京)) (D (E x) (F y)))")
    for tree in [*trees, wide, wide.leaves()[0]]:
        svg = tree.to_svg()
        size = ElementTree.fromstring(svg).attrib
        sizes = [int(one.get("font-size", 13)) for one in ElementTree.fromstring(svg).iter(TEXT)]
        found = [
            (x - width_of(text, size) / 2, x + width_of(text, size) / 2, y)
            for (text, x, y), size in zip(texts(svg), sizes, strict=True)
        ]
        assert all(0 < a < b < float(size["width"]) for a, b, _ in found)
        assert all(10 < y < float(size["height"]) for _, _, y in found)
        for (a, b, y), (c, d, z) in combinations(found, 2):
            assert b < c or d < a or abs(y - z) > 13


def test_words_stay_words():
    words = ["<script>", "&amp;", "]]>", '"', "\x1b[2J", "\ud800", "\u202ex"]
    tree = Tree("<S>", [Tree("X", (), word) for word in words])
    shown = [text for text, _, _ in texts(tree.to_svg()) if text != "X"]
    assert shown == ["<S>", *words[:4], "\ufffd[2J", "\ufffd", "\ufffdx"]
    assert "\x1b" not in tree.pretty()


def test_overlapping_arrows_get_their_own_lanes():
    assert lanes([(0, 9), (1, 3), (3, 5), (2, 6)]) == [2, 0, 0, 1]


def test_the_outline():
    tree = Tree.from_string(
        "(S (NP-SBJ-1 (DT The) (NNS men)) (VP (VBP want) (S (NP-SBJ (-NONE- *PRO*-1)) "
        "(VP (TO to) (VP (VB leave))))) (. .))"
    )
    assert tree.pretty() == (
        "S\n"
        "├─ NP-SBJ-1  The/DT men/NNS\n"
        "├─ VP\n"
        "│  ├─ want/VBP.s.e.to\n"
        "│  └─ S\n"
        "│     ├─ NP-SBJ  *PRO*-1 → The men\n"
        "│     └─ VP\n"
        "│        ├─ to/TO\n"
        "│        └─ VP  leave/VB.z\n"
        "└─ ./."
    )


def test_a_deep_tree_needs_no_recursion():
    tree = Tree.from_string("(S " * 1500 + "(X x)" + ")" * 1500)
    assert len(texts(tree.to_svg())) == 1502
    assert tree.pretty().count("\n") == 1499


def test_a_sentence_of_25_words_fits_a_laptop_without_shrinking(nlp):
    text = (
        "The committee said on Monday that it had asked the two firms to explain why the new "
        "bridge was not opened before the winter."
    )
    assert float(ElementTree.fromstring(nlp(text)[:]._.tree.to_svg()).get("width")) < 1320


def test_the_readme_picture_is_the_parsers(nlp):
    drawn = (ROOT / "docs" / "tree.svg").read_text(encoding="utf-8")
    assert drawn.strip() == nlp("What did she want to put on the desk?")[:]._.tree.to_svg()
