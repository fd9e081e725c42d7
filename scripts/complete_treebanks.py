"""Have a teacher give each treebank the layers that only the others have: trees, arcs or roles.

A student then learns all of them from one pass over a sentence. The new layers are model-labelled.
"""

import argparse
from pathlib import Path

import numpy as np
from label_text import BATCH_WORDS, Labeller
from spacy.training.batchers import minibatch_by_words

from spacy_supertag.training.multitask.distillation import completed
from spacy_supertag.training.multitask.instances import HEAD, Instance, Instances
from spacy_supertag.util.arrays import Ints


def gold_heads(batch: list[Instance]) -> Ints | None:
    """They are the best second opinion on the trees."""
    if not all(one.has_arcs for one in batch):
        return None
    heads: list[int] = []
    for one in batch:
        heads += (len(heads) + one.targets["labels"][:, HEAD, 0].astype(int)).tolist()
    return np.array(heads, np.int32)


def complete(labeller: Labeller, treebank: Instances) -> Instances:
    found: list[Instance] = []
    for batch in minibatch_by_words(treebank, BATCH_WORDS, 0, False, lambda one: len(one.words)):
        labelled = labeller([one.words for one in batch], heads=gold_heads(batch))
        found += map(completed, batch, labelled)
    return Instances.of(found)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("teacher", help="as for label_text.py")
    parser.add_argument("treebanks", type=Path, nargs="+", help="from prepare_treebanks.py")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    labeller = Labeller(options.teacher)
    for path in options.treebanks:
        complete(labeller, Instances.from_disk(path)).to_disk(options.output / path.name)
