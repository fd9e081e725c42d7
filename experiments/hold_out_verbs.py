"""Split a treebank as Deoskar, Mylonakis and Sima'an did, so that some verbs are never seen.

dev.mrg and test.mrg get the sentences with the verbs in dev.txt and test.txt. The rest: train.mrg.
"""

import argparse
import random
from collections import Counter, defaultdict
from pathlib import Path

from spacy_supertag import Tree, write_trees
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.treebank.frames import split_supertag, supertags
from spacy_supertag.treebank.labels import is_verb

LEAST, MOST = 8, 20  # times seen; the paper's verbs have 11 on average
LEAST_VERB_SHARE = 0.8


def candidates(trees: list[Tree]) -> list[str]:
    """Words of middling frequency that are mostly verbs, and have more than one frame."""
    seen: Counter[str] = Counter()
    frames: defaultdict[str, list[str | None]] = defaultdict(list)
    for tree in trees:
        for word, supertag in zip(tree.words(), supertags(tree), strict=True):
            seen[word.lower()] += 1
            if is_verb(supertag):
                frames[word.lower()].append(split_supertag(supertag)[1])
    return sorted(
        word
        for word, own in frames.items()
        if word.isalpha()
        and LEAST <= len(own) <= MOST
        and len(own) >= LEAST_VERB_SHARE * seen[word]
        and len(set(own)) > 1
    )


def hold_out(trees: list[Tree], count: int, output: Path) -> None:
    chosen = random.Random(0).sample(candidates(trees), 2 * count)
    verbs = {"test": sorted(chosen[:count]), "dev": sorted(chosen[count:])}
    parts: defaultdict[str, list[Tree]] = defaultdict(list)
    for tree in trees:
        words = {word.lower() for word in tree.words()}
        parts[next((n for n in verbs if not words.isdisjoint(verbs[n])), "train")].append(tree)
    for name, part in parts.items():
        write_trees(part, output / f"{name}.mrg")
        print(f"{name}: {len(part)} sentences")
    for name, own in verbs.items():
        (output / f"{name}.txt").write_text("\n".join(own), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank")
    parser.add_argument("output", type=Path)
    parser.add_argument("--verbs", type=int, default=110, help="for each of dev and test")
    options = parser.parse_args()
    hold_out(list(read_clean_trees([options.treebank])), options.verbs, options.output)
