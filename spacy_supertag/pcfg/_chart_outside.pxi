# The outside pass of inside-outside (Lari and Young 1990).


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
