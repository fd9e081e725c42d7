"""The loss of a conditional random field over unlabelled binary bracketings (Zhang et al. 2020)."""
from libc.stdint cimport int32_t

from .bracketings cimport (
    Tables,
    fill_inside,
    fill_outside,
    score_spans,
    score_spans_gradient,
    table_floats,
    tables_in,
)

import numpy as np


def loss_and_gradient(const float[:, ::1] edges, const float[::1] weights,
                      const int32_t[::1] lengths, const int32_t[:, :] gold,
                      const float[::1] shares=None):
    """The negative log-likelihood of `gold`, and its gradients for `edges` and `weights`.

    edges: (words, 2 * width). A span scores `weights @ relu(a + b)`, where `a` is the left half of
        its first word's row, and `b` the right half of its last word's.
    weights: (width,), a multiple of 16.
    lengths: (sentences,). None is 0.
    gold: (spans, 2). The first and last word of the 2n - 1 spans of each sentence's bracketing.
    shares: (spans,). A teacher's marginal for each span of `gold`, which may then have any number.
    """
    if weights.shape[0] % 16 or edges.shape[1] != 2 * weights.shape[0]:
        raise ValueError("The span width must be a multiple of 16, and half that of the edges.")
    if np.sum(lengths) != edges.shape[0] or np.min(lengths, initial=1) < 1:
        raise ValueError("The sentence lengths do not add up to the number of words.")
    if shares is None:
        shares = np.ones(2 * edges.shape[0] - lengths.shape[0], np.float32)
    if gold.shape[0] != shares.shape[0]:
        raise ValueError("A bracketing of n words has 2n - 1 spans.")
    cdef float[::1] memory = np.empty(4 * table_floats(np.max(lengths, initial=1)), np.float32)
    cdef float[:, ::1] d_edges = np.zeros_like(edges)
    cdef float[::1] d_weights = np.zeros_like(weights)
    cdef int width = weights.shape[0], offset = 0, span = 0, sentence, place
    cdef double loss = 0
    cdef Tables t
    with nogil:
        for sentence in range(lengths.shape[0]):
            t = tables_in(&memory[0], lengths[sentence])
            score_spans(t, &edges[offset, 0], &edges[offset, width], &weights[0], width)
            fill_inside(t, True)
            fill_outside(t, True)
            loss += t.inside[t.n * t.stride]
            while span < gold.shape[0] and gold[span, 0] < offset + t.n:
                place = (gold[span, 1] - gold[span, 0] + 1) * t.stride + gold[span, 0] - offset
                loss -= shares[span] * t.scores[place]
                t.marginals[place] -= shares[span]
                span += 1
            score_spans_gradient(t, &edges[offset, 0], &weights[0], width, &d_edges[offset, 0],
                                 &d_weights[0])
            offset += t.n
    return loss, np.asarray(d_edges), np.asarray(d_weights)
