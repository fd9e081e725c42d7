"""The tables of Koo, Carreras and Collins (2008): parsers with and without cluster features."""

import argparse
import random
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spacy_supertag.clusters.bigrams import count_bigrams
from spacy_supertag.clusters.brown import bit_strings
from spacy_supertag.clusters.paths import read_clusters
from spacy_supertag.corpus.treebanks import read_dependencies
from spacy_supertag.dependency.model import TOP_WORDS, DependencyModel
from spacy_supertag.dependency.parser import Design, LinearParser
from spacy_supertag.evaluation.dependencies import (
    Attachments,
    attachment_scores,
    attachments,
    sign_tests,
)
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.treebank.conllu import NO_RELATION, ROOT_RELATION, Sentence, Word
from spacy_supertag.treebank.spelling import plain
from spacy_supertag.util.arrays import offsets_of

MOST_EPOCHS, PATIENCE = 12, 1
PAPER_TOP_WORDS = 800
OWN_CLUSTERS = 100
HELD_OUT = 10  # without a dev set, every tenth training sentence is one


class Setup(NamedTuple):
    size: int
    order: int
    labelled: bool = False
    use_tags: bool = True
    clusters: bool = False
    tagger_clusters: bool = False
    top_words: int = TOP_WORDS

    def with_clusters(self) -> "Setup":
        return self._replace(clusters=True, tagger_clusters=True)


def parse(model: DependencyModel, sentences: Sequence[Sentence]) -> Iterator[Sentence]:
    for start in range(0, len(sentences), 100):
        run = sentences[start : start + 100]
        lengths = np.array(list(map(len, run)), np.int32)
        rows = model.attributes.of([word.text for own in run for word in own], lengths)
        heads, relations, _ = model.parse(rows, lengths)
        for first, sentence in zip(offsets_of(lengths).tolist(), run, strict=False):
            places = range(first, first + len(sentence))
            names = (
                ROOT_RELATION if heads[i] == i else model.labels.relations[relations[i]]
                for i in places
            )
            yield [Word("", heads[i] - first, name) for i, name in zip(places, names, strict=True)]


class Experiment:
    def __init__(self, options: argparse.Namespace) -> None:
        self.train = list(read_dependencies([options.train]))
        self.test = list(read_dependencies([options.test]))
        if options.dev:
            self.dev = list(read_dependencies([options.dev]))
        else:
            self.dev = self.train[::HELD_OUT]
            del self.train[::HELD_OUT]
        self.clusters = (
            read_clusters(options.clusters) if options.clusters else self._own_clusters()
        )
        self.projective, self.punctuation = not options.crossing, options.punctuation
        self.run, self._started = cache(self._run), cache(self._start)

    def _own_clusters(self) -> dict[str, str]:
        bigrams = count_bigrams(([plain(word.text) for word in own] for own in self.train), 2)
        return dict(zip(bigrams.words, bit_strings(bigrams, OWN_CLUSTERS, 1), strict=True))

    def _sample(self, size: int) -> list[Sentence]:
        """Each sample holds the smaller ones, and keeps the treebank's order for jackknifing."""
        order = random.Random(0).sample(range(len(self.train)), len(self.train))
        return [self.train[i] for i in sorted(order[:size])]

    def _start(self, size: int, use_tags: bool, clusters: bool, top_words: int) -> DependencyModel:
        paths, design = self.clusters if clusters else {}, Design(use_tags=use_tags)
        return DependencyModel.start(self._sample(size), design, paths, top_words)

    def _attachments(self, model: DependencyModel, gold: list[Sentence]) -> list[Attachments]:
        pairs = zip(parse(model, gold), gold, strict=True)
        return [attachments(ours, theirs, self.punctuation) for ours, theirs in pairs]

    def _run(self, setup: Setup) -> list[Attachments]:
        """The test results of the epoch that is best on dev."""
        tagged = self._started(setup.size, setup.use_tags, setup.tagger_clusters, TOP_WORDS)
        attributes = self._started(setup.size, False, True, setup.top_words).attributes
        design = Design(setup.order, self.projective, setup.labelled, setup.use_tags)
        labels = (
            tagged.labels if setup.labelled else tagged.labels._replace(relations=[NO_RELATION])
        )
        parser = LinearParser.untrained(design, len(labels.relations), setup.clusters)
        model = DependencyModel(labels, attributes, tagged.tagger, parser)
        model.training_tags = tagged.training_tags
        sentences, best, best_epoch, state = self._sample(setup.size), -1.0, 0, {}
        for epoch in range(1, MOST_EPOCHS + 1):
            random.Random(epoch).shuffle(sentences)
            model.learn(sentences)
            scores = attachment_scores(self._attachments(model, self.dev))
            if (score := scores["las" if setup.labelled else "uas"]) > best:
                best, best_epoch, state = score, epoch, parser.to_state()
            elif epoch - best_epoch > PATIENCE:
                break
        model.parser = LinearParser.from_state(state)
        print(f"{setup}: {percent(best)} on dev after epoch {best_epoch}", file=sys.stderr)
        return self._attachments(model, self.test)

    def score(self, setup: Setup, measure: str = "uas") -> float:
        return float(attachment_scores(self.run(setup))[measure])

    def gain(self, without: Setup, setup: Setup, measure: str = "uas") -> list[str]:
        before, after = self.score(without, measure), self.score(setup, measure)
        p = sign_tests(self.run(without), self.run(setup))[measure]
        return [percent(before), percent(after), f"{100 * (after - before):+.2f}", f"{p:.4f}"]


def report(experiment: Experiment, sizes: list[int], everything: bool) -> None:
    def table(rows: list[tuple[str, Setup, Setup, str]]) -> None:
        print_table(
            ["", "Order", "Without clusters", "With", "Gain", "p"],
            ([name, str(a.order), *experiment.gain(a, b, measure)] for name, a, b, measure in rows),
        )

    def pairs(name: str, measure: str, *bases: Setup) -> list[tuple[str, Setup, Setup, str]]:
        return [(name, base, base.with_clusters(), measure) for base in bases]

    whole = [Setup(sizes[-1], order) for order in (1, 2)]
    labelled = [setup._replace(labelled=True) for setup in whole]
    table(
        pairs("Unlabelled, UAS", "uas", *whole)
        + pairs("Labelled, UAS", "uas", *labelled)
        + pairs("Labelled, LAS", "las", *labelled)
    )
    if not everything:
        return
    curve = [Setup(size, order) for size, order in product(sizes, (1, 2))]
    table([row for base in curve for row in pairs(f"{base.size} sentences", "uas", base)])
    table(pairs("No tags", "uas", *(setup._replace(use_tags=False) for setup in whole)))
    ends = [Setup(size, 2) for size in (sizes[0], sizes[-1])]
    limited = whole[1].with_clusters()._replace(top_words=PAPER_TOP_WORDS)
    table(
        [(f"The same tags, {s.size} sentences", s, s._replace(clusters=True), "uas") for s in ends]
        + [(f"Only the top {PAPER_TOP_WORDS} words", whole[1], limited, "uas")]
    )


def plot(experiment: Experiment, sizes: list[int], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel="Training sentences", ylabel="UAS", xscale="log")
    for order, clusters in product((2, 1), (True, False)):
        setups = [Setup(size, order, False, True, clusters, clusters) for size in sizes]
        scores = [100 * experiment.score(setup) for setup in setups]
        style = f"C{2 - order}o{'-' if clusters else '--'}"
        axes.plot(sizes, scores, style, label=f"dep{order}{'c' * clusters}")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.minorticks_off()
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train")
    parser.add_argument("test")
    parser.add_argument("--dev", help="default: a tenth of the training sentences")
    parser.add_argument("--clusters", help="a paths file (default: cluster the training words)")
    parser.add_argument("--crossing", action="store_true", help="let arcs cross")
    parser.add_argument(
        "--punctuation", action="store_true", help="score it too, as the paper does for Czech"
    )
    parser.add_argument(
        "--sizes",
        type=int,
        nargs="*",
        default=[],
        help="adds a learning curve and the other tables",
    )
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()

    experiment = Experiment(options)
    sizes = [*options.sizes, len(experiment.train)]
    options.output.mkdir(parents=True, exist_ok=True)
    with open(options.output / "tables.md", "w", encoding="utf-8") as out, redirect_stdout(out):
        report(experiment, sizes, bool(options.sizes))
    if options.sizes:
        plot(experiment, sizes, options.output / "plot.png")


if __name__ == "__main__":
    main()
