"""Collective against independent generation (Coppola et al. 2011, table 3), over random seeds.

Each seed draws the labelled and the raw problems again, with replacement. The intervals are 95%
percentile bootstraps of the mean gain: over the seeds alone, and over the dev cases as well.
"""

import argparse
import random
from collections import Counter
from pathlib import Path

import numpy as np
from pp_experiment import Corpus, bundled

from spacy_supertag.attachment.discriminative import train_perceptron
from spacy_supertag.attachment.lexical import Lexical, groups_of, learn_from_text
from spacy_supertag.evaluation.tables import percent, print_table
from spacy_supertag.training.attachment.raw_problems import raw_problems
from spacy_supertag.util.arrays import Doubles

PAPER_ROUNDS = 4
RESAMPLES = 2000


def interval(gains: Doubles, with_cases: bool) -> str:
    """`gains` has a row for each seed and a column for each case."""
    generator, (seeds, cases), means = np.random.default_rng(0), gains.shape, []
    for _ in range(RESAMPLES):
        by_case = gains[generator.integers(seeds, size=seeds)].mean(axis=0)
        means.append(np.mean(generator.choice(by_case, cases) if with_cases else by_case))
    return " to ".join(f"{100 * end:+.2f}" for end in np.percentile(means, [2.5, 97.5]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with masc/ and craft/")
    parser.add_argument("text", type=Path, help="a file or folder, with one sentence a line")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--work", type=Path, help="a folder for the problems of the raw text")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()

    nlp, terms = bundled()
    train, *devs = (
        Corpus(options.data / name, nlp, terms) for name in ("masc/train", "masc/dev", "craft/dev")
    )
    raw = list(raw_problems(options.text, None, True, [], options.work, options.jobs).elements())
    print(f"{len(raw):,} raw problems, {sum(len(one) > 2 for one in raw):,} of them with PPs.\n")
    cases, tuning = [dev.subset("binary") for dev in devs], devs[0].groups
    right: list[list[list[bool]]] = [[] for _ in devs]  # the two models alternate
    for generator in map(random.Random, range(options.seeds)):
        labelled = groups_of(generator.choices(train.solved, k=len(train.solved)), terms)
        start = Lexical(train_perceptron("first", labelled, tuning), None).tuned(tuning)
        problems = Counter(generator.choices(raw, k=len(raw)))
        for collective in (False, True):
            *_, model = learn_from_text(problems, terms, start, collective, PAPER_ROUNDS)
            for dev, words, own in zip(devs, cases, right, strict=True):
                results = dev.results(Lexical(None, model))
                own.append([results[word] for word in words])

    rows = []
    for name, own in zip(("MASC", "CRAFT"), right, strict=True):
        apart, together = np.array(own[::2], float), np.array(own[1::2], float)
        gains = together - apart
        means = (percent(side.mean()) for side in (apart, together, gains))
        intervals = interval(gains, False), interval(gains, True)
        rows.append([f"{name} ({gains.shape[1]})", *means, *intervals])
    header = ["Dev, binary", "Independent", "Collective", "Gain", "Over seeds", "… and cases"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
