"""Dependencies from a Penn-style tree, by the head table of Yamada and Matsumoto (2003).

The relations are coarse ones in the manner of Nivre's Penn2Malt, which the paper uses.
"""

from .conllu import NO_RELATION, ROOT_RELATION, Sentence, Word
from .labels import EMPTY_TAG, PUNCTUATION_TAGS
from .tree import Tree, bottom_up, filtered

_NOMINAL = "> POS,NN,NNP,NNPS,NNS NX,NML JJR CD JJ JJS RB QP NP"
# The end to search from, and the categories in order of priority. The table is older than `NML`.
_TABLE = {
    "ADJP": "> NNS QP NN $ ADVP JJ VBN VBG ADJP JJR NP JJS DT FW RBR RBS SBAR RB",
    "ADVP": "< RB RBR RBS FW ADVP TO CD JJR JJ IN NP JJS NN",
    "CONJP": "< CC RB IN",
    "FRAG": "<",
    "LST": "< LS :",
    "NAC": "> NN,NNS,NNP,NNPS NP NAC EX $ CD QP PRP VBG JJ JJS JJR ADJP FW",
    "NML": _NOMINAL,
    "NP": _NOMINAL,
    "NX": _NOMINAL,
    "PP": "< IN TO VBG VBN RP FW",
    "PRT": "< RP",
    "QP": "> $ IN NNS NN JJ RB DT CD QP JJR JJS",
    "RRC": "< VP NP ADVP ADJP PP",
    "S": "> TO IN VP S SBAR ADJP UCP NP",
    "SBAR": "> WHNP WHPP WHADVP WHADJP IN DT S SQ SINV SBAR FRAG",
    "SBARQ": "> SQ S SINV SBARQ FRAG",
    "SINV": "> VBZ VBD VBP VB MD VP S SINV ADJP NP",
    "SQ": "> VBZ VBD VBP VB MD VP SQ",
    "UCP": "<",
    "VP": "< VBD VBN MD VBZ VB VBG VBP VP ADJP NN NNS NP",
    "WHADJP": "> CC WRB JJ ADJP",
    "WHADVP": "< CC WRB",
    "WHNP": "> WDT WP WP$ WHADJP WHPP WHNP",
    "WHPP": "< IN TO FW",
}
_MODIFIERS = {
    "VMOD": "VP S SQ SINV SBAR SBARQ",
    "NMOD": "NP NML NX NAC WHNP",
    "AMOD": "ADJP ADVP QP WHADJP WHADVP",
    "PMOD": "PP WHPP",
}
RELATIONS = frozenset({*_MODIFIERS, "P", "SUB", "PRD", "OBJ", "VC", "SBAR"})
_RELATION_UNDER = {parent: name for name, own in _MODIFIERS.items() for parent in own.split()}


def _head_child(phrase: Tree) -> Tree:
    direction, *priorities = _TABLE.get(phrase.category, ">").split()
    children = phrase.children[::-1] if direction == ">" else phrase.children
    found = (c for wanted in priorities for c in children if c.category in wanted.split(","))
    words_first = sorted(children, key=lambda child: child.label in PUNCTUATION_TAGS)
    return next(found, words_first[0])


def _relation(phrase: Tree, head: Tree, child: Tree) -> str:
    if child.label in PUNCTUATION_TAGS:
        return "P"
    if "SBJ" in child.function_tags:
        return "SUB"
    if "PRD" in child.function_tags:
        return "PRD"
    if phrase.category == "VP" and child.category == "NP" and not child.function_tags:
        return "OBJ"
    if child.category == "VP" and head.word is not None:
        return "VC"
    if phrase.category == "SBAR" and child.category == "S":
        return "SBAR"
    return _RELATION_UNDER.get(phrase.category, NO_RELATION)


def dependencies_of(tree: Tree) -> Sentence:
    spoken = filtered(tree, lambda node: node.label != EMPTY_TAG)
    if spoken is None:
        return []
    leaves = spoken.leaves()
    words = [Word(leaf.word or "", i, ROOT_RELATION, leaf.label) for i, leaf in enumerate(leaves)]
    head_words = {id(leaf): i for i, leaf in enumerate(leaves)}
    for phrase in bottom_up(spoken):
        if phrase.children:
            head = _head_child(phrase)
            governor = head_words[id(phrase)] = head_words[id(head)]
            for child in phrase.children:
                if child is not head:
                    i, relation = head_words[id(child)], _relation(phrase, head, child)
                    words[i] = words[i]._replace(head=governor, relation=relation)
    return words
