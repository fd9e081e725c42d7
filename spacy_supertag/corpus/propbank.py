"""PropBank's sentences as training data, and scoring a pipeline against them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.util import minibatch
from tqdm import tqdm

from ..doc.batch import Batch, doc_from_sentences
from ..doc.roles import propositions_of, store_propositions
from ..errors import ModelError
from ..evaluation.roles import score_propositions
from ..files.reading import Source
from ..files.writing import open_output
from ..loading import pipes_of
from ..treebank.propbank import AUXILIARIES, Annotation, Proposition, joined

_SENTENCES_AT_ONCE = 256


def parsed(nlp: Language, sentences: Iterable[Sequence[str]]) -> Iterator[Doc]:
    """A Doc for each sentence, from its words."""
    return iter(nlp.pipe(doc_from_sentences(nlp.vocab, [words]) for words in sentences))


def write_role_data(
    nlp: Language, sentences: Iterable[Annotation], path: Source, sentences_per_doc: int
) -> None:
    """Write a `.spacy` file with the gold roles, and with the trees and lemmas of `nlp`."""
    docs = DocBin(["LEMMA", "TAG", "SENT_START"], store_user_data=True)
    groups = minibatch(tqdm(sentences, unit=" sentences", delay=2, disable=None), sentences_per_doc)
    inputs = ((doc_from_sentences(nlp.vocab, [one.words for one in own]), own) for own in groups)
    for doc, group in nlp.pipe(inputs, as_tuples=True):
        store_propositions(doc, joined(group))
        docs.add(doc)
    with open_output(path) as stream:
        stream.write(docs.to_bytes())


def score_roles(nlp: Language, gold: Sequence[Annotation]) -> dict[str, Any]:
    """With the predicates `given`, and with them `found` too."""
    if not (pipes := pipes_of(nlp, "role_labeler")):
        raise ModelError("The pipeline has no role_labeler.")
    found, given, start = list[Proposition](), list[Proposition](), 0
    progress = tqdm(gold, unit=" sentences", delay=2, disable=None)
    for group in minibatch(progress, _SENTENCES_AT_ONCE):
        docs = list(parsed(nlp, (one.words for one in group)))
        batch, pipe = Batch(docs), pipes[-1]
        places, start = range(start, start + len(batch)), start + len(batch)
        found += (one.renumbered(places) for one in propositions_of(batch))
        words = [one.predicate for one in joined(group) if one.sense not in AUXILIARIES]
        pipe.set_annotations(docs, pipe.predict(docs, np.array(words, np.int32)))
        given += (one.renumbered(places) for one in propositions_of(batch))
    right = joined(gold)
    return {"given": score_propositions(given, right), "found": score_propositions(found, right)}
