"""The head rules of Collins (1999, appendix A), for which Tregex's `<#` is written.

They are not those of `treebank.heads`, which prefer content words: here `WHNP` or `that` heads an
`SBAR`, and `to` heads an infinitive.
"""

from functools import lru_cache

from ...treebank.labels import PUNCTUATION_TAGS
from .program import basic_category

# Searches in the order they are tried. "<" finds the first child of a category, and ">" the last.
# A comma joins categories of equal rank.
_NOMINAL = ">NN,NNP,NNPS,NNS,NX,POS,JJR <NP >NML >$,ADJP,PRN >CD >JJ,JJS,RB,QP"
_SEARCHES = {
    "ADJP": "< NNS QP NN $ ADVP JJ VBN VBG ADJP JJR NP JJS DT FW RBR RBS SBAR RB",
    "ADVP": "> RB RBR RBS FW ADVP TO CD JJR JJ IN NP JJS NN",
    "CONJP": "> CC RB IN",
    "FRAG": ">",
    "LST": "> LS :",
    "NAC": "< NN NNS NNP NNPS NP NAC EX $ CD QP PRP VBG JJ JJS JJR ADJP FW",
    "NML": _NOMINAL,
    "NP": _NOMINAL,
    "PP": "> IN TO VBG VBN RP FW",
    "PRT": "> RP",
    "QP": "< $ IN NNS NN JJ RB DT CD NCD QP JJR JJS",
    "ROOT": "< S SQ SINV SBAR FRAG",
    "RRC": "> VP NP ADVP ADJP PP",
    "S": "< TO IN VP S SBAR ADJP UCP NP",
    "SBAR": "< WHNP WHPP WHADVP WHADJP IN DT S SQ SINV SBAR FRAG",
    "SBARQ": "< SQ S SINV SBARQ FRAG",
    "SINV": "< VBZ VBD VBP VB MD VP S SINV ADJP NP",
    "SQ": "< VBZ VBD VBP VB MD VP SQ",
    "UCP": ">",
    "VP": "< TO VBD VBN MD VBZ VB VBG VBP AUX AUXG VP ADJP NN NNS NP",
    "WHADJP": "< CC WRB JJ ADJP",
    "WHADVP": "> CC WRB",
    "WHNP": "< WDT WP WP$ WHADJP WHPP WHNP",
    "WHPP": "> IN TO FW",
    "X": ">",
}
_PUNCTUATION = PUNCTUATION_TAGS | {"-LRB-", "-RRB-"}


@lru_cache(maxsize=1 << 15)
def head_position(label: str, *children: str) -> int:
    """Which of the children, given by their labels, heads a phrase."""
    categories = list(map(basic_category, children))
    head = _search(_SEARCHES.get(basic_category(label), "<"), categories)
    if head >= 2 and categories[head - 1] in ("CC", "CONJP"):  # the conjunct before it heads
        earlier = (i for i in range(head - 2, -1, -1) if categories[i] not in _PUNCTUATION)
        return next(earlier, head)
    return head


def _search(searches: str, categories: list[str]) -> int:
    order = range(len(categories))
    for search in searches.split():
        if search[0] in "<>":  # a direction holds until the next
            order = range(len(categories))[:: 1 if search[0] == "<" else -1]
        wanted = search.lstrip("<>").split(",")
        for i in order:
            if categories[i] in wanted:
                return i
    return order[0]
