"""Sarkar's experiment: some of a treebank is labelled, and the trees of the rest are hidden."""

import argparse
import random
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.evaluation.significance import p_values
from spacy_supertag.evaluation.summary import summarise
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.evaluation.trees import Comparison
from spacy_supertag.ltag.cotraining import SARKAR, SELECTIONS, Round, Settings
from spacy_supertag.ltag.derivations import compose, extract
from spacy_supertag.ltag.lexicon import Dictionary
from spacy_supertag.training import cotraining
from spacy_supertag.training.work import Work
from spacy_supertag.treebank.tree import Tree, bare

SEED, SELF = "The seed alone", "Self-training"
SYSTEMS = {
    "self": (SELF, Settings(self_training=True)),
    **{name: (f"Co-training, {name}", Settings(name)) for name in SELECTIONS},
    "paper": ("Co-training, as in the paper", SARKAR),
}
# All but the first are oracles. The last one has even read the trees that it is scored on.
DICTIONARIES = {
    "honest": "",
    "oracle": ", oracle",
    "hard": ", hard oracle",
    "leaked": ", hard oracle with dev and test",
}


def bracket_cells(results: Sequence[Comparison]) -> list[str]:
    scores = summarise(results)["brackets"]
    return [percent(scores[measure]) for measure in "prf"]


def whole_treebank(train: Sequence[Tree], test: Sequence[Tree]) -> None:
    same = sum(compose(extract(tree), tree.words()) == bare(tree) for tree in train)
    print(f"Composing gives back {same:,} of {len(train):,} trees: {percent(same / len(train))}%")
    _, parser = cotraining.views_after(cotraining.Data(train, [], [], Dictionary()), [])
    cells = bracket_cells(cotraining.comparisons(parser, test))
    print_table(["", "P", "R", "F1"], [["All of train", *cells]])


def compare_systems(
    data: cotraining.Data, test: Sequence[Tree], names: Sequence[str], work: Work
) -> dict[str, list[Round]]:
    systems = dict(SYSTEMS[name] for name in names)
    curves = {name: cotraining.run_rounds(data, own, work) for name, own in systems.items()}
    kept: dict[str, list[Round]] = {SEED: []}
    kept |= {name: own[: cotraining.best_of(own) + 1] for name, own in curves.items()}
    results = {
        name: cotraining.comparisons(cotraining.views_after(data, rounds)[1], test)
        for name, rounds in kept.items()
    }
    baselines = [name for name in (SEED, SELF) if name in results]
    rows = [
        [name, str(max(len(kept[name]) - 1, 0)), *bracket_cells(own)]
        + [f"{p_values(own, results[other])['brackets']:.4f}" for other in baselines]
        for name, own in results.items()
    ]
    print_table(["", "Round", "P", "R", "F1", *(f"p, {name.lower()}" for name in baselines)], rows)
    return curves


def plot(curves: dict[str, dict[str, list[Round]]], path: Path) -> None:
    figure = Figure(figsize=(1.8 + 2.2 * len(curves), 3), layout="constrained")
    panels = figure.subplots(1, len(curves), squeeze=False)[0]
    for axes, (title, systems) in zip(panels, curves.items(), strict=True):
        axes.set(xlabel="Round")
        axes.set_title(title, fontsize="medium")
        for name, rounds in systems.items():
            axes.plot([100 * one.score for one in rounds], "o-", markersize=3, label=name)
    panels[0].set(ylabel="Bracket F1 on dev")
    figure.legend(handles=panels[0].lines, loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", type=Path, help="a folder with train, dev and test")
    parser.add_argument("--systems", nargs="*", choices=SYSTEMS, default=["self", "agreement"])
    parser.add_argument(
        "--dictionaries", nargs="+", choices=DICTIONARIES, default=["honest", "oracle"]
    )
    parser.add_argument("--seeds", nargs="+", type=int, help="by default 1,000 trees and a quarter")
    parser.add_argument("--raw", type=int, help="hide only this many trees, and use no others")
    parser.add_argument("--dev-sentences", type=int, help="choose the round on a sample of dev")
    parser.add_argument("--skip-whole", action="store_true", help="do not score all of train")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    train, dev, test = (
        list(read_clean_trees([options.treebank / split])) for split in ("train", "dev", "test")
    )
    options.output.mkdir(parents=True, exist_ok=True)
    work, curves = Work(options.output / "rounds", "cotrain"), {}
    if not options.skip_whole:
        whole_treebank(train, test)
    random.Random(0).shuffle(train)
    if options.dev_sentences:
        dev = random.Random(0).sample(dev, min(options.dev_sentences, len(dev)))
    for kind in options.dictionaries:
        for size in options.seeds or (1000, len(train) // 4):
            hidden = train[size:][: options.raw]
            pool = [w for w in map(Tree.words, hidden) if len(w) <= cotraining.LONGEST_SENTENCE]
            listed = {"honest": [], "leaked": [*hidden, *dev, *test]}.get(kind, hidden)
            dictionary = cotraining.oracle_dictionary(listed, kind in ("hard", "leaked"))
            title = f"{size:,} trees{DICTIONARIES[kind]}"
            print(f"## {title}, and {len(pool):,} raw sentences\n")
            data = cotraining.Data(train[:size], pool, dev, dictionary)
            curves[title] = compare_systems(data, test, options.systems, work)
    if options.systems:
        plot(curves, options.output / "plot.png")


if __name__ == "__main__":
    main()
