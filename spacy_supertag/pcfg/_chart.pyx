# distutils: language = c++
"""The CKY chart: Viterbi and inside-outside (Lari and Young 1990) over a grammar in two layers.

A cell's *bottom* items come from a word or from a binary rule. Its *top* items come from a bottom
one through one chain of unary rules, which may be empty; binary rules combine top items. Empty
categories are folded into the chains, so every cell has at least one word.

Values are plain probabilities. Each cell has its own logarithmic scale, so none underflows.

Where a scorer has labelled the spans, a coarse pass first finds the categories that each cell may
be under and beside. Most symbols differ only in those, so a sure cell keeps just a few items.

The passes are included files, so that the compiler can inline an edge's work into each.
"""
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from ._tables cimport (
    Binary,
    Bundle,
    Chain,
    Ends,
    Group,
    Niche,
    Surroundings,
    Tables,
    of_root,
    suits,
)

import numpy as np


cdef extern from "scan.h" nogil:
    int places_above(const float*, int, float, int32_t*)
    void prefetch_floats(const float*, int)

cdef extern from "simd.h" nogil:
    void PREFETCH_TO_READ(const void*)


include "_chart_items.pxi"


cdef class Chart:
    """Parses one sentence at a time. Each thread needs its own.

    beam: a cell keeps the items whose inside score times prior is at least this share of its best.
    label_floor: a chain is skipped where the product of its labels' outside scores is below this.

    The methods share these arguments.

    words: (offsets, symbols, weights). Word i may be any of symbols[offsets[i]:offsets[i + 1]].
    spans: None for all, or (bounds, log scores, label probabilities or None), with a row for each
        span that may be used. `bounds` has its first and last word. Single words are among them,
        and the shortest come first.
    context: None, or (2, words, symbols): two more factors for the beam's priors, one for a span
        that begins with the word, and one for a span that ends with it.
    """
    cdef Tables tables
    cdef double beam
    cdef double label_floor
    cdef int first_word
    cdef int length
    cdef const int32_t[::1] word_offsets
    cdef const int32_t[::1] word_symbols
    cdef const double[::1] word_weights
    cdef const int32_t[:, :] bounds
    cdef bint has_spans
    cdef const float[::1] span_scores
    cdef const float[:, ::1] label_scores
    cdef bint has_labels
    cdef const float[:, :, ::1] context
    cdef bint has_context
    cdef vector[Cell] cells
    cdef vector[int32_t] cell_at  # by first * length + last; only cells with top items
    cdef vector[Ends] ends  # by cell, as its likely labels have them
    cdef vector[Surroundings] surroundings  # by cell
    cdef const Surroundings* around  # those of the cell being filled, or NULL to keep every symbol
    cdef uint64_t wanted  # the categories that its bottom items may have
    cdef vector[int32_t] likely_labels
    cdef vector[Item] items
    # By symbol, and clear between uses: the item being made, and where one stands in `items`.
    cdef vector[Made] made
    cdef vector[int32_t] touched
    cdef int touched_count
    cdef vector[double] merits  # of the touched symbols
    cdef vector[Ascent] ascents
    cdef vector[Run] runs
    cdef vector[Offer] offers
    cdef vector[int32_t] pending  # the items of a derivation that are still to be read off
    cdef vector[int32_t] right_item
    cdef vector[int32_t] item_of
    cdef vector[double] outside_of
    cdef vector[double] outside  # by item: the derivative of the log of the total by its value
    cdef double[::1] binary_counts
    cdef double[::1] chain_counts
    cdef vector[Likely] likely
    cdef vector[double] likely_posteriors

    def __init__(self, Tables tables not None, double beam=0, double label_floor=0):
        self.tables, self.beam, self.label_floor = tables, beam, label_floor
        cdef int symbol, symbols = tables.priors.shape[0]
        self.made.resize(symbols)
        for symbol in range(symbols):
            self.made[symbol].prior = tables.priors[symbol]
        self.touched.resize(symbols)
        self.merits.resize(symbols)
        self.right_item.assign(symbols, NONE)
        self.item_of.resize(symbols)
        self.likely_labels.resize(tables.label_ends.size() + 1)
        self.binary_counts = self.chain_counts = None
        self.outside_of.assign(symbols, 0)

    cdef int load(self, words, spans, context=None) except -1:
        """Take the words and spans of one sentence or several, and return the number of words."""
        self.word_offsets, self.word_symbols, self.word_weights = words
        cdef int n = self.word_offsets.shape[0] - 1, entries = self.word_symbols.shape[0], i
        if n < 0 or entries != self.word_weights.shape[0]:
            raise ValueError("Each word needs an offset, and each symbol a weight.")
        for i in range(n):
            if not 0 <= self.word_offsets[i] <= self.word_offsets[i + 1] <= entries:
                raise ValueError("A word offset is out of range.")
        for i in range(self.word_offsets[0], self.word_offsets[n]):
            if not 0 <= self.word_symbols[i] < self.tables.priors.shape[0]:
                raise ValueError("A word's symbol is out of range.")
        if context is not None and context.shape != (2, n, self.tables.priors.shape[0]):
            raise ValueError("The context is misshapen.")
        self.context, self.has_context = context, context is not None
        self.has_spans, self.has_labels = spans is not None, False
        if spans is None:
            return n
        self.bounds, self.span_scores, self.label_scores = spans
        self.has_labels = self.label_scores is not None
        cdef int count = self.bounds.shape[0]
        if self.bounds.shape[1] != 2 or count != self.span_scores.shape[0] or self.has_labels and (
            self.label_scores.shape[0] != count
            or self.label_scores.shape[1] < self.tables.label_columns
        ):
            raise ValueError("The spans' scores are misshapen.")
        return n

    cdef int begin(self, int first_word, int n, int first_span, int past_spans) except -1 nogil:
        """Make the cells of one of the sentences that were loaded."""
        cdef int i, first, last, width = 0
        if not 0 < n < 30000:
            raise ValueError("A sentence needs 1 to 29,999 words.")
        self.first_word, self.length = first_word, n
        self.cells.clear()
        if not self.has_spans:
            for i in range(n):
                for first in range(n - i):
                    self.cells.push_back(Cell(first, first + i, NONE, 0, 0, 0, 0, 0, 0))
            return 0
        for i in range(first_span, past_spans):
            first, last = self.bounds[i, 0] - first_word, self.bounds[i, 1] - first_word
            if not 0 <= first <= last < n or last - first < width:
                raise ValueError("Spans must lie in the sentence, shortest first.")
            width = last - first
            self.cells.push_back(Cell(first, last, i, 0, 0, 0, 0, 0, 0))
        return 0

    cdef load_one(self, words, spans, context=None):
        cdef int n = self.load(words, spans, context)
        self.begin(0, n, 0, self.bounds.shape[0] if self.has_spans else 0)

    def best_of_each(self, words, spans, const int32_t[::1] lengths,
                     const int32_t[::1] span_offsets, uint8_t[::1] is_open,
                     int32_t[:, ::1] choices, context=None):
        """CKY for each sentence that `is_open`. Return how many still are, for want of a parse.

        Words are counted through the sentences.

        span_offsets: (sentences + 1,). Where each sentence's spans start.
        choices: (2 * words - sentences, 2). It gets the grammar's chain and its binary rule, or
            -1 for a word, for each span of the best derivations, parents first and left to right.
        """
        cdef int i, word = 0, left_open = 0, root, count = lengths.shape[0]
        cdef int total = self.load(words, spans, context)
        cdef Py_ssize_t summed = 0
        for i in range(count):
            summed += lengths[i]
        if (
            summed != total or is_open.shape[0] != count or span_offsets.shape[0] != count + 1
            or choices.shape[0] != 2 * total - count or choices.shape[1] != 2
        ):
            raise ValueError("The sentence lengths do not fit the words.")
        for i in range(count if self.has_spans else 0):
            if not 0 <= span_offsets[i] <= span_offsets[i + 1] <= self.bounds.shape[0]:
                raise ValueError("A span offset is out of range.")
        for i in range(count):
            if lengths[i] < 1:
                raise ValueError("A sentence has no words.")
        cdef Best semiring
        semiring.unused = 0
        with nogil:
            for i in range(count):
                if is_open[i]:
                    self.begin(word, lengths[i], span_offsets[i], span_offsets[i + 1])
                    root = fill(self, &semiring)
                    if root != NONE:
                        read_off(self, root, &choices[2 * word - i, 0])
                    is_open[i] = root == NONE
                    left_open += is_open[i]
                word += lengths[i]
        self.label_scores = None  # a batch's are large
        return left_open

    def inside_outside(self, words, spans=None, double[::1] binary_counts=None,
                       double[::1] chain_counts=None):
        """The log of the total score, and the posterior of each of the sentence's word entries.

        Expected counts are added to the arrays that are given. Without a parse, the total is -inf
        and all else is zero.
        """
        self.load_one(words, spans)
        if (
            binary_counts is not None and <size_t>len(binary_counts) != self.tables.binaries.size()
            or chain_counts is not None and <size_t>len(chain_counts) != self.tables.chains.size()
        ):
            raise ValueError("The counts need one place for each rule.")
        self.binary_counts, self.chain_counts = binary_counts, chain_counts
        cdef int first_entry = self.word_offsets[0], root
        posteriors = np.zeros(self.word_offsets[self.length] - first_entry)
        cdef double[::1] out = posteriors
        cdef Total semiring
        semiring.unused = 0
        cdef size_t i
        with nogil:
            root = fill(self, &semiring)
            self.outside.assign(self.items.size(), 0)
            if root != NONE:
                fill_outside(self, root, Backward(0, False))
                for i in range(self.items.size()):
                    if self.items[i].best.rule == WORD:
                        out[self.items[i].best.left - first_entry] = (
                            self.outside[i] * self.items[i].value)
        self.binary_counts = self.chain_counts = None
        return -INFINITY if root == NONE else log_score(self, root), posteriors

    def likely_edges(self, words, spans=None, double floor=0, context=None):
        """The log of the total score, the edges with posteriors over `floor`, and those posteriors.

        An edge is a row of (item, rule, left item, right item, first word, last word). A chain has
        -1 for its right item. A word has -1 for that and for its rule, and its entry on the left.
        An item's edges come after every edge that uses it.
        """
        self.load_one(words, spans, context)
        cdef Total semiring
        semiring.unused = 0
        cdef int root
        self.likely.clear()
        self.likely_posteriors.clear()
        with nogil:
            root = fill(self, &semiring)
            self.outside.assign(self.items.size(), 0)
            if root != NONE:
                fill_outside(self, root, Backward(floor, True))
        cdef size_t count = self.likely.size()
        if not count:
            return -INFINITY, np.empty((0, 6), np.int32), np.empty(0)
        return (log_score(self, root), np.array(<int32_t[:count, :6]><int32_t*>self.likely.data()),
                np.array(<double[:count]>self.likely_posteriors.data()))

    def posteriors(self, double floor=0):
        """After `inside_outside`: (first, last, symbol, is top) rows, and their posteriors."""
        cdef vector[int32_t] kept
        cdef size_t i
        for i in range(min(self.items.size(), self.outside.size())):
            if self.outside[i] * self.items[i].value > floor:
                kept.push_back(i)
        cdef int32_t[:, ::1] rows = np.empty((kept.size(), 4), np.int32)
        cdef double[::1] values = np.empty(kept.size())
        cdef Cell* cell
        for i in range(kept.size()):
            cell = &self.cells[self.items[kept[i]].cell]
            rows[i, 0], rows[i, 1] = cell.first, cell.last
            rows[i, 2], rows[i, 3] = self.items[kept[i]].symbol, kept[i] >= cell.tops
            values[i] = self.outside[kept[i]] * self.items[kept[i]].value
        return np.asarray(rows), np.asarray(values)


cdef inline double log_score(Chart chart, int item) noexcept nogil:
    return log(chart.items[item].value) + chart.cells[chart.items[item].cell].scale


include "_chart_edges.pxi"
include "_chart_inside.pxi"
include "_chart_outside.pxi"
