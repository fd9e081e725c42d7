"""Prediction with the span scorer's heads, in one call without the GIL. See `span_scorer.py`.

A few sentences at a time go through all the heads, so that what lies between stays in the cache.
"""
cimport cython
from libc.stdint cimport int8_t, int32_t
from libc.string cimport memcpy, memset

from ..kernels._gemm cimport ROWS_AT_ONCE, Buffer, Dense, longest_of, next_chunk
from .bracketings cimport Tables, fill_inside, fill_outside, score_spans, table_floats, tables_in

import numpy as np


cdef extern from "activations.h" nogil:
    void softmax_row(float*, int)
    void relu_of_sum(const float*, const float*, float*, int)

cdef enum:
    RIVALS = 4
    LEAST_ODDS = -7

cdef struct Vote:
    double first, last, score


cdef void keep_best(Tables t, int start, int length) noexcept nogil:
    """Mark one best bracketing, so that it is kept whatever ties and rounding do."""
    cdef int k, split = 1
    cdef float score, best = 0
    t.marginals[length * t.stride + start] = -1
    if length == 1:
        return
    for k in range(1, length):
        score = t.inside[k * t.stride + start] + t.inside[(length - k) * t.stride + start + k]
        if k == 1 or score > best:
            best, split = score, k
    keep_best(t, start, split)
    keep_best(t, start + split, length - split)


cdef int list_within(Tables t, float beam, int first_word, int32_t* spans, int most) noexcept nogil:
    """Write the spans whose regret is under `beam`. Return their number, or -1 if over `most`."""
    cdef int length, start, count = 0
    for length in range(1, t.n + 1):
        for start in range(t.n - length + 1):
            if t.marginals[length * t.stride + start] < beam:
                if count == most:
                    return -1
                spans[2 * count] = first_word + start
                spans[2 * count + 1] = first_word + start + length - 1
                count += 1
    return count


cdef void rank_edges(Tables t, int word, float* odds, int32_t* lengths) noexcept nogil:
    """Where the span that ends before `word` may start, if its sibling begins with `word`."""
    cdef int left, right, place, start
    cdef float best
    for place in range(RIVALS):
        odds[place], lengths[place] = LEAST_ODDS, 0
    for left in range(1, word + 1):
        start = word - left
        if t.marginals[left * t.stride + start] >= -LEAST_ODDS:
            continue
        best = LEAST_ODDS
        for right in range(1, t.n - word + 1):
            best = max(best, t.outside[(left + right) * t.stride + start]
                       + t.inside[right * t.stride + word] + t.inside[left * t.stride + start])
        place = RIVALS
        while place and best > odds[place - 1]:
            place -= 1
            if place + 1 < RIVALS:
                odds[place + 1], lengths[place + 1] = odds[place], lengths[place]
            odds[place], lengths[place] = best, left


@cython.final
cdef class SpanHeads:
    """The layers of a span scorer, and the weights (hidden,) of a span's unlabelled score."""
    cdef Dense supertags, edges, labels
    cdef const float[::1] bracket
    cdef Py_ssize_t width, hidden

    def __cinit__(self, Dense supertags not None, Dense edges not None, Dense labels not None,
                  const float[::1] bracket not None):
        self.supertags, self.edges, self.labels, self.bracket = supertags, edges, labels, bracket
        self.width, self.hidden = edges.inputs, labels.inputs
        if (
            (supertags.inputs, edges.outputs) != (self.width, 2 * self.hidden)
            or bracket.shape[0] != self.hidden or self.hidden % 16 or not supertags.outputs
        ):
            raise ValueError("The widths of a span scorer do not agree.")

    cdef void fill_gaps(self, const float* words, int n, float* gaps) noexcept nogil:
        """For each of the n + 1 gaps: the first half of the word before, and the second half of
        the word after."""
        cdef Py_ssize_t word, width = self.width, half = width // 2
        memset(gaps, 0, 4 * half)
        for word in range(n):
            memcpy(gaps + word * width + half, words + word * width + half, 4 * (width - half))
            memcpy(gaps + (word + 1) * width, words + word * width, 4 * half)
        memset(gaps + n * width + half, 0, 4 * (width - half))

    cdef void label(self, const float* hidden, int rows, const int32_t[::1] sizes, float* out,
                    int8_t* scratch) noexcept nogil:
        cdef int _, kind
        self.labels.apply(hidden, self.hidden, rows, out, scratch)
        for _ in range(rows):
            for kind in range(sizes.shape[0]):
                softmax_row(out, sizes[kind])
                out += sizes[kind]

    def score(self, const float[:, ::1] vectors, const int32_t[::1] lengths,
              const int32_t[::1] sizes, float beam, int most_per_word, votes=()):
        """The fields of `SpanScores`. See `span_scorer.score_spans`."""
        cdef Py_ssize_t words = vectors.shape[0], count = lengths.shape[0], i, columns = 0
        cdef Py_ssize_t longest = longest_of(lengths, words), hidden = self.hidden
        self.edges.check(vectors.shape[1])
        for i in range(sizes.shape[0]):
            columns += sizes[i] if sizes[i] > 0 else self.labels.outputs + 1
        if columns != self.labels.outputs:
            raise ValueError("The span scorer's outputs are not its labels.")
        most_per_word = max(most_per_word, 2)
        cdef Py_ssize_t most = words * most_per_word, vote = 0, vote_count = len(votes)
        cdef const double[:, ::1] rows = np.array(sorted(votes), float) if vote_count else None
        if vote_count and rows.shape[1] != 3:
            raise ValueError("A vote has two words and a score.")
        cdef const Vote* extra = <const Vote*>&rows[0, 0] if vote_count else NULL

        # Memory that is never written costs nothing, so there is room for the most spans.
        found = (
            np.empty((words, self.supertags.outputs), np.float32), np.empty((most, 2), np.int32),
            np.zeros(count + 1, np.int32), np.empty(most, np.float32),
            np.empty((most, columns), np.float32), np.empty(most, np.float32),
            np.empty((words, RIVALS), np.int32), np.empty((words, RIVALS), np.float32))
        cdef float[:, ::1] supertags = found[0], labels = found[4], odds = found[7]
        cdef int32_t[:, ::1] spans = found[1], lefts = found[6]
        cdef int32_t[::1] offsets = found[2]
        cdef float[::1] scores = found[3], marginals = found[5]

        cdef Py_ssize_t gap_rows = max(longest + 1, <Py_ssize_t>ROWS_AT_ONCE)
        cdef Buffer gaps = Buffer(4 * gap_rows * self.width), edges = Buffer(8 * gap_rows * hidden)
        cdef Buffer tables = Buffer(16 * table_floats(longest))
        cdef Buffer waiting = Buffer(4 * ROWS_AT_ONCE * hidden)  # spans that lack their labels
        cdef Buffer scratch = Buffer.for_gemm(max(self.width, hidden))
        cdef Py_ssize_t sentence = 0, past, word = 0, row, span, total = 0, labelled = 0, place
        cdef const float* firsts
        cdef const float* lasts
        cdef int start, length, kept
        cdef float limit
        cdef Tables t
        with nogil:
            while sentence < count:
                past, row = next_chunk(lengths, sentence), 0
                for i in range(sentence, past):
                    self.fill_gaps(&vectors[word + row, 0], lengths[i],
                                   <float*>gaps.data + (row + i - sentence) * self.width)
                    row += lengths[i]
                self.supertags.apply(&vectors[word, 0], self.width, row, &supertags[word, 0],
                                     scratch.data)
                for i in range(word, word + row):
                    softmax_row(&supertags[i, 0], self.supertags.outputs)
                self.edges.apply(<float*>gaps.data, self.width, row + past - sentence,
                                 <float*>edges.data, scratch.data)
                firsts = <float*>edges.data
                for i in range(sentence, past):
                    # A span reads the left half of the gap before it, and the right of that after.
                    lasts = firsts + 3 * hidden
                    t = tables_in(<float*>tables.data, lengths[i])
                    score_spans(t, firsts, lasts, &self.bracket[0], hidden)
                    while vote < vote_count and extra[vote].first < word + t.n:
                        start = <int>extra[vote].first - word
                        length = <int>(extra[vote].last - extra[vote].first) + 1
                        if start >= 0 and 1 < length <= t.n - start:
                            t.scores[length * t.stride + start] += <float>extra[vote].score
                        vote += 1
                    fill_inside(t, False)
                    fill_outside(t, False)
                    for start in range(t.n):
                        rank_edges(t, start, &odds[word + start, 0], &lefts[word + start, 0])
                    keep_best(t, 0, t.n)
                    limit, kept = beam if beam > 0 else -0.5, -1
                    while kept < 0:
                        kept = list_within(t, limit, word, &spans[total, 0], most_per_word * t.n)
                        limit = min(limit * 0.7, 100) if limit > 0.01 else 2 * min(limit, -0.25)
                    fill_inside(t, True)
                    fill_outside(t, True)
                    for span in range(total, total + kept):
                        start, length = spans[span, 0] - word, spans[span, 1] - spans[span, 0] + 1
                        place = length * t.stride + start
                        scores[span], marginals[span] = t.scores[place], t.marginals[place]
                        relu_of_sum(firsts + start * 2 * hidden,
                                    lasts + (start + length - 1) * 2 * hidden,
                                    <float*>waiting.data + (span - labelled) * hidden, hidden)
                        if span + 1 - labelled == ROWS_AT_ONCE:
                            self.label(<float*>waiting.data, ROWS_AT_ONCE, sizes,
                                       &labels[labelled, 0], scratch.data)
                            labelled = span + 1
                    total, word = total + kept, word + t.n
                    firsts += (t.n + 1) * 2 * hidden
                    offsets[i + 1] = total
                sentence = past
            if labelled < total:
                self.label(<float*>waiting.data, total - labelled, sizes, &labels[labelled, 0],
                           scratch.data)
        return (found[0], found[1][:total], found[2], found[3][:total], found[4][:total],
                found[5][:total], found[6], found[7])
