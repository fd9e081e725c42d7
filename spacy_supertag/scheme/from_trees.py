"""All that follows from a tree alone: each word's tag, part of speech, head and relation."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..treebank.conllu import Sentence, Word
from ..treebank.flat import Trees
from ..treebank.tree import Tree
from ..util.arrays import offsets_of
from .converter import bundled
from .features import Source, named, strings
from .words import parts_of_speech


def sentences_of(trees: Sequence[Tree], scheme: str) -> list[Sentence]:
    """For Penn-style trees of English, each with at least one word."""
    flat, leaves = Trees.of(trees), [tree.leaves() for tree in trees]
    tags = [leaf.category for own in leaves for leaf in own]
    source = Source(flat.words, np.array(list(map(len, leaves)), np.int32), named(tags), flat)
    heads, relations = bundled("ud")(source)
    if scheme == "spacy":
        heads, relations = bundled("spacy")(source._replace(heads=heads, relations=relations))
    names, bounds = strings(relations), offsets_of(source.lengths)
    places = (heads - bounds[:-1].repeat(source.lengths)).tolist()
    parts = strings(parts_of_speech(scheme, flat.words, source.tags, relations))
    words = list(map(Word, flat.words, places, names, tags, parts))
    return [words[start:end] for start, end in pairwise(bounds)]
