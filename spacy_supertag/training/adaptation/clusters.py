"""Clusters for the domain's new words. The old words keep theirs, which the weights depend on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from spacy.language import Language

from ...dependency.attributes import Attributes
from ...loading import pipes_of
from ...treebank._letters import shape
from ...treebank.spelling import plain
from ...util.arrays import numbered
from .task import Task
from .text import Text

_LEAST_COUNT = 3
_SMOOTHING = 20.0  # the sightings that the whole text's proportions are worth to a cluster


def clustered_pipes(nlp: Language) -> list[Any]:
    return [pipe for pipe in pipes_of(nlp, "cluster_parser", "pp_resolver") if pipe.clusters]


def _log_shares(counts: Any) -> Any:
    """log p(column | row), smoothed towards the columns' own shares."""
    overall = (counts.sum(axis=0) + 1) / (counts.sum() + counts.shape[1])
    return np.log((counts + _SMOOTHING * overall) / (counts.sum(axis=1)[:, None] + _SMOOTHING))


def new_clusters(text: Text, clusters: dict[str, str]) -> dict[str, str]:
    """Each new word joins the cluster that best predicts its neighbours' clusters and its form."""
    words = list(map(plain, text.spellings))
    paths = list(map(Attributes((), clusters).path, words))
    ids = numbered([None, *paths])  # the unclustered words are a class of neighbours too
    classes = np.array([ids[path] for path in paths], np.int32)
    counts = np.bincount(text.tokens, minlength=len(words))
    new = np.flatnonzero((classes[1:] == 0) & (counts[1:] >= _LEAST_COUNT)) + 1
    if len(ids) < 2 or not len(new):
        return {}

    def table(rows: Any, columns: Any, height: int) -> Any:
        cells = np.ones(len(rows), np.float32), (rows, columns)
        return sparse.coo_array(cells, (height, columns.max() + 1)).tocsr()

    places = np.arange(len(words))
    members = table(classes, places, len(ids))
    neighbours = np.where(text.tokens == 0, len(ids), classes[text.tokens])
    clues = [table(text.tokens, np.roll(neighbours, side), len(words)) for side in (1, -1)]
    for forms in ([shape(word) for word in words], [word[-2:].lower() for word in words]):
        form_ids = numbered(forms)
        clues.append(table(places, np.array([form_ids[form] for form in forms]), len(words)))
    scores = np.log(members.sum(axis=1))  # a cluster with many words is open to more
    for clue in clues:
        clue.data = np.sqrt(clue.data)  # so that one frequent phrase does not decide
        scores = scores + clue[new] @ _log_shares((members @ clue).toarray()).T.astype(np.float32)
    names = list(ids)[1:]
    return {
        words[i]: str(names[best]) for i, best in zip(new, scores[:, 1:].argmax(1), strict=True)
    }


def learn_clusters(task: Task) -> Iterator[str]:
    most = 0
    for pipe in clustered_pipes(task.nlp):
        found = new_clusters(task.text, pipe.clusters)
        pipe.clusters, most = pipe.clusters | found, max(most, len(found))
    if most:
        yield f"{most:,} new words"
