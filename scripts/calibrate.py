"""Report how well `Span._.confidence` is calibrated on a treebank, or fit it to one."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

import spacy_supertag
from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.engine.uncertainty import calibrated
from spacy_supertag.evaluation.attachments import Outcome, calibration_error
from spacy_supertag.evaluation.summary import precision_recall
from spacy_supertag.files import model_files
from spacy_supertag.training.calibration import Judged, fitted, judge
from spacy_supertag.treebank.tree import Tree

BINS = 10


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
