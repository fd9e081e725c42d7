"""The EM lexicon as an input to the supertag head: does it know what the network does not?

A log-linear layer ranks the network's likeliest supertags again. It is fitted to gold trees that
the network has not seen, since on its own treebank no word is new to it. Errors are counted by
cross-validation over the words, on the head's own choices, without the chart.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax
from spacy.util import minibatch

from spacy_supertag.attachment.stems import stem
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.evaluation.significance import mcnemar
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.loading import load_parser
from spacy_supertag.pcfg.lexicon import Lexicon
from spacy_supertag.pcfg.targets import supertags_of
from spacy_supertag.training.em.run import lexicon_of
from spacy_supertag.training.multitask.assembly import require_network
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.frames import split_supertag
from spacy_supertag.treebank.labels import is_verb
from spacy_supertag.treebank.spelling import hash_text
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import Doubles, Ints

CANDIDATES, FOLDS, RARE, SMOOTHING, FLOOR = 8, 10, 5, 5.0, 1e-5
INPUTS = {  # the columns of `Clues.of` that each row of the table may use
    "The network, fitted again": [0, 1],
    "… and the treebank's lexicon": [0, 1, 2, 3],
    "… and the EM lexicon": [0, 1, 2, 3, 4, 5],
    "… and its frames for all forms of the verb": [0, 1, 2, 3, 4, 5, 6],
}


class Case(NamedTuple):
    word: str
    features: Doubles  # a row for each candidate
    gold: int  # its place among them, or -1
    is_unseen_verb: bool


class Clues:
    def __init__(self, lexicon: Lexicon) -> None:
        assert lexicon.evidence is not None
        self._lexicons = lexicon.with_evidence(None), lexicon
        treebank, frames = lexicon.treebank, [split_supertag(s)[1] for s in lexicon.supertags]
        words = [*treebank.words, *[""] * len(treebank.signatures), *lexicon.evidence.words]
        counts = lexicon.evidence.counts.plus(treebank.masses.own).pooled(lexicon.supertag_of)
        self._by_stem = defaultdict[str | None, dict[str, float]](lambda: defaultdict(float))
        for row, column, count in zip(counts.rows, counts.columns, counts.values, strict=True):
            if words[row] and (frame := frames[column]):
                self._by_stem[stem(words[row].lower(), True)][frame] += count
                self._by_stem[None][frame] += count

    def _stems_lift(self, word: str, frame: str | None) -> float:
        own, every = self._by_stem[stem(word.lower(), True)], self._by_stem[None]
        if not frame or not (usual := every[frame] / sum(every.values())):
            return 0.0
        return float(np.log((own[frame] / usual + SMOOTHING) / (sum(own.values()) + SMOOTHING)))

    def of(self, word: str, supertags: Sequence[str], scores: Doubles) -> Doubles:
        tags, frames = zip(*map(split_supertag, supertags), strict=True)
        columns = [scores, np.array(list(map(is_verb, tags)), float)]
        for lexicon in self._lexicons:
            shares, by_tag = lexicon.frames(word), defaultdict[str, float](float)
            for supertag, share in shares.items():
                by_tag[split_supertag(supertag)[0]] += share
            columns.append(np.log([shares.get(one, 0) + FLOOR for one in supertags]))
            columns.append(np.log([by_tag[tag] + FLOOR for tag in tags]))
        return np.column_stack([*columns, [self._stems_lift(word, frame) for frame in frames]])


def cases_of(network: Network, lexicon: Lexicon, trees: list[Tree]) -> Iterator[Case]:
    """The words that are rare as verbs in the treebank, and that are or may be verbs here."""
    clues, names = Clues(lexicon), network.inventory.trees.supertags
    are_verbs = np.array(list(map(is_verb, names)))
    for batch in minibatch(trees, 100):
        sentences = list(map(Tree.words, batch))
        vectors = network.encode(sentences, False)[0]
        scores = log_softmax(network.spans.get_ref("supertags").predict(vectors), axis=1)
        golds = (gold for tree in batch for gold in supertags_of(annotate(tree)))
        words = (word for sentence in sentences for word in sentence)
        for word, gold, own in zip(words, golds, scores, strict=True):
            times = lexicon.times_seen_as_verb(word)
            if times < RARE and (is_verb(gold) or np.exp(own) @ are_verbs > 0.02):
                best = np.argsort(-own)[:CANDIDATES]
                supertags = [names[i] for i in best]
                place = supertags.index(gold) if gold in supertags else -1
                features = clues.of(word, supertags, own[best])
                yield Case(word, features, place, is_verb(gold) and not times)


def fit(features: Doubles, gold: Ints) -> Doubles:
    rows = np.arange(len(gold))

    def loss(weights: Doubles) -> tuple[float, Doubles]:
        scores = log_softmax(features @ weights, axis=1)
        expected = np.einsum("ij,ijk->k", np.exp(scores), features)
        return -scores[rows, gold].sum(), expected - features[rows, gold].sum(axis=0)

    weights: Doubles = minimize(loss, np.eye(features.shape[2])[0], jac=True).x
    return weights


def cross_validated(cases: Sequence[Case], columns: list[int]) -> Ints:
    """Each case's best candidate, by weights that were fitted to other words."""
    features = np.array([one.features[:, columns] for one in cases])
    gold, best = np.array([one.gold for one in cases]), np.zeros(len(cases), np.int32)
    folds = np.array([hash_text(one.word.lower()) % FOLDS for one in cases])
    for fold in range(FOLDS):
        is_known = (folds != fold) & (gold >= 0)
        weights = fit(features[is_known], gold[is_known])
        best[folds == fold] = (features[folds == fold] @ weights).argmax(axis=1)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gold", nargs="+", help="treebanks, which are scored together")
    parser.add_argument("--model", help="a pipeline that has learned from text (default: bundled)")
    options = parser.parse_args()
    nlp = load_parser(options.model)
    if (lexicon := lexicon_of(nlp)).evidence is None:
        parser.error("this pipeline has learned from no text. Run `spacy-supertag em` first.")
    cases = list(cases_of(require_network(nlp), lexicon, list(read_clean_trees(options.gold))))
    gold, is_unseen = map(np.array, zip(*(one[2:] for one in cases), strict=True))
    choices = {name: cross_validated(cases, columns) for name, columns in INPUTS.items()}
    rows, before = [], (gold == 0)[is_unseen]
    for name, best in ({"The network": np.zeros_like(gold)} | choices).items():
        right = (best == gold)[is_unseen]
        fewer = percent(1 - (~right).sum() / (~before).sum() if not before.all() else None)
        p = mcnemar(before.tolist(), right.tolist())
        rows.append([name, str((~right).sum()), fewer, f"{p:.4f}", str((best != gold).sum())])
    header = f"Errors on unseen verbs ({is_unseen.sum()})", "% fewer", "p"
    print_table(["Inputs", *header, f"Errors on all these words ({len(cases)})"], rows)


if __name__ == "__main__":
    main()
