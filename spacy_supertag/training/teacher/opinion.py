"""A second opinion: the arcs that `en_core_web_trf`'s own parser reads off the stored states."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from thinc.types import Ragged

from ...doc.batch import doc_from_sentences
from ...util.arrays import Ints
from .states import StateStore


def heads_by_parser(store: StateStore, sentences: Sequence[Sequence[str]]) -> Ints:
    """Each word's head, counted through the sentences."""
    from spacy_curated_transformers.models.output import DocTransformerOutput  # it needs torch

    nlp, heads = store.pipeline, list[int]()
    docs = [doc_from_sentences(nlp.vocab, [words]) for words in sentences]
    ends = np.cumsum(list(map(len, sentences)))
    for doc, rows in zip(docs, np.split(store.last_layer(sentences), ends[:-1]), strict=True):
        lengths: Any = np.ones(len(rows), np.int32)  # as if each word were one piece
        pooled = Ragged(cast(Any, rows), lengths)
        doc._.trf_data = DocTransformerOutput(all_outputs=[pooled], last_layer_only=True)
    for doc in nlp.get_pipe("parser").pipe(docs):
        heads += [len(heads) + word.head.i for word in doc]
    return np.array(heads, np.int32)
