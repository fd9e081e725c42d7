"""Reading the prepositional phrases of a batch, from whatever parses it has."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

from spacy.attrs import POS, TAG
from spacy.parts_of_speech import IDS

from spacy_supertag.attachment.from_arcs import plain_relation, read_arcs
from spacy_supertag.attachment.from_trees import TreeReading, add_tree
from spacy_supertag.attachment.problems import Words
from spacy_supertag.attachment.readings import Phrase
from spacy_supertag.attachment.resolver import Parses
from spacy_supertag.doc import records
from spacy_supertag.doc.batch import Batch
from spacy_supertag.engine.pos import PLAINEST_TAGS
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import offsets_of

_TAG_OF_POS = {int(IDS[name]): tag for name, tag in PLAINEST_TAGS.items()}


def _tags(batch: Batch) -> list[str]:
    tags = batch.names(batch.words(TAG))
    if "" in tags:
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

    heads, relations = batch.arcs()
    arcs = read_arcs(heads.tolist(), list(map(plain_relation, relations)), tags)
    return Parses(Words(batch.texts, tags, classes), trees, arcs)
