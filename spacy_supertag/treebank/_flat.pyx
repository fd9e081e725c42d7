"""Printing flat trees, and reading off their supertags. See `flat.py`."""
from libc.stdint cimport int32_t, uint8_t


cdef class LabelTable:
    """What is known of each label.

    rows: a `Label` for each. head_ranks: by a phrase's category and its child's; the least wins.
    names, traces: how it is spelled, and the word under it if it is `-NONE-`.
    codes, forms: what it adds to a frame, and its form as a verb, or None.
    """

    def __init__(self, const int32_t[:, ::1] rows, const uint8_t[:, ::1] head_ranks, list names,
                 list traces, list codes, list forms):
        if rows.shape[1] != 3 or {len(names), len(traces), len(codes), len(forms)} != {len(rows)}:
            raise ValueError("The tables of labels do not fit each other.")
        self.rows, self.head_ranks = rows, head_ranks
        self.labels = <const Label*>&rows[0, 0] if len(rows) else NULL
        self.names, self.traces, self.codes, self.forms = names, traces, codes, forms
        self.openings = [f" ({name}" for name in names]

    cdef const Node* checked(self, const int32_t[:, ::1] nodes) except? NULL:
        cdef Py_ssize_t i, count = nodes.shape[0]
        if nodes.shape[1] != 6:
            raise ValueError("A node has six numbers.")
        cdef const Node* own = <const Node*>&nodes[0, 0] if count else NULL
        for i in range(count):
            if not (0 <= own[i].label < self.rows.shape[0] and -1 <= own[i].parent < i
                    and i < own[i].past <= count and 0 <= own[i].start <= own[i].end):
                raise ValueError(f"Node {i} is out of range.")
        return own


def printed(const int32_t[:, ::1] rows, LabelTable table not None, words, dict tags, escape):
    """Each tree's bracketed form. `tags` has those that replace a leaf's own, by word."""
    cdef const Node* nodes = table.checked(rows)
    cdef list texts = [], parts = []
    cdef int i, above
    for i in range(rows.shape[0]):
        if nodes[i].past > i + 1:
            parts.append(table.openings[nodes[i].label])
            if nodes[i].index:
                parts.append(f"-{nodes[i].index}")
            continue
        opening = table.openings[nodes[i].label]
        if nodes[i].start == nodes[i].end:
            word = table.traces[nodes[i].label]
            if nodes[i].index:
                word = f"{word}-{nodes[i].index}"
        else:
            word = words[nodes[i].start]
            if not (<str?>word).isalnum():
                word = escape(word)
            if tags and nodes[i].start in tags:
                opening = f" ({escape(tags[nodes[i].start])}"
        parts.append(opening)
        parts.append(" ")
        parts.append(word)
        above = i
        while above >= 0 and nodes[above].past == i + 1:
            parts.append(")")
            above = nodes[above].parent
        if above < 0:
            parts[0] = parts[0][1:]
            texts.append("".join(parts))
            parts = []
    return texts


cdef int head_child(const Node* nodes, LabelTable table, int phrase) noexcept:
    cdef const uint8_t* ranks = &table.head_ranks[table.labels[nodes[phrase].label].category, 0]
    cdef int child = phrase + 1, head = child, best = 256, rank
    while child < nodes[phrase].past:
        rank = ranks[table.labels[nodes[child].label].category]
        if outranks(rank, best):
            head, best = child, rank
        child = nodes[child].past
    return head


cdef int child_with(const Node* nodes, LabelTable table, int phrase, int trait) noexcept:
    cdef int child = phrase + 1
    while child < nodes[phrase].past:
        if table.labels[nodes[child].label].traits & trait:
            return child
        child = nodes[child].past
    return -1


cdef bint has_empty_subject(const Node* nodes, LabelTable table, int clause) noexcept:
    cdef int subject, child
    while nodes[clause].past > clause + 1:
        subject = child_with(nodes, table, clause, SUBJECT)
        if subject >= 0:
            for child in range(subject + 1, nodes[subject].past):
                if table.labels[nodes[child].label].trace == SPOKEN:
                    return False
            return True
        clause = head_child(nodes, table, clause)
        if table.labels[nodes[clause].label].category != S:
            break
    return False


cdef str clause_code(const Node* nodes, LabelTable table, int clause):
    cdef int node = clause
    while (nodes[node].past > node + 1
           and table.labels[nodes[node].label].category in (S, VP, SQ, SINV)):
        node = head_child(nodes, table, node)
    form = table.forms[nodes[node].label]
    if form is None:
        form = "sc" if child_with(nodes, table, clause, PREDICATE) >= 0 else "fin"
    if form == "fin":
        return "s"
    return f"s.e.{form}" if has_empty_subject(nodes, table, clause) else f"s.{form}"


cdef str frame_of(const Node* nodes, LabelTable table, int verb):
    cdef int parent = nodes[verb].parent, child = verb + 1
    if parent < 0 or table.labels[nodes[parent].label].category not in (VP, SQ, SINV):
        return "z"
    cdef str frame = None
    while child < nodes[parent].past:
        code = table.codes[nodes[child].label]
        if code is not None and nodes[child].past > child + 1:
            if table.labels[nodes[child].label].category == S and code == "s":
                code = clause_code(nodes, table, child)
            frame = code if frame is None else f"{frame}-{code}"
        child = nodes[child].past
    return frame or "z"


def supertags(const int32_t[:, ::1] rows, LabelTable table not None):
    """What `frames.supertags` gives for the trees, one after another."""
    cdef const Node* nodes = table.checked(rows)
    cdef list found = []
    cdef int i
    for i in range(rows.shape[0]):
        if nodes[i].past == i + 1 and nodes[i].start < nodes[i].end:
            name = table.names[nodes[i].label]
            if table.labels[nodes[i].label].traits & VERB:
                name = f"{name}.{frame_of(nodes, table, i)}"
            found.append(name)
    return found
