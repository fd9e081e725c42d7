"""Choosing the raw sentences that are worth a slow teacher's time.

They are those with rare constructions, and then those that the student is unsure of (uncertainty
sampling, Lewis and Gale 1994).
"""

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from spacy.language import Language
from spacy.util import minibatch

from ...corpus.propbank import parsed
from ...doc.records import stored_trees
from ...neural.soft_targets import WHOLE
from ...treebank.constructions import MANDATIVE_ADJECTIVES, MANDATIVE_VERBS
from ...treebank.tree import Tree
from .assembly import require_network
from .distillation import label
from .instances import HEAD, SUPERTAG, Instance

_MANDATIVES = "|".join([*MANDATIVE_VERBS, *MANDATIVE_ADJECTIVES])
_TITLED = "/^[A-Z][a-z]/"
# The student misreads these constructions, so the patterns go by words and small phrases.
PATTERNS = {
    "headline": f"ROOT !<< /^([a-z]{{4,}}|[.?,])$/ << ({_TITLED} , {_TITLED} . {_TITLED})",
    "gapping": "CC ,, /^VB/ !.. /^(VB|MD)/ . (NP !<< NP [ . (NP <1 DT|PRP$) "
    "| . (IN < (!of=same ,, (~same , /^VB/))) ])",
    "joined clauses": "CC , /^NN/ ,, VBP|VBZ . (NP <- NN|NNS . (NNS|VBP|VBZ . (NP !<< NP)))",
    "reduced relative": "NP < (NP $+ (VP <1 (VBN < /ed$/))) $+ (VP <1 VBD|VBP|VBZ)",
    "clausal subject": "ROOT [ <<, Whether | <<, (That . DT|EX|NNP|NNS|PRP|PRP$) ]",
    "subjunctive": f"that , /^({_MANDATIVES})(e?[ds])?$/ . (NP . (VP !< MD))",
}
_SHARE_OF_A_KIND = 0.03  # of the words, at most
_SENTENCES_AT_ONCE = 64


def doubt(instance: Instance) -> float:
    """The share of the words' heads and supertags that the labeller itself expects to be wrong."""
    return 1 - float(instance.targets["shares"][:, [SUPERTAG, HEAD], 0].mean()) / WHOLE


def up_to(words: float, sentences: Iterable[list[str]]) -> Iterator[list[str]]:
    for sentence in sentences:
        if words <= 0:
            return
        yield sentence
        words -= len(sentence)


def rare_kind(tree: Tree) -> str | None:
    found = (
        kind for kind, pattern in PATTERNS.items() if tree.search(pattern, full=False, limit=1)
    )
    return next(found, None)


def select(student: Language, sentences: Sequence[list[str]], words: float) -> list[list[str]]:
    """Enough of the sentences to have this many `words`.

    Rare constructions are sought among the first so many words. The chance of any other grows
    with the square of its doubt. To take just the most doubtful would fill the lesson with tables
    and noise.
    """
    network, random = require_network(student), Random(0)
    room = dict.fromkeys(PATTERNS, _SHARE_OF_A_KIND * words)
    searched = parsed(student, up_to(words, sentences))  # trees take twice as long as doubts
    kinds = (rare_kind(Tree.from_string(next(iter(stored_trees(doc))).text)) for doc in searched)
    waits = []  # an exponential race, which draws without replacement
    for batch in minibatch(sentences, _SENTENCES_AT_ONCE):
        for instance in label(network, batch):
            if (kind := next(kinds, None)) and room[kind] > 0:
                room[kind] -= len(instance.words)
                waits.append(0.0)
            else:
                waits.append(random.expovariate(doubt(instance) ** 2 + 1e-6))
    order = sorted(range(len(sentences)), key=waits.__getitem__)
    return list(up_to(words, (sentences[place] for place in order)))
