"""A conditional random field over unlabelled binary bracketings.

A span scores `weights @ relu(first word's left half + last word's right half)` of `edges`, which
has a row for each word of a batch. `lengths` cuts the batch into sentences, none of them empty.
A span is written as the rows of its first and last word.
"""
from libc.stdint cimport int32_t

import numpy as np


cdef extern from "bracketings.h" nogil:
    void score_spans(const float*, const float*, int, int, float*)
    void score_spans_gradient(const float*, const float*, int, int, const float*, float*, float*)
    void fill_inside(const float*, int, float*, float*)
    void fill_marginals(const float*, const float*, int, float*, float*)
    void fill_regrets(const float*, const float*, int, float*, float*)

cdef enum:
    RIVALS = 4
    LEAST_ODDS = -7


cdef float[:, ::1] make_tables(const float[:, ::1] edges, const float[::1] weights,
                               const int32_t[::1] lengths):
    if weights.shape[0] % 16 or edges.shape[1] != 2 * weights.shape[0]:
        raise ValueError("The span width must be a multiple of 16, and half that of the edges.")
    cdef Py_ssize_t i, words = 0, shortest = 1, longest = 1
    for i in range(lengths.shape[0]):
        words += lengths[i]
        shortest, longest = min(shortest, lengths[i]), max(longest, lengths[i])
    if words != edges.shape[0] or shortest < 1:
        raise ValueError("The sentence lengths do not add up to the number of words.")
    return np.empty((4, (longest + 1) * longest), np.float32)


def loss_and_gradient(const float[:, ::1] edges, const float[::1] weights,
                      const int32_t[::1] lengths, const int32_t[:, :] gold,
                      const float[::1] shares=None):
    """The negative log-likelihood of `gold`, and its gradients for `edges` and `weights`.

    gold: the 2n - 1 spans of each sentence's bracketing, one sentence after another.
    shares: a teacher's marginal for each span of `gold`, which may then have any number.
    """
    cdef float[:, ::1] tables = make_tables(edges, weights, lengths)
    if shares is None:
        shares = np.ones(2 * edges.shape[0] - lengths.shape[0], np.float32)
    if gold.shape[0] != shares.shape[0]:
        raise ValueError("A bracketing of n words has 2n - 1 spans.")
    cdef float* scores = &tables[0, 0]
    cdef float* inside = &tables[1, 0]
    cdef float* marginals = &tables[2, 0]
    cdef float[:, ::1] d_edges = np.zeros_like(edges)
    cdef float[::1] d_weights = np.zeros_like(weights)
    cdef int width = weights.shape[0], offset = 0, span = 0, sentence, n, place
    cdef double loss = 0
    with nogil:
        for sentence in range(lengths.shape[0]):
            n = lengths[sentence]
            score_spans(&edges[offset, 0], &weights[0], width, n, scores)
            fill_inside(scores, n, inside, &tables[3, 0])
            fill_marginals(scores, inside, n, marginals, &tables[3, 0])
            loss += inside[n * n]
            while span < gold.shape[0] and gold[span, 0] < offset + n:
                place = (gold[span, 1] - gold[span, 0] + 1) * n + gold[span, 0] - offset
                loss -= shares[span] * scores[place]
                marginals[place] -= shares[span]
                span += 1
            score_spans_gradient(&edges[offset, 0], &weights[0], width, n, marginals,
                                 &d_edges[offset, 0], &d_weights[0])
            offset += n
    return loss, np.asarray(d_edges), np.asarray(d_weights)


cdef void keep_best(const float* inside, float* regrets, int n, int start,
                    int length) noexcept nogil:
    """Mark one best bracketing, so that it is kept whatever ties and rounding do."""
    cdef int k, split = 1
    cdef float score, best = 0
    regrets[length * n + start] = -1
    if length == 1:
        return
    for k in range(1, length):
        score = inside[k * n + start] + inside[(length - k) * n + start + k]
        if k == 1 or score > best:
            best, split = score, k
    keep_best(inside, regrets, n, start, split)
    keep_best(inside, regrets, n, start + split, length - split)


cdef int count_within(const float* regrets, int n, float beam) noexcept nogil:
    cdef int length, start, count = 0
    for length in range(1, n + 1):
        for start in range(n - length + 1):
            count += regrets[length * n + start] < beam
    return count


cdef void rank_edges(const float* scores, const float* inside, const float* regrets, int n,
                     int word, float* found, int32_t* distances) noexcept nogil:
    """Where the span that ends before `word` may start, if its sibling begins with `word`."""
    cdef int left, right, whole, place, start
    cdef float regret, through, limit = -LEAST_ODDS
    for left in range(1, word + 1):
        start = word - left
        if regrets[left * n + start] >= limit:
            continue
        regret = limit
        for right in range(1, n - word + 1):
            whole = (left + right) * n + start
            through = inside[left * n + start] + inside[right * n + word] + scores[whole]
            regret = min(regret, regrets[whole] + (inside[whole] - through))
        place = RIVALS
        while place and -regret > found[place - 1]:
            place -= 1
            if place + 1 < RIVALS:
                found[place + 1], distances[place + 1] = found[place], distances[place]
            found[place], distances[place] = -regret, left


def likely_spans(const float[:, ::1] edges, const float[::1] weights, const int32_t[::1] lengths,
                 float beam, int most_per_word, votes=()):
    """The spans of every bracketing that scores within `beam` of a sentence's best.

    The beam narrows until a sentence has at most `most_per_word` (2 or more) spans a word.
    Returns the spans, shortest first in each sentence, their scores, each sentence's count, and
    each span's probability among all bracketings. Then, for each word, the likeliest lengths of the
    span that is joined to one beginning there, or 0, and the log-odds of the best bracketing with
    each against the best of all.

    votes: (first word, last word, score) for each span that gets a score on top of its own.
    """
    cdef float[:, ::1] tables = make_tables(edges, weights, lengths)
    cdef float* scores = &tables[0, 0]
    cdef float* inside = &tables[1, 0]
    cdef float* regrets = &tables[2, 0]
    cdef float* marginals = regrets  # once those are done with
    most_per_word = max(most_per_word, 2)
    cdef int32_t[:, ::1] spans = np.empty((edges.shape[0] * most_per_word, 2), np.int32)
    cdef float[::1] span_scores = np.empty(spans.shape[0], np.float32)
    cdef float[::1] kept_marginals = np.empty(spans.shape[0], np.float32)
    cdef int32_t[::1] counts = np.empty(lengths.shape[0], np.int32)
    cdef int32_t[:, ::1] distances = np.zeros((edges.shape[0], RIVALS), np.int32)
    cdef float[:, ::1] odds = np.full((edges.shape[0], RIVALS), LEAST_ODDS, np.float32)
    cdef int offset = 0, total = 0, sentence, n, length, start, span
    cdef float limit
    cdef Py_ssize_t vote = 0, vote_count = len(votes)
    cdef const double[:, ::1] extra = np.array(sorted(votes), float) if vote_count else None
    if vote_count and extra.shape[1] != 3:
        raise ValueError("A vote has two words and a score.")
    with nogil:
        for sentence in range(lengths.shape[0]):
            n = lengths[sentence]
            score_spans(&edges[offset, 0], &weights[0], weights.shape[0], n, scores)
            while vote < vote_count and extra[vote, 0] < offset + n:
                start, length = <int>extra[vote, 0] - offset, <int>(extra[vote, 1] - extra[vote, 0])
                if start >= 0 and 0 < length < n - start:
                    scores[(length + 1) * n + start] += <float>extra[vote, 2]
                vote += 1
            fill_inside(scores, n, inside, NULL)
            fill_regrets(scores, inside, n, regrets, &tables[3, 0])
            for start in range(1, n):
                rank_edges(scores, inside, regrets, n, start, &odds[offset + start, 0],
                           &distances[offset + start, 0])
            keep_best(inside, regrets, n, 0, n)
            limit = beam if beam > 0 else -0.5
            counts[sentence] = count_within(regrets, n, limit)
            while counts[sentence] > most_per_word * n:
                limit = min(limit * 0.7, 100) if limit > 0.01 else -0.5
                counts[sentence] = count_within(regrets, n, limit)
            for length in range(1, n + 1):
                for start in range(n - length + 1):
                    if regrets[length * n + start] < limit:
                        spans[total, 0] = offset + start
                        spans[total, 1] = offset + start + length - 1
                        span_scores[total] = scores[length * n + start]
                        total += 1
            fill_inside(scores, n, inside, &tables[3, 0])
            fill_marginals(scores, inside, n, marginals, &tables[3, 0])
            for span in range(total - counts[sentence], total):
                length, start = spans[span, 1] - spans[span, 0] + 1, spans[span, 0] - offset
                kept_marginals[span] = marginals[length * n + start]
            offset += n
    found = spans[:total], span_scores[:total], counts, kept_marginals[:total], distances, odds
    return tuple(map(np.asarray, found))
