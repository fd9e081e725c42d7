# CKY (Viterbi or inside), after a coarse pass where the spans have labels.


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
    cdef Made* item
    if beam > 0 and chart.has_context:
        begins = &chart.context[0, chart.first_word + chart.cells[index].first, 0]
        ends = &chart.context[1, chart.first_word + chart.cells[index].last, 0]
    for i in range(chart.touched_count if beam > 0 else 0):
        symbol = chart.touched[i]
        merits[i] = chart.made[symbol].value * chart.made[symbol].prior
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
        prefetch_floats(
            &chart.label_scores[min(cell.span + 4, chart.label_scores.shape[0] - 1), 0],
            chart.tables.label_ends.size())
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
            chart.wanted = chart.ends[index].bottoms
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
