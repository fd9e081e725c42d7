# The two recurrences of every pass: `join` for binary rules, and `climb` for chains.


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
    cdef Made* item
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


cdef inline int make_room(Chart chart, int offers) except -1 nogil:
    if <size_t>offers > chart.offers.size():
        chart.offers.resize(2 * offers)
    return 0


cdef inline int add_run(Chart chart, int count, int pair, double factor, int left,
                        int right) except -1 nogil:
    """Note the rules with one pair of children, and start to fetch them."""
    cdef int first = chart.tables.pair_rules[pair]
    if <size_t>count == chart.runs.size():
        chart.runs.resize(2 * count + 1)
    chart.runs[count] = Run(first, chart.tables.pair_rules[pair + 1], left, right, factor)
    PREFETCH_TO_READ(&chart.tables.binaries[first])
    return count + 1


cdef int visit_runs(Chart chart, Pass* how, int runs) except -1 nogil:
    cdef const Binary* binaries = chart.tables.binaries.data()
    cdef const Niche* niches = chart.tables.niches.data()
    cdef const Niche* own
    cdef Offer* offers
    cdef const Run* run
    cdef int i, rule, count = 0
    if chart.around == NULL:
        for i in range(runs):
            run = &chart.runs[i]
            for rule in range(run.first, run.past):
                visit(chart, how, binaries[rule].parent, run.factor * binaries[rule].weight, rule,
                      run.left, run.right)
        return 0
    cdef Niche wanted = Niche(chart.wanted, chart.around[0])
    for i in range(runs):
        run = &chart.runs[i]
        make_room(chart, count + run.past - run.first)
        offers = chart.offers.data()
        for rule in range(run.first, run.past):
            own, offers[count] = &niches[binaries[rule].niche], Offer(rule, i)
            count += (own.category & wanted.category != 0) & suits(&own.around, &wanted.around)
    for i in range(count):
        rule, run = chart.offers[i].rule, &chart.runs[chart.offers[i].run]
        visit(chart, how, binaries[rule].parent, run.factor * binaries[rule].weight, rule,
              run.left, run.right)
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
    cdef int n = chart.length, split, left, right, which, first, pairs, left_at, right_at, runs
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
        runs = 0
        for right in range(right_cell.tops, right_cell.end):
            right_item[chart.items[right].symbol] = right
        for left in range(left_cell.tops, left_cell.end):
            first = pairs_from[chart.items[left].symbol]
            pairs = pairs_from[chart.items[left].symbol + 1] - first
            # Go through the left symbol's pairs or through the right items, whichever is less work.
            if pairs <= STEPS_OF_A_SEARCH * (right_cell.end - right_cell.tops):
                for which in range(first, first + pairs):
                    if right_item[rights[which]] != NONE:
                        runs = add_run(chart, runs, which, factor, left, right_item[rights[which]])
            else:
                for right in range(right_cell.tops, right_cell.end):
                    which = last_not_above(rights, first, pairs, chart.items[right].symbol)
                    if rights[which] == chart.items[right].symbol:
                        runs = add_run(chart, runs, which, factor, left, right)
        for right in range(right_cell.tops, right_cell.end):
            right_item[chart.items[right].symbol] = NONE
        visit_runs(chart, how, runs)
    return 0


cdef int find_ascents(Chart chart, Cell* cell, const float* scores) except -1 nogil:
    """List the groups that the first label allows. No branch asks, since none could be foreseen."""
    cdef const int32_t* groups_from = &chart.tables.groups_from[0]
    cdef const Group* groups = chart.tables.groups.data()
    cdef int bottom, group, first, end, count = 0
    cdef double floor = chart.label_floor
    cdef Ascent* ascents
    # The tables are larger than the cache, and each step names the next. So fetch in waves.
    for bottom in range(cell.bottoms, cell.tops):
        PREFETCH_TO_READ(&groups[groups_from[chart.items[bottom].symbol]])
    for bottom in range(cell.bottoms, cell.tops):
        first = groups_from[chart.items[bottom].symbol]
        end = groups_from[chart.items[bottom].symbol + 1]
        if <size_t>(count + end - first) > chart.ascents.size():
            chart.ascents.resize(2 * (count + end - first))
        ascents = chart.ascents.data()
        for group in range(first, end):
            ascents[count].group, ascents[count].bottom = group, bottom
            count += scores[groups[group].label] >= floor
    for group in range(count):
        PREFETCH_TO_READ(&chart.tables.bundles[groups[chart.ascents[group].group].first])
    return count


cdef int find_runs(Chart chart, const float* scores, int ascents) except -1 nogil:
    """List the bundles of those groups that all three labels allow."""
    cdef const Bundle* bundles = chart.tables.bundles.data()
    cdef const Group* group
    cdef int i, bundle, count = 0
    cdef double guide
    for i in range(ascents):
        group = &chart.tables.groups[chart.ascents[i].group]
        if <size_t>(count + group[1].first - group.first) > chart.runs.size():
            chart.runs.resize(2 * (count + group[1].first - group.first))
        for bundle in range(group[0].first, group[1].first):
            guide = <double>scores[group.label] * scores[bundles[bundle].labels[0]]
            guide *= scores[bundles[bundle].labels[1]]
            chart.runs[count] = Run(bundles[bundle].first, bundles[bundle + 1].first,
                                    chart.ascents[i].bottom, NONE, guide)
            count += guide >= chart.label_floor
    for i in range(count):
        PREFETCH_TO_READ(&chart.tables.chains[chart.runs[i].first])
    return count


cdef int climb(Chart chart, Pass* how, Cell* cell) except -1 nogil:
    """Visit the chains from a cell's bottom items."""
    cdef const Chain* chains = chart.tables.chains.data()
    cdef const Group* group = chart.tables.groups.data()
    cdef const Bundle* bundles = chart.tables.bundles.data()
    cdef int i, rule, bottom
    if not chart.has_labels:
        for bottom in range(cell.bottoms, cell.tops):
            i = chart.items[bottom].symbol
            for rule in range(bundles[group[chart.tables.groups_from[i]].first].first,
                              bundles[group[chart.tables.groups_from[i + 1]].first].first):
                visit(chart, how, chains[rule].top, chains[rule].weight * cell.top_factor, rule,
                      bottom, NONE)
        return 0
    cdef const float* scores = &chart.label_scores[cell.span, 0]
    cdef const Niche* niches = chart.tables.niches.data()
    cdef bint keeps_all = chart.around == NULL
    cdef Surroundings around = of_root() if keeps_all else chart.around[0]
    cdef const Run* run
    cdef Offer* offers
    cdef int count = 0
    for i in range(find_runs(chart, scores, find_ascents(chart, cell, scores))):
        run = &chart.runs[i]
        make_room(chart, count + run.past - run.first)
        offers = chart.offers.data()
        for rule in range(run.first, run.past):
            offers[count] = Offer(rule, i)
            count += keeps_all | suits(&niches[chains[rule].niche].around, &around)
    for i in range(count):
        rule, run = chart.offers[i].rule, &chart.runs[chart.offers[i].run]
        visit(chart, how, chains[rule].top, run.factor * chains[rule].weight * cell.top_factor,
              rule, run.left, NONE)
    return 0
