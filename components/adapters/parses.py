"""Reading the prepositional phrases of a batch, from whatever parses it has."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from spacy.attrs import DEP, ENT_TYPE, HEAD, POS, TAG
from spacy.parts_of_speech import IDS

from spacy_supertag.attachment.from_arcs import plain_relation, read_arcs
from spacy_supertag.attachment.from_trees import TreeReading, add_tree
from spacy_supertag.attachment.problems import Words
from spacy_supertag.attachment.readings import Phrase
from spacy_supertag.attachment.resolver import Parses
from spacy_supertag.attachment.terms import ENTITY_CLASSES
from spacy_supertag.doc import records
from spacy_supertag.doc.batch import Batch
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import offsets_of

_POS_BY_TAG = {"VB": "VERB AUX", "NN": "NOUN PROPN PRON NUM SYM", "IN": "ADP SCONJ"}
_TAG_OF_POS = {int(IDS[pos]): tag for tag, own in _POS_BY_TAG.items() for pos in own.split()}


def _columns(batch: Batch, *attributes: int) -> Any:
    arrays = [doc.to_array(list(attributes)).reshape(-1, len(attributes)) for doc in batch.docs]
    return np.concatenate([np.empty((0, len(attributes)), np.uint64), *arrays])[batch.rows].T


def _names(batch: Batch, ids: Any) -> tuple[list[str], list[int]]:
    """The distinct strings, and which one each word has."""
    distinct, firsts, places = np.unique(ids, return_index=True, return_inverse=True)
    pairs = zip(distinct.tolist(), batch.owners[firsts].tolist(), strict=True)
    return [batch.docs[owner].vocab.strings[one] for one, owner in pairs], places.tolist()


def entity_classes(batch: Batch, known: Collection[str]) -> dict[int, str]:
    """The term of each word in an entity of a known class."""
    if not known:
        return {}
    names, places = _names(batch, _columns(batch, ENT_TYPE)[0])
    terms = [ENTITY_CLASSES.get(name, "") for name in names]
    return {word: terms[place] for word, place in enumerate(places) if terms[place] in known}


def _tags(batch: Batch) -> list[str]:
    names, places = _names(batch, batch.words(TAG))
    tags = list(map(names.__getitem__, places))
    if "" in names:
        pairs = zip(tags, batch.words(POS).tolist(), strict=True)
        return [tag or _TAG_OF_POS.get(pos, "") for tag, pos in pairs]
    return tags


def _stored_trees(batch: Batch) -> Iterator[tuple[str, Sequence[int]]]:
    """Each tree, and the word that holds each leaf: a range, unless tokens were merged."""
    starts, bounds = batch.characters[:, 0].tolist(), offsets_of(batch.doc_lengths).tolist()
    for first, record in enumerate(batch.stored(records.TREE)):
        if record:
            text, offsets = record
            past, own = bounds[batch.owners[first] + 1], [starts[first] + i for i in offsets[::2]]
            if starts[first : min(first + len(own), past)] == own:
                yield text, range(first, first + len(own))
            else:
                yield text, [bisect_right(starts, i, first, past) - 1 for i in own]


def _add_merged_tree(reading: TreeReading, tree: Tree, places: Sequence[int]) -> None:
    own = TreeReading()
    add_tree(own, tree, 0)
    at = [*places, -1].__getitem__
    for phrase in own.phrases:
        first, last, inside, head, before = map(at, phrase[:5])
        if places.count(first) == places.count(last) == 1:
            reading.phrases.append(Phrase(first, last, inside, head, before, {}))
    reading.verbs |= {at(noun): at(verb) for noun, verb in own.verbs.items()}
    reading.particles |= {at(verb): at(word) for verb, word in own.particles.items()}
    reading.subjects |= set(map(at, own.subjects))
    reading.extents |= {at(w): range(at(r[0]), at(r[-1]) + 1) for w, r in own.extents.items()}


def read_parses(batch: Batch, classes: dict[int, str]) -> Parses:
    """A Doc keeps no scores, so the phrases have no rivals."""
    tags, trees = _tags(batch), TreeReading()
    for text, places in _stored_trees(batch):
        if "PP" in text:
            trees.leaves[places[0]] = places
            if isinstance(places, range):
                add_tree(trees, Tree.from_string(text), places[0])
            else:
                _add_merged_tree(trees, Tree.from_string(text), places)
    trees.phrases.sort(key=lambda phrase: phrase.first)

    offsets, ids = _columns(batch, HEAD, DEP)
    words = np.full(batch.doc_offsets[-1], -1)
    words[batch.rows] = np.arange(len(batch))
    heads = words[batch.rows + offsets.astype(np.int64)]
    heads = np.where(heads < 0, np.arange(len(batch)), heads)
    names, places = _names(batch, ids)
    relations = list(map([plain_relation(name) for name in names].__getitem__, places))
    arcs = read_arcs(heads.tolist(), relations, tags)
    return Parses(Words(batch.texts, tags, classes), trees, arcs)
