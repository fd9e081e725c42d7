import random
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from random_patterns import Patterns

from spacy_supertag import PatternError, Tree, read_trees
from spacy_supertag.query.matches import Sentence
from spacy_supertag.query.tregex import pattern as limits
from spacy_supertag.query.tregex import regexes
from spacy_supertag.query.tregex.collins import head_position
from spacy_supertag.query.tregex.pattern import Pattern
from spacy_supertag.query.tregex.program import basic_category
from spacy_supertag.query.tregex.syntax import Relation, parse
from spacy_supertag.treebank.tree import escape, rooted, unescape

TREE = Tree.from_string(
    "(S (NP-SBJ-1 (PRP$ My) (JJ old) (NN cat)) (VP (VBD was) (VP (VBN seen) (NP (-NONE- *-1)) "
    "(PP-LOC (IN in) (NP (NP (NNP Rome)) (CC and) (NP (-LRB- -LRB-) (NNP Oslo)))))) (. .))"
)


def found(pattern, **options):
    return [match.label for match in TREE.search(pattern, **options)]


@pytest.mark.parametrize(
    ("pattern", "labels"),
    [
        ("NP < NN", ""),
        ("@NP < NN", "NP-SBJ-1"),
        ("/SBJ/<NN", "NP-SBJ-1"),
        ("JJ|NN|/^VB/", "JJ NN VBD VBN"),
        ("!NP|VP|S < (__ < old|in)", "NP-SBJ-1 PP-LOC"),
        ("!@NP < (__ < old|in)", "PP-LOC"),
        ("_ROOT_", "ROOT"),
        ("S > ROOT", "S"),
        ("S > TOP", "S"),
        ("@NP < JJ | VP < VBD", "NP-SBJ-1 VP"),
        ("@PP !< NN | @NP <, PRP$", "NP-SBJ-1 PP-LOC"),
        ("VP < JJ|VBD", "VP"),
        ("VP < (JJ | VBD)", "VP"),
        ("@-LRB-", "-LRB-"),
        ("/^VB/ < {be|see}", "VBD VBN"),
        ("{/^s/}", "seen"),
        ("/^VB/ < !{be}", "VBN"),
        ("VBD <... { {be} }", "VBD"),
        ("__ < PRP$", "NP-SBJ-1"),
        ("PRP$ $+ JJ", "PRP$"),
        ("JJ$NN", "JJ"),
        ("__ > -LRB-", "("),
        ("__ > -NONE-", "*-1"),
        ("VP < VBD < VP", "VP"),
        ("S < VP < VBD", ""),
        ("S < (VP < VBD)", "S"),
        ("(S < VP) <- /\\./", "S"),
        ("__ < JJ < CC | < IN", "PP-LOC"),
        ("@NP [< JJ | < CC] & > S", "NP-SBJ-1"),
        ("@NP ![< JJ | < CC | < NNP]", "NP"),
        ("(VP < VBD) | (IN < in) || cat", "cat VP IN"),
        ("S <+(VP) VBN", "S"),
        ("S <+(VP) IN", ""),
        ("S <+(VP < VBD) VBN", ""),
        ("__ >+(VP) S", "NP-SBJ-1 VP VBD VP VBN NP PP-LOC ."),
        ("__ .+(JJ) NN", "PRP$ My JJ old"),
        ("NN ,+(JJ) My", "NN"),
        ("__ >># S", "VP VBD was"),
        ("__ ># (NP < CC) << Rome", "NP"),
        ("@NP <... { /PRP/ ; JJ ; NN < cat }", "NP-SBJ-1"),
        ("@NP <... { /PRP/ ; JJ }", ""),
        ("__ <<<-2 Oslo", "ROOT S"),
        ("__ <<: Rome", "NP NNP"),
        ("JJ : CC", "JJ"),
        ("__=a $++ ~a", "NP"),
        ("NP < (NP=a $++ CC) <, =a", "NP"),
        ("NP < NP=a < (NP !== =a)", "NP NP"),
        ("/-(\\d)$/#1%i .. (/^\\*-(\\d)/#1%i > -NONE-)", "NP-SBJ-1"),
        ("/^(?i)ROME$/|/^oslo/i", "Rome Oslo"),
        ("/^\\p{Punct}$/", ". ."),
        ("/^\\p{Upper}[\\p{Lower}]$/", "My"),
        ("/^\\QPRP$\\E\\z/", "PRP$"),
    ],
)
def test_the_language(pattern, labels):
    assert found(pattern) == labels.split()


@pytest.mark.parametrize(
    ("regex", "fits", "fails"),
    [
        (r"^\w+$", "a_1", "café"),
        (r"\W", "café", "cafe"),
        (r"^[\w-]+$", "a-b", "é"),
        (r"^[^\W\d]$", "a", "1"),
        (r"\d", "3", "٣"),
        (r"(?U)^\w+$", "café", "a-b"),
        (r"^\p{Lu}\P{IsLu}", "Éa", "aÉ"),
        (r"^[\p{Punct}a]+$", "$a\\^", "é"),
        (r"^[a-z&&[^b]]$", "a", "b"),
        (r"^[+--]$", ",", "a"),
        (r"^[a||~~]$", "|", "b"),
        (r"^(a(?i)b)c", "aBc", "aBC"),
        (r"^(?<x>.)\k<x>$", "aa", "ab"),
        (r"^a{2,}(?!b)", "aa", "aab"),
        (r"^a{e}", "a{e}", "b"),
    ],
)
def test_regular_expressions_are_javas(regex, fits, fails):
    compiled = regexes.compile_regex(regex)
    assert compiled.search(fits)
    assert not compiled.search(fails)


@pytest.mark.parametrize("wrapper", ["(ROOT {})", "(TOP {})", "( {})", "{}"])
def test_every_tree_is_searched_under_root(wrapper, tmp_path):
    text = wrapper.format("(S-IMP (S (VP (VB Go))) (CC and) (S (VP (VB stay))))")
    (tmp_path / "a.mrg").write_text(text)
    for tree in (Tree.from_string(text), *read_trees(tmp_path / "a.mrg")):
        assert len(tree.search("S > ROOT | [$-- S !>> SBAR|VP]", full=False)) == 2
        assert [one.label for one in tree.search("__ > ROOT")] == ["S-IMP"]


def test_matches_are_rows():
    matches = TREE.search("VP=head < VBD ?< RB=adverb") + TREE.search("@NP < JJ=x")
    first = matches[0].to_dict()
    assert list(first.items())[:10] == [
        *{"text": "was seen in Rome and ( Oslo", "label": "VP", "match_head": "seen"}.items(),
        *{"lemma": "see", "tag": "VBN", "words": 7, "start": 11, "end": 38}.items(),
        *{"head": "was seen in Rome and ( Oslo", "head_label": "VP"}.items(),
    ]
    assert first["adverb"] is first["adverb_lemma"] is None
    assert pd.DataFrame(matches).equals(pd.DataFrame([one.to_dict() for one in matches]))
    assert matches[1]["x"].label == "JJ"


def test_named_nodes():
    [match] = TREE.search("@PP < (IN < __=word) < NP=object ?< RB=adverb")
    assert (match["word"].label, match["word"].tree.label, match.span) == ("in", "IN", None)
    assert (match["object"].text, match["object"].start, match.end) == ("Rome and ( Oslo", 6, 10)
    assert match["adverb"] is None
    assert ("adverb" in match, "object" in match) == (False, True)
    assert any(node is match.tree for node in TREE.subtrees())
    with pytest.raises(KeyError, match="The names are"):
        match["subject"]


def test_what_counts_as_another_match():
    assert [len(found("NP < NP", each=each)) for each in ("node", "names", "way")] == [1, 1, 2]
    assert [len(found("NP < NP=x", each=each)) for each in ("node", "names", "way")] == [1, 2, 2]
    with pytest.raises(ValueError, match="`each` is"):
        found("NP", each="all")


@pytest.mark.parametrize(
    ("pattern", "column", "cause"),
    [
        (" ", 2, "empty"),
        ("NP <", 5, "expected a node"),
        ("NP PP", 4, "expected a relation"),
        ("< NP", 1, "expected a node"),
        ("NP < (PP < IN", 6, "not closed"),
        ("NP [< PP", 4, "not closed"),
        ("NP < PP)", 8, "closes nothing"),
        ("NP < PP |", 9, "nothing follows"),
        ("NP < PP &", 10, "expected a relation"),
        ("NP < ,", 6, "/^,$/"),
        ("NP < NN.*", 6, "regular expression"),
        ('NN < "cat"', 6, "not a label"),
        ("NP < /a", 6, "no closing /"),
        ("NP < /(/", 6, "malformed"),
        ("/((a{999}){999}){999}/", 1, "limit of 100,000"),
        ("S < (NP < DT | VP < VBD)", 14, "cannot stand in brackets"),
        ("VB < {give}|{send}", 12, "share their braces"),
        ("VB < {give", 6, "not closed"),
        ("/a/#1%x", 4, "no group 1"),
        ("NP <0 DT", 4, "counted from 1"),
        ("VP <+ VB", 7, "in brackets"),
        ("NP <... DT", 9, "in braces"),
        ("NP !< PP=x", 10, "negation"),
        ("NP=x < PP=x", 11, "two nodes"),
        ("NP < =x", 7, "no node before"),
        ("NP=", 4, "expected a name"),
        ("NP" + " < (NP" * 200 + ")" * 200, 607, "nests"),
        ("NP" + " < NP" * 2000, 5001, "more than 1000 nodes"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_malformed_pattern_gives_its_column_and_cause(pattern, column, cause):
    with pytest.raises(PatternError, match=f"column {column} .*{re.escape(cause)}"):
        TREE.search(pattern)


def test_any_text_is_a_pattern_or_a_pattern_error(trees):
    rng = random.Random(0)
    make, refused = Patterns(rng, trees), 0
    for _ in range(1500):
        text = list(make())
        for _ in range(rng.randint(1, 2)):
            text[rng.randrange(len(text))] = rng.choice(["", *"()[]{}|&!?@=~/\\#%;<$ 0é"])
        try:
            TREE.search("".join(text))
        except PatternError:
            refused += 1
    assert 300 < refused < 1400


def test_the_largest_patterns_and_trees():
    deep = Tree.from_string("(S " * 3000 + "(X x)" + ")" * 3000)
    assert len(deep.search("S <+(S) X")) == 3000
    assert len(deep.search("S" + " < (S" * 99 + ")" * 99)) == 3000 - 99
    assert len(TREE.search("S" + " < VP" * 999)) == 1
    assert TREE.search("__" + " : (__" * 30 + " < nothing" + ")" * 30) == []


def test_the_rounds_lose_and_repeat_nothing():
    wide = Tree("S", [Tree("X", (), str(i)) for i in range(40)])
    found = wide.search("S < X=a < X=b < X", each="names")
    assert [(one["a"].start, one["b"].start) for one in found] == [
        (a, b) for a in range(40) for b in range(40)
    ]


CAPPED = """
import resource
from spacy_supertag import PatternError, Tree
from spacy_supertag.query.tregex import regexes
from spacy_supertag.query.tregex import pattern as limits
regexes.MOST_SECONDS, limits.MOST_STEPS = 0.1, 10**7  # to keep the test quick
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (size, size))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
tree = Tree("S", [Tree("X", (), "a" * 60 + "b")] * 80)
many = "S" + "".join(f" << __={name}" for name in "abcde")
print(len(tree.search(many, limit=1)), len(tree.search(r"/^(\\w+-?)+ing$/")))
for pattern in (many, many + " << (Y == =a)", "/^(a|aa)+$/"):
    try:
        tree.search(pattern)
    except PatternError as error:
        print(error.cause)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory as Linux does")
def test_the_limits_hold_under_a_cap_on_memory_and_time():
    output = subprocess.check_output([sys.executable, "-c", CAPPED], text=True)
    answered, *refusals = output.splitlines()
    assert answered == "1 0"
    found = [re.search(r"limit of \S+ (\w+)", one)[1] for one in refusals]
    assert found == ["ways", "steps", "seconds"]


def test_threads_share_a_pattern(trees):
    def count(tree):
        return len(tree.search("__=a << (__ $ __=b)"))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count, trees * 5)) == list(map(count, trees * 5))


def test_find_points_a_pattern_to_search(recwarn):
    for label in ("NP", "PP-LOC", "PRP$", "-NONE-", "NP=2", ",", "$", "-LRB-", ".", "``"):
        TREE.find(label)
    assert Tree("ADVP|PRT", [TREE]).find("ADVP|PRT")
    assert not recwarn
    for pattern in ("NP < PP", "NP<PP", "NP|PP", "/^N/", "@NP", "NP=x", "NP$VP", "__"):
        with pytest.warns(UserWarning, match="use search"):
            assert TREE.find(pattern) == []


def test_a_pattern_knows_when_it_needs_the_full_tree():
    needy = ["NP-SBJ", "WHNP-1", "__ < /-(TMP|LOC)/", "-NONE-", "*T*-1", "/^\\*PRO/"]
    assert all(Pattern(text).needs_full_tree for text in needy)
    assert not any(Pattern(text).needs_full_tree for text in ("COVID-19", "/^PRP/", "-LRB-", "*"))


class Slow:
    """Each relation as the documentation words it, tried on every pair of nodes."""

    def __init__(self, tree):
        self.labels, self.kids, self.edges, self.leaves = [], [], [], 0
        self.add(tree.label, tree)
        self.nodes = range(len(self.labels))

    def add(self, label, tree):
        number, left = len(self.labels), self.leaves
        self.labels.append(label)
        self.kids.append([])
        self.edges.append(None)
        if tree is None:
            self.leaves += 1
        elif tree.word is None:
            self.kids[number] = [self.add(child.label, child) for child in tree.children]
        else:
            self.kids[number] = [self.add(escape(tree.word), None)]
        self.edges[number] = left, self.leaves
        return number

    def head(self, a):
        labels = [self.labels[kid] for kid in self.kids[a]]
        return labels and [self.kids[a][head_position(self.labels[a], *labels)]]

    def closure(self, step, a, through=lambda node: True):
        reached, todo = set(), list(step(a))
        while todo:
            if (node := todo.pop()) not in reached:
                reached.add(node)
                todo += step(node) if through(node) else []
        return reached

    def related(self, operator, a, number=0, through=None):
        kids, edges = self.kids, self.edges
        steps = {
            "<": lambda x: kids[x],
            "<,": lambda x: kids[x][:1],
            "<-": lambda x: kids[x][-1:],
            "<:": lambda x: kids[x] * (len(kids[x]) == 1),
            "<#": self.head,
            ">": lambda x: [y for y in self.nodes if x in kids[y]],
            ".": lambda x: [y for y in self.nodes if edges[x][1] == edges[y][0]],
            ",": lambda x: [y for y in self.nodes if edges[x][0] == edges[y][1]],
        }
        if operator in steps:
            return steps[operator](a)
        if through:
            return self.closure(steps[operator[0]], a, through)
        if operator[0] == ">":
            inverse, above = operator.replace(">", "<"), self.closure(steps[">"], a)
            return [b for b in above if a in self.related(inverse, b, number)]
        if operator in ("<<", "<<,", "<<-", "<<:", "<<#", "..", ",,"):
            return self.closure(steps[operator[1:]], a)
        leaves = sorted(b for b in self.closure(steps["<"], a) if not kids[b])
        sisters = next((own for own in kids if a in own), [a])
        before, after = sisters[: sisters.index(a)], sisters[sisters.index(a) + 1 :]
        nth = slice(number - 1, number) if number > 0 else slice(number, number + 1 or None)
        return {
            **{"<<<": leaves, "<<<i": leaves[nth], "<i": kids[a][nth], "$": before + after},
            **{"$++": after, "$--": before, "$+": after[:1], "$-": before[-1:]},
            **{"==": [a], "<=": [a, *kids[a]], ":": self.nodes},
        }[operator]

    def node(self, node, a, bound):
        one = node.description
        text = basic_category if one.is_basic else str
        label = text(
            unescape(self.labels[a]) if one.is_basic and not self.kids[a] else self.labels[a]
        )
        fits = one.is_any or label in one.words or any(r.search(label) for r in one.regexes)
        if one.same_node:
            fits = bound.get(one.same_node) == a
        if one.same_label:
            fits = one.same_label in bound and text(self.labels[bound[one.same_label]]) == label
        if fits == one.is_negated:
            return []
        bound = bound | ({one.name: a} if one.name else {})
        for group, name in one.variables:
            value = one.regexes[0].search(label)[group]
            if bound.setdefault(f"%{name}", value) != value:
                return []
        return self.every(node.conditions, a, bound)

    def every(self, conditions, a, bound):
        ways = [bound]
        for condition in conditions:
            ways = [new for old in ways for new in self.condition(condition, a, old)]
        return ways

    def condition(self, one, a, bound):
        if isinstance(one, Relation):
            through = one.chain and (lambda b: self.node(one.chain, b, bound))
            others = self.related(one.operator, a, one.number, through)
            return [way for b in others for way in self.node(one.target, b, bound)]
        if one.operator == "&":
            return self.every(one.parts, a, bound)
        ways = [way for part in one.parts for way in self.condition(part, a, bound)]
        return {"|": ways, "?": ways or [bound], "!": [] if ways else [bound]}[one.operator]

    def matches(self, pattern, names):
        [node] = parse(pattern)
        ways = [(a, way) for a in self.nodes for way in self.node(node, a, {})]
        return [(a, *(way.get(name, -1) for name in names)) for a, way in ways]


def numbers(pattern, tree):
    return sorted(pattern._ways(pattern._machine(), Sentence(tree), True, limits.MOST_WAYS)[0])


def test_the_machine_agrees_with_the_definitions(trees):
    rng, matched = random.Random(0), 0
    parts = [node for tree in trees for node in tree.subtrees() if 2 <= len(node.leaves()) <= 4]
    for _ in range(600):
        tree = rooted(rng.choice(parts))
        text, slow = Patterns(rng, [tree])(), Slow(tree)
        ways = slow.matches(text, Pattern(text).names)
        assert numbers(Pattern(text, "way"), tree) == sorted(ways), text
        assert numbers(Pattern(text), tree) == sorted(set(ways)), text
        assert len(tree.search(text, each="node")) == len({way[0] for way in ways}), text
        matched += bool(ways)
    assert matched > 150
