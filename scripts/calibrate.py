"""Report how well `Span._.confidence` is calibrated on a treebank, or fit it to one."""

import argparse
from collections import Counter
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import spacy_supertag
from spacy_supertag.attachment.pool import Options, fit_weights
from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.engine.uncertainty import DEFAULT_CALIBRATION, bracket_features, calibrated
from spacy_supertag.evaluation.attachments import Outcome, calibration_error
from spacy_supertag.evaluation.summary import precision_recall
from spacy_supertag.evaluation.trees import Comparison, compare
from spacy_supertag.files import model_files
from spacy_supertag.pcfg.posteriors import Bracket
from spacy_supertag.treebank.labels import PUNCTUATION_TAGS, ROOT
from spacy_supertag.treebank.tree import Tree, word_spans
from spacy_supertag.util.arrays import Doubles

BINS = 10


class Judged(NamedTuple):
    """A parsed sentence, with a row of features and a verdict for each bracket."""

    features: Doubles
    is_right: list[bool]
    comparison: Comparison


def verdicts(brackets: list[Bracket], gold: Tree) -> list[bool]:
    """Whether each bracket is in the gold tree, as EVALB counts them."""
    kept = [0, *accumulate(leaf.label not in PUNCTUATION_TAGS for leaf in gold.leaves())]

    def scored(start: int, end: int, category: str) -> Bracket:
        return kept[start], kept[end], "ADVP" if category == "PRT" else category

    spans = (span for span in word_spans(gold) if span[0].children and span[0].label != ROOT)
    unmatched = Counter(scored(start, end, node.category) for node, start, end in spans)
    found = []
    for bracket in brackets:
        found.append(unmatched[scored(*bracket)] > 0)
        unmatched[scored(*bracket)] -= 1
    return found


def judge(nlp: Any, gold: list[Tree]) -> list[Judged]:
    parser, found = nlp.get_pipe("pcfg_parser"), []
    docs = nlp.pipe(doc_from_sentences(nlp.vocab, [tree.words()]) for tree in gold)
    for doc, own in zip(docs, gold, strict=True):
        tree, vectors = doc[:]._.tree, doc.tensor if doc.tensor.size else None
        if vectors is None and parser.use_scorer:
            vectors = parser.sentence_vectors(doc[:], own.words())
        brackets, features = bracket_features(parser.tree_model, tree, vectors)
        if brackets:
            found.append(Judged(features, verdicts(brackets, own), compare([tree], [own])))
    return found


def fitted(sentences: list[Judged]) -> list[float]:
    """Logistic regression, as a choice between each bracket's row and a row of zeros."""
    features = np.vstack([sentence.features for sentence in sentences])
    is_right = np.concatenate([sentence.is_right for sentence in sentences])
    scores = np.stack([features, np.zeros_like(features)], axis=1).reshape(-1, features.shape[1])
    options = Options(scores, np.arange(len(features), dtype=np.int32).repeat(2))
    right = np.column_stack([is_right, ~is_right]).ravel()
    return list(fit_weights(options, right, np.array(DEFAULT_CALIBRATION)).round(4).tolist())


def report(name: str, sentences: list[Judged], weights: list[float] | None) -> list[Outcome]:
    shares = [calibrated(sentence.features, weights) for sentence in sentences]
    outcomes = [
        outcome
        for sentence, own in zip(sentences, shares, strict=True)
        for outcome in map(Outcome, sentence.is_right, own.tolist())
    ]
    order = np.argsort([-own.mean() for own in shares], kind="stable")
    every, surest = (
        100 * precision_recall([sentences[i].comparison for i in own], "brackets")["f"]
        for own in (order, order[: (len(order) + 1) // 2])
    )
    print(
        f"{name}: {len(outcomes):,} brackets, calibration error {calibration_error(outcomes):.3f}, "
        f"F1 {every:.1f}, F1 of the surest half of the sentences {surest:.1f}"
    )
    return outcomes


def plot(outcomes: dict[str, list[Outcome]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.5, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="0.7", linestyle="--", label="perfect")
    for name, own in outcomes.items():
        right, shares = np.array(own, float).T
        bins = np.minimum(shares * BINS, BINS - 1).astype(int)
        counts = np.bincount(bins)
        points = [
            np.bincount(bins, y)[counts >= 20] / counts[counts >= 20] for y in (shares, right)
        ]
        axes.plot(*points, marker="o", label=name)
    axes.set(xlabel="Confidence", ylabel="Share of brackets that are right")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="+", type=Path, help="files or folders of gold trees")
    parser.add_argument("--model", help="by default the bundled pipeline")
    parser.add_argument("--fit", action="store_true", help="fit to them, and rewrite the model")
    parser.add_argument("--plot", type=Path, help="where to draw the reliability plot")
    options = parser.parse_args()

    nlp = spacy_supertag.load(options.model)
    pipe: Any = nlp.get_pipe("pcfg_parser")
    judged = {
        "/".join(path.parts[-2:]): judge(
            nlp, [tree for tree in read_treebank([path]) if isinstance(tree, Tree)]
        )
        for path in options.treebanks
    }
    if options.fit:
        pipe.pcfg.calibration = fitted([one for own in judged.values() for one in own])
        pipe.to_disk(Path(nlp.path or model_files.BUNDLED) / pipe.name)
        print("Weights:", *pipe.pcfg.calibration)
    outcomes = {name: report(name, own, pipe.pcfg.calibration) for name, own in judged.items()}
    if options.plot:
        plot(outcomes, options.plot)


if __name__ == "__main__":
    main()
