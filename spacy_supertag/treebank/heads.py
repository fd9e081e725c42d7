"""Which child heads a phrase, in the manner of Collins (1999)."""

from collections.abc import Sequence

from .labels import PUNCTUATION_TAGS
from .tree import Tree

_VERBS = "VBD,VBN,VBZ,VB,VBG,VBP,MD,TO"
_NOMINAL = ">POS,NN,NNS,NNP,NNPS,NX,JJR,PRP <NP >NML >$,ADJP,PRN >CD >JJ,JJS,RB,QP,FW,DT,SYM,WDT,WP"
# Searches in the order they are tried. "<" finds the first child of any listed category, and
# ">" the last.
_SEARCHES = {
    "ADJP": "<JJ,JJR,JJS,VBN,VBG <ADJP >NN,NNS,NML,QP,CD,$ >RB,RBR,RBS,ADVP",
    "ADVP": ">RB,RBR,RBS,WRB <ADVP >JJ,JJR,IN,RP,FW,NN >NP",
    "CONJP": ">CC,RB,IN",
    "FRAG": "<VP,S,SBAR <NP <ADJP,PP,ADVP",
    "NAC": _NOMINAL,
    "NML": _NOMINAL,
    "NP": _NOMINAL,
    "NX": _NOMINAL,
    "PP": "<IN,TO <VBG,VBN,RP,FW,SYM <PP",
    "PRN": "<S,SINV,VP,SBAR,NP,PP",
    "QP": ">CD >$,NN,NNS >RB,JJ,DT",
    "RRC": "<VP,ADJP,PP,NP,ADVP",
    "S": f"<VP <S <{_VERBS} <SINV,SQ,SBARQ,SBAR >ADJP,UCP,NP,PP",
    "SBAR": "<S,SQ,SINV <SBAR <FRAG",
    "SBARQ": "<SQ <S,SINV,SBARQ <FRAG",
    "SINV": f"<{_VERBS} <VP <SINV,S",
    "SQ": f"<{_VERBS} <VP <SQ",
    "VP": f"<{_VERBS} <VP <ADJP,JJ,NN,NNS <NP",
    "WHADJP": ">JJ,ADJP <WRB",
    "WHADVP": ">WRB",
    "WHNP": f"<WHNP {_NOMINAL}",
    "WHPP": "<IN,TO",
}
HEAD_RULES = {
    category: [(search[0] == ">", frozenset(search[1:].split(","))) for search in text.split()]
    for category, text in _SEARCHES.items()
}
NEVER_HEADS = PUNCTUATION_TAGS | {"-LRB-", "-RRB-", "HYPH", "CC", "NFP", "SU"}


def find_head(phrase: Tree, candidates: Sequence[int]) -> int:
    """The position of the head among `phrase.children`, chosen from `candidates`."""
    if len(candidates) == 1:
        return candidates[0]
    categories = [(i, phrase.children[i].category) for i in candidates]
    for from_right, wanted in HEAD_RULES.get(phrase.category, ()):
        for i, category in reversed(categories) if from_right else categories:
            if category in wanted:
                return i
    return next((i for i, category in categories if category not in NEVER_HEADS), candidates[0])
