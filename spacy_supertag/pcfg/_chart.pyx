# distutils: language = c++
"""The CKY chart: Viterbi, k-best and inside-outside over a grammar in two layers.

A cell's *bottom* items come from a word or from a binary rule. Its *top* items come from a bottom
one through one chain of unary rules, which may be empty; binary rules combine top items. Empty
categories are folded into the chains, so every cell has at least one word.

Values are plain probabilities. Each cell has its own logarithmic scale, so none underflows.

Where a scorer has labelled the spans, a coarse pass first finds the categories that each cell may
be under and beside. Most symbols differ only in those, so a sure cell keeps just a few items.
"""
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from ._tables cimport (
    Binary,
    Brief,
    Bundle,
    Chain,
    Ends,
    Group,
    Surroundings,
    Tables,
    brief,
    may_suit,
    of_root,
    suits,
)

import numpy as np


cdef extern from "scan.h" nogil:
    int places_above(const float*, int, float, int32_t*)


# A group of chains, and the item that they may start from.
cdef struct Ascent:
    int32_t group
    int32_t bottom

# One way to make an item. A top item: a chain, and the bottom item in `left`. A bottom item: a
# binary rule and two top items, or WORD and the word's lattice entry in `left`.
cdef struct Edge:
    int32_t rule
    int32_t left
    int32_t right

cdef struct Item:
    int32_t symbol
    int32_t cell
    double value
    Edge best

cdef struct Cell:
    int32_t first
    int32_t last
    int32_t span  # its row in the outside scores, or -1
    int32_t bottoms  # items from here to `tops` are bottoms, and from there to `end` tops
    int32_t tops
    int32_t end
    double bottom_scale
    double top_factor  # what the tops were multiplied by, to bring the largest to 1
    double scale

# An edge that the outside pass found likely. It is laid out as a row of `Chart.likely_edges`.
cdef struct Likely:
    int32_t item
    Edge edge
    int32_t first
    int32_t last

# Linked lists that the derivations of the k-best search share.
cdef struct Link:
    int32_t value
    int32_t next

cdef struct Detour:
    int32_t item
    Edge edge
    int32_t taken  # the rules so far, last first
    int32_t pending  # the items still to expand

# The two recurrences, `join` and `climb`, are written once. These say what is done with an edge.
cdef struct Best:
    char unused
cdef struct Total:
    char unused
cdef struct Backward:
    double floor  # an edge with a lower posterior passes nothing down
    bint keeps_edges
cdef struct Rivals:
    int32_t symbol

ctypedef fused Pass:
    Best
    Total
    Backward
    Rivals

ctypedef fused Semiring:
    Best
    Total

cdef enum:
    WORD = -1
    NONE = -1
    STEPS_OF_A_SEARCH = 16


cdef class Chart:
    """Parses one sentence at a time. Each thread needs its own.

    beam: a cell keeps the items whose inside score times prior is at least this share of its best.
    label_floor: a chain is skipped where the product of its labels' outside scores is below this.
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
    cdef Brief wanted  # the same in brief, with the categories that the cell's bottoms may have
    cdef vector[int32_t] likely_labels
    cdef vector[Item] items
    # By symbol, and clear between uses: the item being made, and where one stands in `items`.
    cdef vector[Item] made
    cdef vector[int32_t] touched
    cdef int touched_count
    cdef vector[double] merits  # of the touched symbols
    cdef vector[Ascent] ascents
    cdef vector[int32_t] pending  # the items of a derivation that are still to be read off
    cdef vector[int32_t] right_item
    cdef vector[int32_t] item_of
    cdef vector[double] outside_of
    cdef vector[double] outside  # by item: the derivative of the log of the total by its value
    cdef double[::1] binary_counts
    cdef double[::1] chain_counts
    cdef vector[Likely] likely
    cdef vector[double] likely_posteriors
    cdef vector[pair[double, Edge]] rivals

    def __init__(self, Tables tables not None, double beam=0, double label_floor=0):
        self.tables, self.beam, self.label_floor = tables, beam, label_floor
        cdef int symbols = tables.priors.shape[0]
        self.made.resize(symbols)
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

        The arguments are those of `best`, with words counted through the sentences, whose spans
        start at `span_offsets`. `choices` gets the best derivations, with a row for each span.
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
        return left_open

    def best(self, words, spans=None, int k=1, context=None):
        """Up to `k` derivations, best first, each as its log score and its rules.

        words: (offsets, symbols, weights). Word i may be any of symbols[offsets[i]:offsets[i + 1]].
        spans: None for all, or (bounds, log scores, label scores or None). `bounds` holds the first
            and last word of the spans that may be used, single words included, shortest first.
        context: None, or two more factors for the beam's priors, by word and symbol: one for a span
            that begins with the word, and one for a span that ends with it.

        The rules come parents first and left to right, two for each span: its chain, and then its
        binary rule or -1 for a word.
        """
        self.load_one(words, spans, context)
        cdef int root
        cdef Best semiring
        semiring.unused = 0
        with nogil:
            root = fill(self, &semiring)
        if root == NONE or k < 1:
            return []
        cdef vector[pair[double, int32_t]] found
        cdef vector[Link] links
        with nogil:
            search(self, root, k, found, links)
        derivations = []
        cdef int link
        for result in found:
            rules, link = [], result.second
            while link != NONE:
                rules.append(links[link].value)
                link = links[link].next
            rules.reverse()
            derivations.append((result.first, rules))
        return derivations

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


cdef int keep_edge(Chart chart, int item, Edge edge, double posterior) except -1 nogil:
    cdef Cell* cell = &chart.cells[chart.items[item].cell]
    chart.likely.push_back(Likely(item, edge, cell.first, cell.last))
    chart.likely_posteriors.push_back(posterior)
    return 0


cdef inline int visit(Chart chart, Pass* how, int symbol, double weight, int rule, int left,
                      int right) except -1 nogil:
    """Take one edge into `symbol`. `right` is NONE for a chain."""
    cdef double left_value = chart.items[left].value
    cdef double right_value = 1 if right == NONE else chart.items[right].value
    cdef double value = weight * left_value * right_value, above
    cdef Item* item
    if Pass is Backward:
        above = chart.outside_of[symbol]
        if above * value > how.floor:
            if how.keeps_edges:
                keep_edge(chart, chart.item_of[symbol], Edge(rule, left, right), above * value)
            chart.outside[left] += above * weight * right_value
            if right == NONE:
                if chart.chain_counts is not None:
                    chart.chain_counts[rule] += above * value
            else:
                chart.outside[right] += above * weight * left_value
                if chart.binary_counts is not None:
                    chart.binary_counts[rule] += above * value
    elif Pass is Rivals:
        if symbol == how.symbol and value > 0:
            chart.rivals.push_back(pair[double, Edge](value, Edge(rule, left, right)))
    else:
        item = &chart.made[symbol]
        if item.value == 0 and value > 0:
            chart.touched[chart.touched_count] = symbol
            chart.touched_count += 1
        if Pass is Total:
            item.value += value
        elif value > item.value:
            item.value, item.best = value, Edge(rule, left, right)
    return 0


cdef inline int visit_pair(Chart chart, Pass* how, int which, double factor, int left,
                           int right) except -1 nogil:
    cdef const Binary* binaries = chart.tables.binaries.data()
    cdef int rule
    cdef const Surroundings* as_bottom = chart.tables.as_bottom.data()
    cdef const Surroundings* around = chart.around
    cdef const Brief* briefs = chart.tables.binary_briefs.data()
    cdef Brief wanted = chart.wanted
    for rule in range(chart.tables.pair_rules[which], chart.tables.pair_rules[which + 1]):
        if around == NULL or (may_suit(&briefs[rule], wanted)
                              and suits(&as_bottom[binaries[rule].parent], around)):
            visit(chart, how, binaries[rule].parent, factor * binaries[rule].weight, rule, left,
                  right)
    return 0


cdef inline int last_not_above(const int32_t* values, int at, int count, int value) noexcept nogil:
    """A binary search whose only choice compiles to a conditional move."""
    cdef int half
    while count > 1:
        half = count >> 1
        at += half if values[at + half] <= value else 0
        count -= half
    return at


cdef int join(Chart chart, Pass* how, Cell* cell) except -1 nogil:
    """Visit the binary edges into a cell."""
    cdef int n = chart.length, split, left, right, which, first, pairs, left_at, right_at
    if not chart.tables.pair_rights.shape[0]:
        return 0
    cdef const int32_t* pairs_from = &chart.tables.pairs_from[0]
    cdef const int32_t* rights = &chart.tables.pair_rights[0]
    cdef int32_t* right_item = chart.right_item.data()
    cdef Cell* left_cell
    cdef Cell* right_cell
    cdef double factor
    for split in range(cell.first, cell.last):
        left_at = chart.cell_at[cell.first * n + split]
        if left_at == NONE:
            continue
        right_at = chart.cell_at[(split + 1) * n + cell.last]
        if right_at == NONE:
            continue
        left_cell, right_cell = &chart.cells[left_at], &chart.cells[right_at]
        factor = exp(left_cell.scale + right_cell.scale - cell.bottom_scale)
        for right in range(right_cell.tops, right_cell.end):
            right_item[chart.items[right].symbol] = right
        for left in range(left_cell.tops, left_cell.end):
            first = pairs_from[chart.items[left].symbol]
            pairs = pairs_from[chart.items[left].symbol + 1] - first
            # Go through the left symbol's pairs or through the right items, whichever is less work.
            if pairs <= STEPS_OF_A_SEARCH * (right_cell.end - right_cell.tops):
                for which in range(first, first + pairs):
                    if right_item[rights[which]] != NONE:
                        visit_pair(chart, how, which, factor, left, right_item[rights[which]])
            else:
                for right in range(right_cell.tops, right_cell.end):
                    which = last_not_above(rights, first, pairs, chart.items[right].symbol)
                    if rights[which] == chart.items[right].symbol:
                        visit_pair(chart, how, which, factor, left, right)
        for right in range(right_cell.tops, right_cell.end):
            right_item[chart.items[right].symbol] = NONE
    return 0


cdef int find_ascents(Chart chart, Cell* cell, const float* scores) except -1 nogil:
    """List the groups that the first label allows. No branch asks, since none could be foreseen."""
    cdef const int32_t* groups_from = &chart.tables.groups_from[0]
    cdef const Group* groups = chart.tables.groups.data()
    cdef int bottom, group, first, end, count = 0
    cdef double floor = chart.label_floor
    cdef Ascent* ascents
    for bottom in range(cell.bottoms, cell.tops):
        first = groups_from[chart.items[bottom].symbol]
        end = groups_from[chart.items[bottom].symbol + 1]
        if <size_t>(count + end - first) > chart.ascents.size():
            chart.ascents.resize(2 * (count + end - first))
        ascents = chart.ascents.data()
        for group in range(first, end):
            ascents[count].group, ascents[count].bottom = group, bottom
            count += scores[groups[group].label] >= floor
    return count


cdef int climb(Chart chart, Pass* how, Cell* cell) except -1 nogil:
    """Visit the chains from a cell's bottom items."""
    cdef const Chain* chains = chart.tables.chains.data()
    cdef const Group* group = chart.tables.groups.data()
    cdef const Bundle* bundles = chart.tables.bundles.data()
    cdef int i, rule, bottom, bundle
    if not chart.has_labels:
        for bottom in range(cell.bottoms, cell.tops):
            i = chart.items[bottom].symbol
            for rule in range(bundles[group[chart.tables.groups_from[i]].first].first,
                              bundles[group[chart.tables.groups_from[i + 1]].first].first):
                visit(chart, how, chains[rule].top, chains[rule].weight * cell.top_factor, rule,
                      bottom, NONE)
        return 0
    cdef const float* scores = &chart.label_scores[cell.span, 0]
    cdef double guide, floor = chart.label_floor
    cdef const Surroundings* as_top = chart.tables.as_top.data()
    cdef const Surroundings* around = chart.around
    cdef const Brief* briefs = chart.tables.chain_briefs.data()
    cdef Brief wanted = chart.wanted
    wanted.category = ~<uint64_t>0
    for i in range(find_ascents(chart, cell, scores)):
        group, bottom = &chart.tables.groups[chart.ascents[i].group], chart.ascents[i].bottom
        for bundle in range(group[0].first, group[1].first):
            guide = <double>scores[group.label] * scores[bundles[bundle].labels[0]]
            guide *= scores[bundles[bundle].labels[1]]
            if guide < floor:
                continue
            for rule in range(bundles[bundle].first, bundles[bundle + 1].first):
                if around == NULL or (may_suit(&briefs[rule], wanted)
                                      and suits(&as_top[chains[rule].top], around)):
                    visit(chart, how, chains[rule].top,
                          guide * chains[rule].weight * cell.top_factor, rule, bottom, NONE)
    return 0


cdef int add_words(Chart chart, Cell* cell, int index) except -1 nogil:
    cdef int entry, word = chart.first_word + cell.first
    cdef int start = chart.word_offsets[word], end = chart.word_offsets[word + 1]
    cdef double largest = 0
    for entry in range(start, end):
        largest = max(largest, chart.word_weights[entry])
    for entry in range(start, end):
        if chart.word_weights[entry] > 0 and (chart.around == NULL or suits(
                &chart.tables.as_bottom[chart.word_symbols[entry]], chart.around)):
            chart.items.push_back(Item(
                chart.word_symbols[entry], index, chart.word_weights[entry] / largest,
                Edge(WORD, entry, NONE)))
    cell.bottom_scale = log(largest)
    return 0


cdef double largest_split(Chart chart, Cell* cell) noexcept nogil:
    cdef double scale = -INFINITY
    cdef int split, left, right
    for split in range(cell.first, cell.last):
        left = chart.cell_at[cell.first * chart.length + split]
        if left != NONE:
            right = chart.cell_at[(split + 1) * chart.length + cell.last]
            if right != NONE:
                scale = max(scale, chart.cells[left].scale + chart.cells[right].scale)
    return scale


cdef double keep_made(Chart chart, int index, double beam, int only) except -1 nogil:
    """Move the items just made into the chart, and return the largest value among them."""
    cdef double best = 0, largest = 0
    cdef double* merits = chart.merits.data()
    cdef const float* begins = NULL
    cdef const float* ends = NULL
    cdef int i, symbol
    cdef Item* item
    if beam > 0 and chart.has_context:
        begins = &chart.context[0, chart.first_word + chart.cells[index].first, 0]
        ends = &chart.context[1, chart.first_word + chart.cells[index].last, 0]
    for i in range(chart.touched_count if beam > 0 else 0):
        symbol = chart.touched[i]
        merits[i] = chart.made[symbol].value * chart.tables.priors[symbol]
        if begins != NULL:
            merits[i] *= begins[symbol] * ends[symbol]
        best = max(best, merits[i])
    for i in range(chart.touched_count):
        symbol = chart.touched[i]
        item = &chart.made[symbol]
        if symbol == only or only == NONE and (beam == 0 or merits[i] >= beam * best):
            chart.items.push_back(Item(symbol, index, item.value, item.best))
            largest = max(largest, item.value)
        item.value = 0
    chart.touched_count = 0
    return largest


cdef Ends likely_ends(Chart chart, Cell* cell) noexcept nogil:
    """The categories that a cell's likely labels allow at its top and at its bottom."""
    cdef Ends ends = Ends(0, 0, False)
    cdef int i, word = chart.first_word + cell.first
    cdef int32_t* labels = chart.likely_labels.data()
    for i in range(places_above(&chart.label_scores[cell.span, 0], chart.tables.label_ends.size(),
                                <float>(0.999 * chart.label_floor), labels)):
        ends.tops |= chart.tables.label_ends[labels[i]].tops
        ends.bottoms |= chart.tables.label_ends[labels[i]].bottoms
        ends.may_be_word |= chart.tables.label_ends[labels[i]].may_be_word
    if cell.first == cell.last and ends.may_be_word:
        for i in range(chart.word_offsets[word], chart.word_offsets[word + 1]):
            ends.tops |= chart.tables.categories[chart.word_symbols[i]]
    return ends


cdef int find_surroundings(Chart chart) except -1 nogil:
    """The coarse pass. It leaves `cell_at` clear."""
    cdef int n = chart.length, index, split, side
    cdef int[2] children
    cdef Cell* cell
    chart.ends.resize(chart.cells.size())
    chart.surroundings.clear()
    chart.surroundings.resize(chart.cells.size())
    for index in range(<int>chart.cells.size()):
        cell = &chart.cells[index]
        chart.ends[index] = likely_ends(chart, cell)
        chart.cell_at[cell.first * n + cell.last] = index
        if cell.last - cell.first == n - 1:
            chart.surroundings[index] = of_root()
        for split in range(cell.first, cell.last):
            children[0] = chart.cell_at[cell.first * n + split]
            if children[0] == NONE:
                continue
            children[1] = chart.cell_at[(split + 1) * n + cell.last]
            for side in range(0 if children[1] == NONE else 2):
                chart.surroundings[children[side]].parents[side] |= chart.ends[index].bottoms
                chart.surroundings[children[side]].siblings[side] |= (
                    chart.ends[children[1 - side]].tops)
    for index in range(<int>chart.cells.size()):
        chart.cell_at[chart.cells[index].first * n + chart.cells[index].last] = NONE
    return 0


cdef int fill(Chart chart, Semiring* semiring) except -2 nogil:
    """Fill the chart from short spans to long, and return the root item or NONE."""
    cdef int n = chart.length, index, item
    cdef Cell* cell
    cdef double largest
    cdef bint is_root
    chart.items.clear()
    chart.outside.clear()
    chart.cell_at.assign(n * n, NONE)
    if chart.has_labels:
        find_surroundings(chart)
    for index in range(<int>chart.cells.size()):
        cell = &chart.cells[index]
        is_root = cell.last - cell.first == n - 1
        chart.around = &chart.surroundings[index] if chart.has_labels else NULL
        if chart.around != NULL:
            chart.wanted = brief(chart.ends[index].bottoms, chart.around)
        cell.bottoms = chart.items.size()
        if cell.first == cell.last:
            add_words(chart, cell, index)
        else:
            cell.bottom_scale = largest_split(chart, cell)
            join(chart, semiring, cell)
            keep_made(chart, index, 0, NONE)
        cell.tops, cell.top_factor = chart.items.size(), 1
        climb(chart, semiring, cell)
        largest = keep_made(chart, index, chart.beam, chart.tables.start if is_root else NONE)
        cell.end = chart.items.size()
        cell.scale = cell.bottom_scale + log(largest)
        if cell.span != NONE:
            cell.scale += chart.span_scores[cell.span]
        if largest > 1e-300 and -INFINITY < cell.scale < INFINITY:
            cell.top_factor = 1 / largest
            for item in range(cell.tops, cell.end):
                chart.items[item].value *= cell.top_factor
            chart.cell_at[cell.first * n + cell.last] = index
            if is_root:
                chart.around = NULL  # later passes ask only about items that were kept
                return cell.tops
    return NONE


cdef int read_off(Chart chart, int root, int32_t* choices) except -1 nogil:
    """Write the chain and the binary rule of each span of the best derivation, parents first."""
    cdef Edge top, bottom
    chart.pending.assign(1, root)
    while not chart.pending.empty():
        top = chart.items[chart.pending.back()].best
        bottom = chart.items[top.left].best
        chart.pending.pop_back()
        choices[0] = chart.tables.chain_ids[top.rule]
        choices[1] = WORD if bottom.rule == WORD else chart.tables.binary_ids[bottom.rule]
        choices += 2
        if bottom.rule != WORD:
            chart.pending.push_back(bottom.right)
            chart.pending.push_back(bottom.left)
    return 0


cdef bint spread_outside(Chart chart, int start, int end, double share) noexcept nogil:
    """Put the items' outside scores (times `share`) where `visit` finds them. Is any above 0?"""
    cdef int item
    cdef bint any_used = False
    for item in range(start, end):
        chart.outside_of[chart.items[item].symbol] = share * chart.outside[item]
        chart.item_of[chart.items[item].symbol] = item
        any_used |= chart.outside[item] != 0
    return any_used


cdef int fill_outside(Chart chart, int root, Backward how) except -1 nogil:
    cdef Cell* cell
    cdef int index, item
    chart.outside[root] = 1 / chart.items[root].value
    for index in range(chart.items[root].cell, -1, -1):
        cell = &chart.cells[index]
        if spread_outside(chart, cell.tops, cell.end, 1):
            climb(chart, &how, cell)
            spread_outside(chart, cell.tops, cell.end, 0)
            spread_outside(chart, cell.bottoms, cell.tops, 1)
            join(chart, &how, cell)
            spread_outside(chart, cell.bottoms, cell.tops, 0)
            if how.keeps_edges and cell.first == cell.last:
                for item in range(cell.bottoms, cell.tops):
                    if chart.outside[item]:
                        keep_edge(chart, item, chart.items[item].best,
                                  chart.outside[item] * chart.items[item].value)
    return 0


cdef inline int prepend(vector[Link]& links, int value, int rest) except -1 nogil:
    links.push_back(Link(value, rest))
    return links.size() - 1


cdef int search(Chart chart, int root, int k, vector[pair[double, int32_t]]& found,
                vector[Link]& links) except -1 nogil:
    """Find the k best derivations.

    Each follows best edges from the point where it left an earlier one. On its way it offers every
    other edge as a detour, whose cost is known exactly, and the cheapest detour is taken next.
    """
    cdef vector[Detour] detours
    cdef priority_queue[pair[double, int32_t]] agenda
    cdef Detour at
    cdef double score = log_score(chart, root)
    at = Detour(root, chart.items[root].best, NONE, NONE)
    cdef bint is_new = True
    while True:
        while True:
            if is_new and <int>found.size() < k - 1:
                offer_detours(chart, at, score, detours, agenda)
            at.taken = prepend(links, at.edge.rule, at.taken)
            if at.edge.rule != WORD:
                if at.edge.right != NONE:
                    at.pending = prepend(links, at.edge.right, at.pending)
                at.item = at.edge.left
            elif at.pending != NONE:
                at.item, at.pending = links[at.pending].value, links[at.pending].next
            else:
                break
            at.edge, is_new = chart.items[at.item].best, True
        found.push_back(pair[double, int32_t](score, at.taken))
        if <int>found.size() == k or agenda.empty():
            return 0
        score, at, is_new = agenda.top().first, detours[agenda.top().second], False
        agenda.pop()


cdef int offer_detours(Chart chart, Detour at, double score, vector[Detour]& detours,
                       priority_queue[pair[double, int32_t]]& agenda) except -1 nogil:
    cdef Item* item = &chart.items[at.item]
    cdef Cell* cell = &chart.cells[item.cell]
    cdef Rivals how
    how.symbol = item.symbol
    chart.rivals.clear()
    if at.item >= cell.tops:
        climb(chart, &how, cell)
    else:
        join(chart, &how, cell)
    for rival in chart.rivals:
        at.edge = rival.second
        if at.edge.rule != item.best.rule or at.edge.left != item.best.left:
            agenda.push(pair[double, int32_t](score + min(log(rival.first / item.value), 0.0),
                                              detours.size()))
            detours.push_back(at)
    return 0
