"""Which child heads a phrase in each scheme, in the manner of Choi and Palmer (2012)."""

from functools import lru_cache

from ..treebank.labels import split_label

_VERBS = "VB,VBD,VBG,VBN,VBP,VBZ"
_CLAUSES = "S,SQ,SINV,SBARQ"
_NOUN = (
    ">NN,NNS,NNP,NNPS,NX,PRP,EX,ADD <NP,WHNP >NML >CD,QP,$ >JJ,JJR,JJS,ADJP,FW,VBG,VBN "
    ">DT,WP,WDT,SYM,RB,RBR,PRP$ <S,SBAR,UCP"
)
_ADJECTIVE = ">JJ,JJR,JJS,VBN,VBG <ADJP >NN,NNS,NNP,NML,QP,CD >RB,RBR,RBS,ADVP,WRB"
_ADVERB = ">RB,RBR,RBS,WRB <ADVP,WHADVP >JJ,JJR,IN,RP,FW,NN >NP"
_CLAUSE = f"<VP <{_VERBS} <PRD <MD,TO <{_CLAUSES} <SBAR,FRAG <NP,ADJP,UCP,PP"
_PREPOSITION = "<IN,TO <VBG,VBN,RP,FW,SYM,JJ <PP,WHPP"
# Searches in the order they are tried. "<" finds the first child of any listed category, and ">"
# the last. PRD is any predicate. The first entry is for all other phrases.
_SPACY = {
    "FRAG": f"<VP,{_CLAUSES} <PRD <NP <SBAR,FRAG,ADJP,PP,ADVP,WHNP,WHADVP >NN,NNS,NNP",
    **dict.fromkeys(["NP", "NML", "NX", "NAC", "WHNP"], _NOUN),
    **dict.fromkeys(["ADJP", "JJP", "WHADJP"], _ADJECTIVE),
    **dict.fromkeys(["ADVP", "WHADVP"], _ADVERB),
    **dict.fromkeys(["S", "SQ", "SINV", "VP"], _CLAUSE),
    **dict.fromkeys(["SBAR", "SBARQ"], f"<{_CLAUSES} <SBAR,FRAG,VP"),
    **dict.fromkeys(["PP", "WHPP"], _PREPOSITION),
    **dict.fromkeys(["UCP", "INTJ", "LST"], ""),
    "CONJP": ">CC,IN,RB",
    "QP": ">CD >NN,NNS,QP >$ >JJ,RB,DT",
}
_UD = _SPACY | {
    **dict.fromkeys(["PP", "WHPP"], f"<NP,WHNP,NML,S,SBAR <PP,WHPP,ADJP,UCP,ADVP {_PREPOSITION}"),
    **dict.fromkeys(["NP", "NML", "NX", "NAC", "WHNP"], _NOUN.replace(">CD,QP,$", "<$ >CD,QP")),
    "CONJP": "",
    "QP": "<$ >CD >NN,NNS,QP >JJ,RB,DT",
}
_TABLES = {"spacy": _SPACY, "ud": _UD}
# In UD, *be* yields to its predicate, which is the third search of a clause.
RANK_OF_BE = {"spacy": 0, "ud": 5}

PHRASE_TYPES = list(_SPACY)
_ADJUNCTS = frozenset({"ADV", "TMP", "VOC", "LOC", "MNR", "PRP", "SBJ", "ETC"})
_MINOR = frozenset({"PRN", "EDITED", "CODE", "INTJ", "LST", "CC", "CONJP", "POS", "SYM"})
_MARKS = frozenset({",", ".", ":", "``", "''", '"', "-LRB-", "-RRB-", "HYPH", "NFP"})
_ANY_CHILD, _ADJUNCT, _MINOR_CHILD, _MARK = 100, 102, 104, 106


@lru_cache(maxsize=8192)
def ranks(scheme: str, label: str) -> tuple[int, ...]:
    """A child's rank in each of `PHRASE_TYPES`. The least wins, and of odd ones the last."""
    category, functions, _, _ = split_label(label)
    names = {category, *({"PRD"} & set(functions))}
    if "PRD" not in names and _ADJUNCTS.intersection(functions):
        return (_ADJUNCT,) * len(PHRASE_TYPES)
    unlisted = _MARK if category in _MARKS else _MINOR_CHILD if category in _MINOR else _ANY_CHILD

    def rank(searches: str) -> int:
        numbered = enumerate(searches.split())
        found = (2 * i + (own[0] == ">") for i, own in numbered if names & set(own[1:].split(",")))
        return next(found, unlisted)

    return tuple(rank(_TABLES[scheme][phrase]) for phrase in PHRASE_TYPES)
