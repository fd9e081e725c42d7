# The k best derivations of a filled chart.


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
