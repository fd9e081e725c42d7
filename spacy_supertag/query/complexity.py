"""Syntactic complexity: the measures of Lu (2010), and three of depth and distance.

Lu, "Automatic analysis of syntactic complexity in second language writing", defines nine units
and counts them with Tregex patterns. The depths are those of Yngve (1960) and of the tree, and
dependency length is the mean dependency distance of Liu (2008).
"""

from collections import Counter

from ..treebank.classic import classic, is_word
from ..treebank.tree import Tree, bottom_up
from .matches import Sentence
from .tregex.collins import head_position
from .tregex.pattern import compiled

_FINITE = "MD|VBZ|VBP|VBD"
_SENTENTIAL = "S|SBARQ|SINV|SQ"
# A clause has a finite verb, also in a conjunct of its verb phrase, or is an imperative.
_CLAUSE = (
    f"S|SINV|SQ [<# {_FINITE} | < (VP [<# {_FINITE} | < CC < (VP <# {_FINITE})])"
    " | > ROOT <, (VP <# VB)]"
)
# A T-unit is a main clause with all that it embeds: the sentence, and each later conjunct of it.
_T_UNIT = f"{_SENTENTIAL} [> ROOT | $-- {_SENTENTIAL} !>> SBAR|VP]"
_DEPENDENT_CLAUSE = f"SBAR < ({_CLAUSE})"

# Each node counts once for each of a unit's patterns that it fits.
_PATTERNS = {
    "VP": ["VP > S|SINV|SQ", f"{_FINITE} > (SQ !< VP)"],
    # A fragment that the writer made a sentence is one clause and one T-unit.
    "C": [_CLAUSE, f"FRAG > ROOT !<< ({_CLAUSE})"],
    "T": [_T_UNIT, f"FRAG > ROOT !<< ({_T_UNIT})"],
    "DC": [_DEPENDENT_CLAUSE],
    "CT": [f"({_T_UNIT}) << ({_DEPENDENT_CLAUSE})"],
    "CP": ["ADJP|ADVP|NP|VP < CC"],
    "CN": [
        # A noun with an adjective, possessive, PP, clause, participle or appositive.
        "NP !> NP [<< JJ|POS|PP|S|VBG | << (NP $++ NP !$+ CC)]",
        # A nominal clause, as a subject or an object.
        "SBAR [<# WHNP | <# (IN < That|that|For|for) | <, S] [$+ VP | > VP]",
        # A gerund or an infinitive as a subject.
        "S < (VP <# VBG|TO) $+ VP",
    ],
}
COUNTS = ("W", "S", *_PATTERNS)
_RATIOS = {
    "MLS": ("W", "S"),
    "MLT": ("W", "T"),
    "MLC": ("W", "C"),
    **{
        f"{above}/{below}": (above, below)
        for above, below in [
            *[("C", "S"), ("VP", "T"), ("C", "T"), ("DC", "C"), ("DC", "T"), ("T", "S")],
            *[("CT", "T"), ("CP", "T"), ("CP", "C"), ("CN", "T"), ("CN", "C")],
        ]
    },
    "tree_depth": ("levels", "S"),
    "yngve_depth": ("pending", "W"),
    "dependency_length": ("distance", "arcs"),
}
MEASURES = (*COUNTS, *_RATIOS)


def tally(tree: Tree) -> Counter[str]:
    """What one sentence adds to the sums from which `measures` are made."""
    old = classic(tree)
    if old is None or not (sums := _shape(old)):
        return Counter()
    sentence = Sentence(old)
    for unit, patterns in _PATTERNS.items():
        sums[unit] = sum(compiled(one, "node").count(sentence, True) for one in patterns)
    return sums


def measures(sums: Counter[str]) -> dict[str, float | None]:
    """The value of each of `MEASURES`. A ratio to nothing is None."""
    ratios = {name: sums[a] / sums[b] if sums[b] else None for name, (a, b) in _RATIOS.items()}
    return {**{name: sums[name] for name in COUNTS}, **ratios}


def _shape(tree: Tree) -> Counter[str]:
    """Sizes, depths and distances, all without punctuation."""
    # For each node with words: their number, its head's among them, and the phrases down to one.
    shapes = {id(leaf): (1, 0, 0) for leaf in tree.leaves() if is_word(leaf)}
    pending = distance = 0
    for node in bottom_up(tree):
        if not (children := [child for child in node.children if id(child) in shapes]):
            continue
        words, levels, heads = 0, 0, []
        for number, child in enumerate(children, 1):
            size, head, depth = shapes[id(child)]
            heads.append(words + head)
            words, levels = words + size, max(levels, depth)
            pending += size * (len(children) - number)  # each word waits for the later sisters
        head = heads[head_position(node.label, *[child.label for child in children])]
        distance += sum(abs(other - head) for other in heads)
        shapes[id(node)] = words, head, levels + 1
    if id(tree) not in shapes:
        return Counter()
    words, _, levels = shapes[id(tree)]
    return Counter(W=words, S=1, levels=levels, pending=pending, distance=distance, arcs=words - 1)
