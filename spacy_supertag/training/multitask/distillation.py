"""A teacher's soft targets for raw sentences.

Spans are weighted by their marginal probabilities, which makes a student's loss the cross-entropy
between the two distributions over bracketings (Wang et al. 2021, "Structural knowledge
distillation"). Such sentences are model-labelled.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...dependency.arcs import Squares
from ...engine._agreement import ArcScores
from ...engine.agreement import span_bonuses
from ...engine.inventory import Inventory
from ...engine.trees import SpanVote
from ...neural import _rows, arc_scorer, span_scorer
from ...neural.soft_targets import CHOICES, Records, Soft, write_targets
from ...pcfg.span_labels import bracket_categories
from ...semantics.roles.problems import NO_PROBLEMS
from ...semantics.roles.syntax import Syntax
from ...treebank.harmonising import SECTIONS
from ...util.arrays import Floats, Ints, offsets_of
from .instances import (
    COARSE_TAG,
    FEATURES,
    FINE_TAG,
    HEAD,
    RELATION,
    SPAN,
    SUPERTAG,
    WORD,
    Instance,
)
from .network import Network

_BEAM, _MOST_SPANS_PER_WORD = 3.5, 6
_LEAST_MARGINAL, _LEAST_SHARE_OF_BEST = 0.02, 0.004
_OPINION_WEIGHT = 0.25  # against that of our own arcs in the chart. It was chosen on MASC dev


def label(
    teacher: Network,
    sentences: Sequence[Sequence[str]],
    has_sections: bool = False,
    syntax: Syntax | None = None,
    other_heads: Ints | None = None,
) -> list[Instance]:
    """With `has_sections`, the text may get CRAFT's labels for titles, headings and captions.

    With the sentences' `syntax`, from any parser, they also get roles if the teacher has that head.
    `other_heads` are a second opinion on the spans: another parser's head for each word, in any
    scheme, counted through all the sentences.
    """
    vectors = teacher.encode(sentences, False)[0]
    lengths = np.array(list(map(len, sentences)), np.int32)
    targets = np.zeros(len(vectors), WORD)
    votes = [] if other_heads is None else _votes(teacher, vectors, lengths, other_heads)
    spans, counts = _label_spans(teacher, vectors, lengths, targets, has_sections, votes)
    _label_arcs(teacher, vectors, lengths, targets)
    write_targets(targets, FEATURES, _likeliest_of_scores(teacher.features.predict(vectors)))
    bounds = (pairwise(offsets_of(sizes).tolist()) for sizes in (lengths, counts))
    roles = [NO_PROBLEMS] * len(sentences)
    if syntax and teacher.labeler:
        roles = teacher.labeler.teach(syntax, vectors).split(lengths)
    return [
        Instance(words, targets[slice(*own)], spans[slice(*own_spans)], own_roles)
        for words, own, own_spans, own_roles in zip(sentences, *bounds, roles, strict=True)
    ]


def completed(gold: Instance, labelled: Instance) -> Instance:
    """A treebank's sentence with a teacher's labels for the layers that the treebank lacks."""
    targets = gold.targets.copy()
    lacking = [] if gold.has_arcs else [HEAD, RELATION, FINE_TAG, COARSE_TAG, FEATURES]
    lacking += [] if len(gold.spans) else [SUPERTAG]
    for field in WORD.names or ():
        targets[field][:, lacking] = labelled.targets[field][:, lacking]
    spans = gold.spans if len(gold.spans) else labelled.spans
    roles = gold.roles if len(gold.roles.predicates) else labelled.roles
    return Instance(gold.words, targets, spans, roles)


def _likeliest(probabilities: Floats) -> Soft:
    rows = np.ascontiguousarray(probabilities)
    return Soft(*_rows.best_columns(rows, CHOICES, _LEAST_SHARE_OF_BEST))


def _likeliest_of_scores(scores: Floats) -> Soft:
    _rows.softmax(scores)
    return _likeliest(scores)


def _votes(teacher: Network, vectors: Floats, lengths: Ints, heads: Ints) -> list[SpanVote]:
    """What each span that is at all likely gains or loses as a phrase, by its fit to these arcs."""
    names, squares = teacher.inventory.trees, Squares(lengths)
    found = span_scorer.score_spans(
        teacher.spans, vectors, lengths, names.sizes, 2 * _BEAM, 2 * _MOST_SPANS_PER_WORD
    )
    arcs = np.full(squares.size, -np.inf, np.float32)
    arcs[squares.places(heads)] = 0
    is_punctuation = Inventory(names.supertags).is_punctuation[found.supertags.argmax(axis=1)]
    phrases = [i for i, name in enumerate(names.span_labels[0]) if bracket_categories(name)]
    bonuses = span_bonuses(ArcScores(arcs, lengths), found.spans, is_punctuation)
    bonuses *= _OPINION_WEIGHT * found.labels[:, phrases].sum(axis=1)
    return list(map(SpanVote, *found.spans.T.tolist(), bonuses.tolist()))


def _label_spans(
    teacher: Network,
    vectors: Floats,
    lengths: Ints,
    targets: Records,
    has_sections: bool,
    votes: list[SpanVote],
) -> tuple[Records, Ints]:
    """Write the supertags to `targets`. Return the spans, and each sentence's number of them."""
    names = teacher.inventory.trees
    found = span_scorer.score_spans(
        teacher.spans, vectors, lengths, names.sizes, _BEAM, _MOST_SPANS_PER_WORD, votes
    )
    write_targets(targets, SUPERTAG, _likeliest(found.supertags))
    kept = found.marginals >= _LEAST_MARGINAL
    owners = np.repeat(np.arange(len(lengths)), np.diff(found.span_offsets))[kept]
    spans, labels = np.zeros(len(owners), SPAN), found.labels[kept]
    spans["ends"] = found.spans[kept] - offsets_of(lengths)[owners, None]
    spans["marginal"] = found.marginals[kept]
    for column, categories in enumerate(() if has_sections else names.span_labels[0]):
        if SECTIONS.intersection(categories.replace("@", "").split()):
            labels[:, column] = 0
    for kind, part in enumerate(np.hsplit(labels, np.cumsum(names.sizes[:-1]))):
        write_targets(spans, kind, _likeliest(part))
    return spans, np.bincount(owners, minlength=len(lengths)).astype(np.int32)


def _label_arcs(teacher: Network, vectors: Floats, lengths: Ints, targets: Records) -> None:
    found = arc_scorer.score_arcs(teacher.arcs, vectors, lengths)
    firsts = np.repeat(offsets_of(lengths)[:-1], lengths)
    places = np.flatnonzero(found.arcs > np.log(_LEAST_SHARE_OF_BEST)).astype(np.int32)
    arcs = Squares(lengths).arcs(places)
    table = np.zeros((len(vectors), lengths.max()), np.float32)
    table[arcs[:, 1], arcs[:, 0] - firsts[arcs[:, 1]]] = np.exp(found.arcs[places])
    heads = _likeliest(table)
    write_targets(targets, HEAD, heads)
    write_targets(targets, RELATION, _likeliest(found.relations(heads.best.clip(0) + firsts)))
    parts = np.hsplit(found.tags, [len(teacher.inventory.arcs.fine_tags)])
    for column, part in zip((FINE_TAG, COARSE_TAG), parts, strict=True):
        write_targets(targets, column, _likeliest_of_scores(part))
